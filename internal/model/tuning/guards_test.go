package tuning

import (
	"context"
	"math"
	"testing"

	"github.com/spatialspline/ssrfit/inference"
)

const drawnRows = 100

// drawn is a smoother whose criteria are given curves in x = log λ.
type drawn struct {
	gcv, reml, edf func(x float64) float64 // The criteria are on the scale of −2·log likelihood.
	deviance       func(x float64) float64 // If set, the response is discrete, and this takes gcv's place.
}

func (d drawn) smoother() Smoother {
	s := Smoother{N: drawnRows, Unpenalised: 1, Scale: 1}
	if d.deviance != nil {
		s.Discrete, s.Dispersion = true, 1
	}
	s.Evaluate = func(_ context.Context, lambdas []float64, _ bool) (out []Evaluation, _ error) {
		for _, lambda := range lambdas {
			x := math.Log(lambda)
			e := Evaluation{EDF: d.edf(x)}
			if d.deviance != nil {
				e.Deviance = d.deviance(x)
			} else {
				e.Deviance = math.Exp(d.gcv(x)/drawnRows) * (drawnRows - e.EDF) * (drawnRows - e.EDF) / drawnRows
			}
			e.LogDet = d.reml(x) - s.Score(inference.REML, e)
			out = append(out, e)
		}
		return out, nil
	}
	return s
}

// dip is a hollow of some depth at a place.
func dip(at, depth float64) func(float64) float64 {
	return func(x float64) float64 { return -depth / (1 + (x-at)*(x-at)/4) }
}

func both(f, g func(float64) float64) func(float64) float64 {
	return func(x float64) float64 { return f(x) + g(x) }
}

// rise goes from one value at a large λ to another at a small one, halfway at a place.
func rise(from, to, at float64) func(float64) float64 {
	return func(x float64) float64 { return from + (to-from)/(1+math.Exp(x-at)) }
}

// Each guard has a case that needs it, and one beside it that it must let pass.
func TestGuardsOfTheScan(t *testing.T) {
	for name, c := range map[string]struct {
		drawn
		criterion inference.Criterion
		want      float64
	}{
		"an interpolating minimum":      {drawn{gcv: both(dip(-4, 10), dip(-16, 20)), reml: dip(-4, 10), edf: rise(1, 93, -10)}, inference.GCV, -4},
		"a rough one that does not":     {drawn{gcv: both(dip(-4, 10), dip(-16, 20)), reml: dip(-4, 10), edf: rise(1, 85, -10)}, inference.GCV, -16},
		"a suspect one near REML's":     {drawn{gcv: both(dip(-2, 10), dip(-16, 20)), reml: dip(-12, 10), edf: rise(1, 93, -10)}, inference.GCV, -16},
		"one a little further":          {drawn{gcv: both(dip(-2, 10), dip(-16, 20)), reml: dip(-10, 10), edf: rise(1, 93, -10)}, inference.GCV, -2},
		"zeros that hide interpolation": {drawn{deviance: both(rise(130, 100, -2), rise(0, -90, -14)), reml: both(dip(-4, 10), rise(0, -5, -14)), edf: both(rise(1, 10, -6), rise(0, 20, -17))}, inference.GCV, -4.3},
		"a likelihood that collapses":   {drawn{deviance: rise(120, 8, -8), reml: both(dip(-2, 10), dip(-14, 30)), edf: rise(1, 30, -8)}, inference.REML, -2},
		"one that is only a close fit":  {drawn{deviance: rise(120, 14, -8), reml: both(dip(-2, 10), dip(-14, 30)), edf: rise(1, 30, -8)}, inference.REML, -14},
		"a minimum below the scan":      {drawn{gcv: dip(-28, 10), reml: dip(-28, 10), edf: rise(1, 50, -28)}, inference.GCV, -28},
		"one above it":                  {drawn{gcv: dip(12, 10), reml: dip(12, 10), edf: rise(1, 50, 12)}, inference.GCV, 12},
		"a criterion that is flat":      {drawn{gcv: dip(-14, 1e-6), reml: dip(-14, 1e-6), edf: rise(1, 1, 0)}, inference.GCV, 2},
	} {
		got, err := Choose(t.Context(), c.smoother(), c.criterion)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if x := math.Log(got.Lambda); !(math.Abs(x-c.want) < 0.5) {
			t.Errorf("%s: log λ = %.2f, want %g", name, x, c.want)
		}
	}
}
