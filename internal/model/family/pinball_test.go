package family

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
)

func TestSmoothPinballRoundsOnlyTheCorner(t *testing.T) {
	const tau, h = 0.8, 0.3
	f := SmoothPinball(tau, h)
	check := func(name string, got, want float64) {
		if !(math.Abs(got-want) < 1e-7) {
			t.Errorf("%s is %.12g, want %.12g", name, got, want)
		}
	}
	for _, eta := range []float64{-3, 0.9, 2} {
		slope := func(f func(float64) float64) float64 {
			return fd.Derivative(f, eta, &fd.Settings{Formula: fd.Central, Step: 1e-5})
		}
		score, curvature := f.Newton(1, eta)
		check("the score", score, -slope(func(eta float64) float64 { return f.Deviance(1, eta) })/2)
		check("the curvature", curvature, -slope(func(eta float64) float64 { s, _ := f.Newton(1, eta); return s }))
		check("the bend", f.Bend(1, eta), slope(func(eta float64) float64 { _, c := f.Newton(1, eta); return math.Log(c) }))
	}
	check("the least loss", f.Deviance(0, h*logit(tau)), 0)
	check("the difference of the tails", f.Deviance(20, 0)-f.Deviance(-30, 0), Pinball(tau, 20)-Pinball(tau, -30))
}
