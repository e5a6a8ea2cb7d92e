package ssr_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/solver/dense"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

// mixed has every kind of condition on the main island, and leaves the islet's level free.
func mixed() []boundary.Condition {
	return []boundary.Condition{
		boundary.Neumann(func(p mesh.Point) float64 { return p.X }).Where(func(p mesh.Point) bool { return p.Y < 1e-9 }),
		boundary.Robin(2, fem.Constant(1)).Where(func(p mesh.Point) bool { return p.Y > 0.999 }),
		boundary.Dirichlet(func(p mesh.Point) float64 { return 1 + p.Y*p.Y }).Where(func(p mesh.Point) bool { return p.X < 1e-9 }),
	}
}

var drift = fem.Operator{
	Diffusion: func(p mesh.Point) fem.Tensor { return fem.Tensor{XX: 2 + p.Y, XY: 0.5, YY: 1} },
	Advection: func(p mesh.Point) (float64, float64) { return 3, -p.X },
}

// scenario is a model, with its data as the oracle needs them.
type scenario struct {
	options ssr.Options
	data    *frame.Table
	c       columns
	w       [][]float64
	oracle  *oracle
	psi     *mat.Dense
}

// newScenario makes a random mesh and data. With across > 0, they are areal.
func newScenario(t *testing.T, seed uint64, o ssr.Options, vertices, across int) scenario {
	rng := rand.New(rand.NewPCG(seed, 1))
	const n = 90
	s := scenario{options: o, c: survey(rng, scatter(rng, islands(), n), 0.3)}
	s.options.Mesh, s.options.Weights = randomMesh(t, rng, islands(), vertices), "d"
	s.w = [][]float64{s.c["w1"], s.c["w2"]}
	if o.Matern || o.Intercept {
		s.w = slices.Insert(s.w, 0, slices.Repeat([]float64{1}, n))
	}
	s.oracle = newOracle(s.options, len(s.w))
	if across == 0 {
		s.data, s.psi = s.c.table(), s.oracle.basisAt(s.c["x"], s.c["y"])
		return s
	}
	regions, ids := tiles(across, across/2+1)
	var polygons [][]mesh.Polygon
	for i := range n {
		polygon := regions.ByID[ids[i%len(ids)]]
		polygons = append(polygons, polygon)
		s.c["z"][i] += wave(polygon[0].Outer[0]) - wave(mesh.Point{X: s.c["x"][i], Y: s.c["y"][i]})
	}
	s.options.Regions, s.options.RegionID = regions, "id"
	s.data, s.psi = s.c.table(labels("id", n, func(i int) string { return ids[i%len(ids)] })), s.oracle.basisOver(polygons...)
	return s
}

var scenarios = []struct {
	name             string
	options          ssr.Options
	vertices, across int
}{
	{"linear", ssr.Options{}, 110, 0},
	{"quadratic", ssr.Options{Order: 2}, 25, 0},
	{"mixed", ssr.Options{Conditions: mixed()}, 80, 0},
	{"intercept", ssr.Options{Conditions: mixed(), Intercept: true, Order: 2}, 20, 0},
	{"pde", ssr.Options{Conditions: mixed(), Operator: drift, Forcing: wave}, 60, 0},
	{"forced with free levels", ssr.Options{Operator: drift, Forcing: wave}, 60, 0},
	{"small regions", ssr.Options{}, 40, 11},
	{"large regions", ssr.Options{}, 150, 4},
	{"regions with conditions", ssr.Options{Conditions: mixed(), Operator: drift, Order: 2}, 25, 5},
	{"matern", ssr.Options{Matern: true, Range: 0.5}, 80, 0},
	{"matern with bubbles, over regions", ssr.Options{Matern: true, Range: 0.8, Order: 2}, 15, 4},
}

func TestFitEqualsDenseFormulas(t *testing.T) {
	for seed, c := range scenarios {
		s := newScenario(t, uint64(seed), c.options, c.vertices, c.across)
		for _, lambda := range []float64{1e-4, 0.1} {
			want := s.oracle.solve(s.psi, s.w, s.c["z"], s.c["d"], lambda)
			s.options.Lambda = lambda
			dense.EachKernel(func(kernel string) {
				t.Run(fmt.Sprintf("%s/%g/%s", c.name, lambda, kernel), func(t *testing.T) {
					model := fit(t, s.data, "z ~ w1 + w2", s.options)
					s.checkSummary(t, model, want)
					s.checkPredictions(t, model, want, inference.Bayesian, want.bayesian)
					s.checkPredictions(t, model, want, inference.Frequentist, want.frequentist)
				})
			})
		}
	}
}

