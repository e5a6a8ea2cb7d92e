package pde_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/internal/geometry/lattice"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/pde"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g ± %.2g", name, got, want, tolerance)
	}
}

var orders = map[fem.Element]float64{fem.Linear: 2, fem.Quadratic: 3, fem.Bubble: 3}

func TestSolveConverges(t *testing.T) {
	// u = eˣ sin y, A = [1+x, y/2; y/2, 2] and c = xy.
	u := func(p mesh.Point) float64 { return math.Exp(p.X) * math.Sin(p.Y) }
	gradient := func(p mesh.Point) (ux, uy float64) { return u(p), math.Exp(p.X) * math.Cos(p.Y) }
	problem := pde.Problem{
		Operator: fem.Operator{
			Diffusion: func(p mesh.Point) fem.Tensor { return fem.Tensor{XX: 1 + p.X, XY: p.Y / 2, YY: 2} },
			Reaction:  func(p mesh.Point) float64 { return p.X * p.Y },
		},
		Forcing: func(p mesh.Point) float64 { return (p.X*p.Y-p.X-0.5)*u(p) - p.Y*math.Exp(p.X)*math.Cos(p.Y) },
		Conditions: []boundary.Condition{
			boundary.Dirichlet(u),
			must(boundary.Parse("neumann=exp(x)*(sin(y)/2 + 2*cos(y)) where y == 1")),
			must(boundary.Parse("robin(3)=exp(x)*(5*sin(y) + y*cos(y)/2) where x == 1")),
		},
	}
	for element, order := range orders {
		norms := func(n int) (l2, h1 float64) {
			s := fem.NewSpace(lattice.Square(n, 0), element)
			f := must(pde.Solve(t.Context(), s, problem))
			return s.L2Error(f, u), s.H1Error(f, gradient)
		}
		coarseL2, coarseH1 := norms(16)
		fineL2, fineH1 := norms(32)
		near(t, element.String()+" L2 rate", math.Log2(coarseL2/fineL2), order, 0.1)
		near(t, element.String()+" H1 rate", math.Log2(coarseH1/fineH1), order-1, 0.1)
	}
}

func TestSolveIsExactInTheSpace(t *testing.T) {
	u := func(p mesh.Point) float64 { return p.X * (2 - p.X) }
	s := fem.NewSpace(lattice.Square(4, 0.15), fem.Quadratic)
	for name, p := range map[string]pde.Problem{
		"Robin alone": {Forcing: fem.Constant(2), Conditions: []boundary.Condition{must(boundary.Parse("robin(1)=-2 where x == 0"))}},
		"reaction alone": {
			Operator:   fem.Operator{Reaction: fem.Constant(1)},
			Forcing:    func(p mesh.Point) float64 { return 2 + u(p) },
			Conditions: []boundary.Condition{must(boundary.Parse("neumann=-2 where x == 0"))},
		},
		"negative reaction": {
			Operator:   fem.Operator{Diffusion: fem.Isotropic(fem.Constant(1e-20)), Reaction: fem.Constant(-1e-20)},
			Forcing:    func(p mesh.Point) float64 { return 1e-20 * (2 - u(p)) },
			Conditions: []boundary.Condition{boundary.Dirichlet(u)},
		},
	} {
		near(t, name, s.L2Error(must(pde.Solve(t.Context(), s, p)), u), 0, 1e-12)
	}
	// Every node is fixed.
	got := must(pde.Solve(t.Context(), fem.NewSpace(lattice.Square(1, 0), fem.Linear), pde.Problem{Conditions: []boundary.Condition{boundary.Dirichlet(u)}}))
	if !floats.Equal(got, []float64{0, 1, 0, 1}) {
		t.Errorf("u = %v, want the boundary values", got)
	}
}

func TestSolveRefusals(t *testing.T) {
	twoParts := fem.NewSpace(lattice.Square(5, 0).Subset(func(t int) bool { return t/2%5 != 2 }), fem.Linear)
	zero := []boundary.Condition{boundary.Dirichlet(nil)}
	sloping := func(p mesh.Point) float64 { return 0.9 - p.X }
	for want, p := range map[string]pde.Problem{
		"holds (0, 0) has only Neumann":    {Operator: fem.Operator{Reaction: fem.Constant(0)}},
		"holds (0.6, 0) has only Neumann":  {Conditions: []boundary.Condition{must(boundary.Parse("dirichlet=0 where x == 0"))}},
		"singular to working precision":    {Operator: fem.Operator{Reaction: fem.Constant(1e-20)}, Forcing: sloping},
		"advection makes":                  {Operator: fem.Operator{Advection: func(mesh.Point) (_, _ float64) { return 1, 0 }}},
		"which is not positive definite":   {Operator: fem.Operator{Diffusion: fem.Isotropic(sloping)}, Conditions: zero},
		"reaction is -1000 at (":           {Operator: fem.Operator{Reaction: fem.Constant(-1000)}, Conditions: zero},
		"forcing is NaN at (":              {Forcing: fem.Constant(math.NaN()), Conditions: zero},
		"matches no edge of the boundary,": {Conditions: []boundary.Condition{zero[0].Along()}},
	} {
		_, err := pde.Solve(t.Context(), twoParts, p)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error = %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := pde.Solve(ctx, twoParts, pde.Problem{Conditions: zero}); !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v, want cancellation", err)
	}
}

func TestProject(t *testing.T) {
	wave := func(p mesh.Point) float64 { return math.Sin(3*p.X + p.Y) }
	step := func(p mesh.Point) float64 { return math.Floor(2 * p.X) }
	for element, order := range orders {
		norm := func(n int) float64 {
			s := fem.NewSpace(lattice.Square(n, 0), element)
			return s.L2Error(must(pde.Project(t.Context(), s, wave)), wave)
		}
		near(t, element.String()+" rate", math.Log2(norm(24)/norm(48)), order, 0.1)

		s := fem.NewSpace(lattice.Square(4, 0), element)
		_, integrals, _ := s.Integrals(nil)
		near(t, "integral of a step", floats.Dot(integrals, must(pde.Project(t.Context(), s, step))), 0.5, 1e-14)
	}
}
