package study

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/pde"
	"github.com/spatialspline/ssrfit/ssr"
)

// parameter is a true value, and the measure that estimates it.
type parameter struct {
	name   string
	truth  float64
	fitted measure
}

// parameterCase is a setting, and the parameters that it should recover.
type parameterCase struct {
	setting    *setting
	parameters []parameter
}

func parameterCases() []parameterCase {
	field := stretchedField{fieldRange: 0.3, ratio: 3, angle: 30}
	cases := []parameterCase{
		field.fittedBy("Matérn, anisotropic", 400, ssr.Options{Matern: true, Extend: 0.3, Nodes: 3000}),
		field.fittedBy("spline, anisotropic", 400, ssr.Options{Nodes: 1000}),
		tensionCase(400, 1000, 0.15), tensionCase(400, 1000, 0.05), tensionCase(400, 5000, 0.05),
	}
	for _, c := range cases {
		c.setting.most = 200
	}
	for _, r := range termResponses() {
		c := spreadCase(400, r)
		c.setting.most = 400
		cases = append(cases, c)
	}
	return cases
}

// fieldNoise is the σ through which a random field is seen.
const fieldNoise = 0.3

// fitField fits a field's values at a survey's sites, with the covariates' effects and noise.
func (s *survey) fitField(ctx context.Context, field []float64, o ssr.Options) (ssr.Summary, outcome, error) {
	z := s.effects()
	for i, f := range field {
		z[i] += f + fieldNoise*s.rng.NormFloat64()
	}
	model, out, err := fit(ctx, s.problem(z, fieldNoise), formula, o)
	if err != nil {
		return ssr.Summary{}, out, err
	}
	return model.Summary(), out, nil
}

// stretchedField is a Matérn field of unit deviation, whose longest range is so many
// times its shortest, and lies at an angle in degrees. fieldRange is their geometric mean.
type stretchedField struct{ fieldRange, ratio, angle float64 }

// draw moves the sites to where the field is isotropic, and draws it there.
func (f stretchedField) draw(s *survey) ([]float64, error) {
	sin, cos := math.Sincos(f.angle * math.Pi / 180)
	moved := &survey{rng: s.rng}
	for i, x := range s.x {
		along, across := cos*x+sin*s.y[i], cos*s.y[i]-sin*x
		moved.x, moved.y = append(moved.x, along/math.Sqrt(f.ratio)), append(moved.y, across*math.Sqrt(f.ratio))
	}
	return moved.drawField(pde.Matern{Range: f.fieldRange, SD: 1})
}

func (f stretchedField) fittedBy(name string, n int, o ssr.Options) parameterCase {
	o.Anisotropy = true
	parameters := []parameter{{"ratio", f.ratio, fittedStretch}, {"angle", f.angle, fittedAngle}}
	if o.Matern {
		parameters = append(parameters, parameter{"range", f.fieldRange, fittedRange})
	}
	return parameterCase{&setting{labels: []string{name, "Gaussian"}, replicate: func(ctx context.Context, seed uint64) (outcome, error) {
		s := newSurvey(n, seed)
		field, err := f.draw(s)
		if err != nil {
			return outcome{}, err
		}
		summary, out, err := s.fitField(ctx, field, o)
		if err != nil {
			return out, err
		}
		out.values[fittedRange], out.values[fittedStretch] = summary.Range, summary.AnisotropyRatio
		out.values[fittedAngle] = f.angle + math.Remainder(summary.AnisotropyAngle-f.angle, 180)
		return out, nil
	}}, parameters}
}