func (s scenario) checkSummary(t *testing.T, model *ssr.Model, want solution) {
	const tolerance = 1e-7
	got, n, p := model.Summary(), float64(len(want.fitted)), len(s.w)
	beta, _ := estimates(got)
	near(t, "β", beta, want.theta[:p], tolerance)
	nearOne(t, "edf", got.EDF, want.edf, tolerance)
	nearOne(t, "σ²", got.Sigma*got.Sigma, want.rss/(n-want.edf), tolerance)
	nearOne(t, "GCV", got.GCV, n*want.rss/(n-want.edf)/(n-want.edf), tolerance)
	near(t, "fitted", model.Observations().Fitted, want.fitted, tolerance)
	near(t, "leverage", model.Observations().Leverage, want.leverage, tolerance)

	covariance := want.frequentist
	if s.options.Matern {
		covariance = want.bayesian
	}
	var scaled mat.Dense
	scaled.Scale(got.Sigma*got.Sigma, covariance.Slice(0, p, 0, p))
	near(t, "Var β", mat.DenseCopyOf(model.Covariance()).RawMatrix().Data, scaled.RawMatrix().Data, tolerance)
}

func (s scenario) checkPredictions(t *testing.T, model *ssr.Model, want solution, bands inference.Bands, covariance *mat.Dense) {
	const tolerance = 1e-6
	sigma, options := model.Summary().Sigma, ssr.PredictOptions{Bands: bands}
	rng := rand.New(rand.NewPCG(5, 5))
	at := survey(rng, scatter(rng, islands(), 20), 1)
	psi, w := s.oracle.basisAt(at["x"], at["y"]), [][]float64{at["w1"], at["w2"]}
	var intercept [][]float64
	if len(s.w) == 3 {
		intercept = [][]float64{slices.Repeat([]float64{1}, 20)}
	}
	got := must(model.Predict(t.Context(), at.table(), options))
	values, variances := s.oracle.evaluate(psi, nil, want.theta, covariance)
	near(t, "field", got.Field, values, tolerance)
	near(t, "field_se", got.FieldSE, roots(sigma, variances), tolerance)
	values, variances = s.oracle.evaluate(psi, append(intercept, w...), want.theta, covariance)
	near(t, "fit", got.Fit, values, tolerance)
	near(t, "fit_se", got.FitSE, roots(sigma, variances), tolerance)

	for _, region := range []*mesh.Domain{nil, domainOf(rectangle(0.3, 0.2, 1.5, 0.5)), domainOf(rectangle(0.1, 0.1, 0.101, 0.101))} {
		var polygons []mesh.Polygon
		if region != nil {
			polygons = region.Polygons
		}
		integral := must(model.Integrate(t.Context(), region, options))
		values, variances = s.oracle.evaluate(s.oracle.basisOver(polygons), intercept, want.theta, covariance)
		near(t, "mean and its se", []float64{integral.Mean.Estimate, integral.Mean.SE}, []float64{values[0], sigma * math.Sqrt(variances[0])}, tolerance)
	}
}

func TestSearchFindsDenseMinimum(t *testing.T) {
	for seed, c := range scenarios {
		s := newScenario(t, uint64(seed), c.options, c.vertices, c.across)
		for _, criterion := range []inference.Criterion{inference.GCV, inference.REML} {
			t.Run(c.name+"/"+criterion.String(), func(t *testing.T) {
				s.options.Criterion = criterion
				got := fit(t, s.data, "z ~ w1 + w2", s.options).Summary()
				score := func(lambda float64) float64 {
					want := s.oracle.solve(s.psi, s.w, s.c["z"], s.c["d"], lambda)
					if n := float64(got.N); criterion == inference.GCV {
						return n * want.rss / (n - want.edf) / (n - want.edf)
					}
					value := s.oracle.reml(want, got.N, lambda)
					if s.options.Matern {
						// L = C̃^−½·B, so that det B = det L·det C̃^½.
						k := s.oracle.space.Len()
						logDet, _ := mat.LogDet(s.oracle.l.Slice(0, k, 3, k+3))
						value -= 2 * logDet
						for _, m := range must(s.oracle.space.LumpedMass()) {
							value -= math.Log(m)
						}
					}
					return value
				}
				if got.Selection.End != inference.Interior || got.Selection.Criterion != criterion {
					t.Fatalf("the search ended at %+v", got.Selection)
				}
				best := score(got.Lambda)
				nearOne(t, "score", got.Score, best, 1e-7)
				if below, above := score(0.995*got.Lambda), score(1.005*got.Lambda); !(best < below && best < above) {
					t.Errorf("scores round λ = %g are %.12g, %.12g, %.12g: no minimum within 0.25%%", got.Lambda, below, best, above)
				}
			})
		}
	}
}
