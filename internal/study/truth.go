package study

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/datasets"
	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

// formula is the model of every study but that of terms, which adds to it.
const formula = "z ~ w1 + w2"

// grid holds a true surface at the points where estimates are compared with it.
type grid struct{ x, y, truth []float64 }

// newGrid takes the centres of square cells that lie in a domain of one polygon.
func newGrid(d *mesh.Domain, step float64, surface func(mesh.Point) float64) *grid {
	g, box := &grid{}, d.Bounds()
	for y := box.Min.Y + step/2; y < box.Max.Y; y += step {
		for x := box.Min.X + step/2; x < box.Max.X; x += step {
			if p := (mesh.Point{X: x, Y: y}); d.Polygons[0].Contains(p) {
				g.x, g.y, g.truth = append(g.x, x), append(g.y, y), append(g.truth, surface(p))
			}
		}
	}
	return g
}

// fit fits a problem, and measures the errors of β and σ, and the search's effort.
// The formula's last coefficients must be those of β.
func fit(ctx context.Context, p *datasets.Problem, formula string, o ssr.Options) (*ssr.Model, outcome, error) {
	var fits int
	o.Domain = p.Domain
	o.Progress = func(p ssr.Progress) {
		if p.Stage == "fitting" {
			fits = p.Done
		}
	}
	model, err := ssr.Fit(ctx, p.Data, formula, o)
	if err != nil {
		return nil, outcome{}, err
	}
	s := model.Summary()
	values := map[measure]float64{
		sigmaError: s.Sigma - p.Sigma, edf: s.EDF, searchFits: float64(fits),
		unconverged: indicator(slices.ContainsFunc(s.Warnings, func(w string) bool { return strings.Contains(w, "did not converge") })),
	}
	// Any intercept comes first.
	for k, c := range s.Coefficients[len(s.Coefficients)-len(p.Beta):] {
		values[beta1Error+measure(k)] = c.Estimate - p.Beta[k]
		values[beta1Covered+measure(k)] = indicator(c.Lower <= p.Beta[k] && p.Beta[k] <= c.Upper)
	}
	return model, outcome{values: values, warnings: s.Warnings}, nil
}

// fit also measures the surface's error, and the coverage of its default band.
func (g *grid) fit(ctx context.Context, p *datasets.Problem, o ssr.Options) (*ssr.Model, outcome, error) {
	model, out, err := fit(ctx, p, formula, o)
	if err != nil {
		return nil, out, err
	}
	surface, err := model.Surface(ctx, g.x, g.y, ssr.PredictOptions{})
	if err != nil {
		return nil, out, err
	}
	out.values[surfaceRMSE] = rmse(surface.Field, g.truth)
	out.values[bayesianCovered] = g.pointwiseCoverage(model, surface)
	return model, out, nil
}

// setting returns the setting that fits simulated problems with some options.
func (g *grid) setting(simulate func(seed uint64) *datasets.Problem, o ssr.Options, labels ...string) *setting {
	return &setting{labels: labels, replicate: func(ctx context.Context, seed uint64) (outcome, error) {
		_, out, err := g.fit(ctx, simulate(seed), o)
		return out, err
	}}
}

// pointwiseCoverage returns the share of the grid inside the 95% band.
func (g *grid) pointwiseCoverage(model *ssr.Model, surface *ssr.Predictions) float64 {
	critical := inference.Critical(0.95, model.Summary().ResidualDF)
	var inside float64
	for i, f := range g.truth {
		inside += indicator(math.Abs(surface.Field[i]-f) <= critical*surface.FieldSE[i])
	}
	return inside / float64(len(g.truth))
}

// shareBetween returns the share of the values that lie within their limits.
func shareBetween(lower, values, upper []float64) float64 {
	var inside float64
	for i, v := range values {
		inside += indicator(lower[i] <= v && v <= upper[i])
	}
	return inside / float64(len(values))
}

func rmse(estimates, truth []float64) float64 {
	return floats.Distance(estimates, truth, 2) / math.Sqrt(float64(len(truth)))
}

// square has the unit square, and the wavy surface that several studies share.
func square() *datasets.Problem { return datasets.Square(0, 0) }

// survey is a design on the unit square, for the studies that the paper lacks.
type survey struct {
	x, y, w1, w2 []float64
	rng          *rand.Rand // For the response.
}

// surveyBeta returns the coefficients of a survey's covariates.
func surveyBeta() []float64 { return []float64{-0.5, 0.25} }

// surveyNote describes newSurvey, for the notes of tables.
const surveyNote = "Sites are uniform on the unit square, and β = (−0.5, 0.25). w1 is standard normal. Half the unit variance of w2 is a\n" +
	"trend in x, so that it is confounded with the surface, as real covariates are."

func newSurvey(n int, seed uint64) *survey {
	s := &survey{rng: rand.New(rand.NewPCG(seed, 1))}
	for range n {
		x, y := s.rng.Float64(), s.rng.Float64()
		s.x, s.y = append(s.x, x), append(s.y, y)
		s.w1 = append(s.w1, s.rng.NormFloat64())
		s.w2 = append(s.w2, (math.Sqrt(12)*(x-0.5)+s.rng.NormFloat64())/math.Sqrt2)
	}
	return s
}

func (s *survey) site(i int) mesh.Point { return mesh.Point{X: s.x[i], Y: s.y[i]} }

// effects returns wᵢᵀβ for each row.
func (s *survey) effects() []float64 {
	beta := surveyBeta()
	effects := floats.ScaleTo(make([]float64, len(s.w1)), beta[0], s.w1)
	floats.AddScaled(effects, beta[1], s.w2)
	return effects
}

// problem returns the survey with a response, and any further columns.
func (s *survey) problem(z []float64, sigma float64, more ...frame.Column) *datasets.Problem {
	data, err := frame.New(append(more, frame.Numbers("x", s.x), frame.Numbers("y", s.y),
		frame.Numbers("w1", s.w1), frame.Numbers("w2", s.w2), frame.Numbers("z", z))...)
	if err != nil {
		panic(err) // The columns have distinct names and one length.
	}
	return &datasets.Problem{Domain: square().Domain, Data: data, Beta: surveyBeta(), Sigma: sigma}
}
