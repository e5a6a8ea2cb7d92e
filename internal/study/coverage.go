package study

import (
	"context"
	"math"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

// realFormula has a term of each kind, and all of them have an effect.
const realFormula = formula + ` + s(u) + s(v) + s(t, bs = "cc", period = 1) + (1 | g) + vary(w)`

// trueCurve is the truth of one of realFormula's curves, for a variable from 0 to 1.
type trueCurve struct {
	variable string
	covered  measure
	at       func(float64) float64
}

func trueCurves() []trueCurve {
	return []trueCurve{
		{"u", waveCovered, func(u float64) float64 { return 0.7 * math.Sin(3*math.Pi*u) }},
		// This is the hard case: REML often takes it for a line, whose band allows for no bend.
		{"v", bendCovered, func(v float64) float64 { return 0.5 * v * v }},
		{"t", cycleCovered, func(t float64) float64 { return 0.5 * math.Exp(math.Cos(2*math.Pi*t)) }},
	}
}

func trueCoefficient(p mesh.Point) float64 {
	return 0.3 + 0.4*math.Sin(3*p.X+2*p.Y)
}

func coverageSettings() (settings []*setting) {
	for _, r := range termResponses() {
		s := coverageSetting(400, r)
		s.most = 400
		settings = append(settings, s)
	}
	return settings
}

func coverageSetting(n int, r response) *setting {
	const levels, sd = 20, 0.5
	curves, coefficient := trueCurves(), newGrid(square().Domain, 0.05, trueCoefficient)
	return &setting{labels: []string{"five real terms", r.name}, replicate: func(ctx context.Context, seed uint64) (outcome, error) {
		s := newTermSurvey(n, seed)
		centres := make([]float64, len(curves))
		for k, c := range curves {
			centres[k] = s.addCurve(c)
		}
		g, w, effects := s.groups(levels), s.normal("w"), s.normals(levels, sd)
		for i := range s.eta {
			s.eta[i] += effects[int(g[i])] + w[i]*trueCoefficient(s.site(i))
		}
		model, out, err := fit(ctx, s.observe(r), realFormula, r.options)
		if err != nil {
			return out, err
		}
		for k, c := range curves {
			if out.values[c.covered], err = c.coverage(ctx, model, centres[k]); err != nil {
				return out, err
			}
		}
		if out.values[levelsCovered], err = levelCoverage(ctx, model, effects); err != nil {
			return out, err
		}
		layer, err := model.Surface(ctx, coefficient.x, coefficient.y, ssr.PredictOptions{Layer: "vary(w)"})
		if err != nil {
			return out, err
		}
		out.values[varyingCovered] = coefficient.pointwiseCoverage(model, layer)
		return out, nil
	}}
}

// addCurve adds a curve's variable, and its effect less the mean over the rows, which
// it returns. A fitted curve is centred in the same way.
func (s *termSurvey) addCurve(c trueCurve) (centre float64) {
	values := make([]float64, len(s.eta))
	for i, x := range s.uniform(c.variable) {
		values[i] = c.at(x)
	}
	centre = stat.Mean(values, nil)
	for i, v := range values {
		s.eta[i] += v - centre
	}
	return centre
}

// coverage returns the share of the curve that lies inside its fitted band.
func (c trueCurve) coverage(ctx context.Context, model *ssr.Model, centre float64) (float64, error) {
	fitted, err := model.Curve(ctx, "s("+c.variable+")", ssr.PredictOptions{})
	if err != nil {
		return 0, err
	}
	truth := make([]float64, len(fitted.X))
	for i, x := range fitted.X {
		truth[i] = c.at(x) - centre
	}
	return shareBetween(fitted.Lower, truth, fitted.Upper), nil
}

// levelCoverage returns the share of the effects of g that lie inside their intervals.
func levelCoverage(ctx context.Context, model *ssr.Model, effects []float64) (float64, error) {
	fitted, err := model.RandomEffects(ctx, "(1 | g)", ssr.PredictOptions{})
	if err != nil {
		return 0, err
	}
	var inside float64
	for _, c := range fitted {
		level, err := strconv.Atoi(c.Name)
		if err != nil {
			return 0, err
		}
		inside += indicator(c.Lower <= effects[level] && effects[level] <= c.Upper)
	}
	return inside / float64(len(effects)), nil
}

func coverageTable(settings []*setting) Table {
	table := tabulate("Coverage of 95% intervals and bands when the terms are real, in per cent", termLabels(), settings,
		percentColumn("β1", beta1Covered), percentColumn("β2", beta2Covered),
		percentColumn("Wave", waveCovered), percentColumn("Slight bend", bendCovered), percentColumn("Cycle", cycleCovered),
		percentColumn("(1 | g)", levelsCovered), percentColumn("vary(w)", varyingCovered))
	table.Notes = []string{
		"n = 400, on 200 nodes, with at most 400 replicates. One model holds w1, w2, the surface and five terms. The curves are\n" +
			"0.7 sin 3πu, v²/2 and the cyclic exp(cos 2πt)/2, g has 20 levels with a deviation of 0.5, and the coefficient of w is\n" +
			"0.3 + 0.4 sin(3x + 2y). A term's coverage is averaged over its range, its levels or the square."}
	return table
}
