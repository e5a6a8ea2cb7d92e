package ssr_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/datasets"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/internal/geometry/lattice"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

// The data grow with the mesh. With the penalty alone, linear elements would
// show only the first order of their ∂f/∂ν on Dirichlet edges (docs/model.md).
func TestHarmonicSurfaceUnderMixedConditionsConverges(t *testing.T) {
	truth := func(p mesh.Point) float64 { return math.Sin(p.X+1) * math.Exp(p.Y) }
	conditions := []boundary.Condition{
		boundary.Neumann(func(p mesh.Point) float64 { return -truth(p) }),
		boundary.Neumann(func(p mesh.Point) float64 { return math.Cos(p.X+1) * math.Exp(p.Y) }).Where(func(p mesh.Point) bool { return p.X > 0.9999 }),
		boundary.Robin(2, func(p mesh.Point) float64 { return 3 * truth(p) }).Where(func(p mesh.Point) bool { return p.Y > 0.9999 }),
		boundary.Dirichlet(truth).Where(func(p mesh.Point) bool { return p.X < 1e-4 }),
	}
	for k, element := range []fem.Element{fem.Linear, fem.Quadratic} {
		l2Error := func(cells int) float64 {
			rng := rand.New(rand.NewPCG(1, 1))
			data := survey(rng, scatter(rng, domainOf(rectangle(0, 0, 1, 1)), 4*cells*cells), 0)
			data = data.with("z", func(i int) float64 { return truth(mesh.Point{X: data["x"][i], Y: data["y"][i]}) })
			m := lattice.Square(cells, 0)
			model := fit(t, data.table(), "z ~ 1", ssr.Options{Mesh: m, Order: k + 1, Lambda: 0.01, Conditions: conditions})
			space := fem.NewSpace(m, element)
			var x, y []float64
			for _, p := range space.Nodes() {
				x, y = append(x, p.X), append(y, p.Y)
			}
			return space.L2Error(must(model.Surface(t.Context(), x, y, ssr.PredictOptions{})).Field, truth)
		}
		if rate := math.Log2(l2Error(32) / l2Error(64)); !(math.Abs(rate-float64(k+2)) < 0.15) {
			t.Errorf("%v elements: the L2 error falls at the rate %.2f, want %d", element, rate, k+2)
		}
	}
}

func TestDoublingTheDefaultMeshHardlyMovesTheFit(t *testing.T) {
	for _, n := range []int{200, 2000} {
		problem := datasets.Horseshoe(n, 2)
		o := ssr.Options{Domain: problem.Domain}
		coarse := fit(t, problem.Data, "z ~ w1 + w2", o)
		o.Nodes = 2 * coarse.Summary().Nodes
		fine := fit(t, problem.Data, "z ~ w1 + w2", o)

		a, b := must(coarse.Predict(t.Context(), problem.Data, ssr.PredictOptions{})), must(fine.Predict(t.Context(), problem.Data, ssr.PredictOptions{}))
		for i := range a.Fit {
			if !(math.Abs(a.Fit[i]-b.Fit[i]) < 0.2*b.FitSE[i]) {
				t.Fatalf("n = %d: row %d moves from %.4f to %.4f, with a standard error of %.4f", n, i, a.Fit[i], b.Fit[i], b.FitSE[i])
			}
		}
		nearOne(t, "σ", coarse.Summary().Sigma, fine.Summary().Sigma, 0.005)
	}
}

// A band that is right holds draws from the dense posterior as often as it claims.
func TestSimultaneousBandHoldsThePosterior(t *testing.T) {
	for _, c := range []struct {
		options          ssr.Options
		vertices, across int
	}{{ssr.Options{Conditions: mixed()}, 70, 0}, {ssr.Options{}, 120, 4}} {
		s := newScenario(t, 9, c.options, c.vertices, c.across)
		s.options.Lambda = 0.003
		model := fit(t, s.data, "z ~ w1 + w2", s.options)
		want := s.oracle.solve(s.psi, s.w, s.c["z"], s.c["d"], s.options.Lambda)
		var x, y []float64
		for k, triangle := range s.options.Mesh.Triangles() {
			for _, p := range []mesh.Point{s.options.Mesh.At(mesh.Location{Triangle: int32(k), U: 0.3, V: 0.3}), s.options.Mesh.Vertices()[triangle[0]]} {
				x, y = append(x, p.X), append(y, p.Y)
			}
		}
		band := must(model.Surface(t.Context(), x, y, ssr.PredictOptions{Simultaneous: true, Level: 0.9}))
		if share := s.oracle.shareWithin(want, model.Summary(), s.oracle.basisAt(x, y), band); !(math.Abs(share-0.9) < 0.03) {
			t.Errorf("%d regions across: the 90%% band holds %.1f%% of the draws", c.across, 100*share)
		}
	}
}