// drawTense draws from the prior of the penalty ∫(Δf)² + ∫|∇f|²/L² on the unit square
// with zero flux, scaled to a mean variance of 1. The cosines are the Laplacian's
// eigenfunctions there, so that one of eigenvalue μ has the variance 1/(μ² + μ/L²).
func (s *survey) drawTense(length float64) []float64 {
	const modes = 100 // The finest is far finer than the sites.
	cosines := func(x float64) (c [modes]float64) {
		c[0] = 1
		for j := 1; j < modes; j++ {
			c[j] = math.Sqrt2 * math.Cos(math.Pi*float64(j)*x)
		}
		return c
	}
	amplitudes, total := make([]float64, modes*modes), 0.0
	for m := 1; m < len(amplitudes); m++ { // The level has no prior.
		j, k := m/modes, m%modes
		mu := math.Pi * math.Pi * float64(j*j+k*k)
		variance := 1 / (mu*mu + mu/(length*length))
		amplitudes[m], total = math.Sqrt(variance)*s.rng.NormFloat64(), total+variance
	}
	field := make([]float64, len(s.x))
	for i := range field {
		inX, inY := cosines(s.x[i]), cosines(s.y[i])
		for j, c := range inX {
			field[i] += c * floats.Dot(amplitudes[j*modes:][:modes], inY[:]) / math.Sqrt(total)
		}
	}
	return field
}

func tensionCase(n, nodes int, length float64) parameterCase {
	labels := []string{fmt.Sprintf("tension %g, %d nodes", length, nodes), "Gaussian"}
	return parameterCase{&setting{labels: labels, replicate: func(ctx context.Context, seed uint64) (outcome, error) {
		s := newSurvey(n, seed)
		summary, out, err := s.fitField(ctx, s.drawTense(length), ssr.Options{Tension: true, Nodes: nodes})
		if err != nil {
			return out, err
		}
		out.values[fittedLength] = summary.TensionLength
		return out, nil
	}}, []parameter{{"length", length, fittedLength}}}
}

// spreadCase gives each level of g its own intercept, and its own slope in w1.
func spreadCase(n int, r response) parameterCase {
	const levels, interceptSD, slopeSD = 40, 0.5, 0.3
	return parameterCase{&setting{labels: []string{"intercepts and slopes", r.name}, replicate: func(ctx context.Context, seed uint64) (outcome, error) {
		s := newTermSurvey(n, seed)
		intercepts, slopes := s.normals(levels, interceptSD), s.normals(levels, slopeSD)
		for i, g := range s.groups(levels) {
			s.eta[i] += intercepts[int(g)] + slopes[int(g)]*s.w1[i]
		}
		model, out, err := fit(ctx, s.observe(r), formula+" + (1 | g) + (0 + w1 | g)", r.options)
		if err != nil {
			return out, err
		}
		fitted := model.Summary().Terms
		out.values[fittedInterceptSD], out.values[fittedSlopeSD] = fitted[0].SD, fitted[1].SD
		return out, nil
	}}, []parameter{{"intercepts' sd", interceptSD, fittedInterceptSD}, {"slopes' sd", slopeSD, fittedSlopeSD}}}
}

func parameterTable(cases []parameterCase) Table {
	table := Table{
		Title:  "Estimates of the parameters",
		Header: append(termLabels(), "Parameter", "Truth", "Median", "10% to 90%"),
		Notes: []string{surveyNote,
			"n = 400. The fields have a deviation of 1 and noise of 0.3, and at most 200 replicates. The anisotropic one is Matérn, drawn\n" +
				"from its dense covariance; its range is the geometric mean of the longest and the shortest. The Matérn fit has 3,000 nodes\n" +
				"and is extended by 0.3, and the spline has 1,000. A field with tension is a sum of 100 × 100 cosines with the penalty's\n" +
				"spectrum. The random effects have 40 levels, beside the square study's surface on 200 nodes, and at most 400 replicates."},
	}
	for _, c := range cases {
		for _, p := range c.parameters {
			values := c.setting.values(p.fitted)
			table.Rows = append(table.Rows, []string{
				c.setting.labels[0], c.setting.labels[1], p.name, fmt.Sprint(p.truth),
				fmt.Sprintf("%#.3g", quantileOf(0.5, values)), fmt.Sprintf("%#.3g to %#.3g", quantileOf(0.1, values), quantileOf(0.9, values)),
			})
		}
	}
	return table
}
