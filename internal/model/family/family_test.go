package family

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/stat/distuv"
)

var families = []struct {
	*Family
	ys []float64
	// density is the log density of y, for a weight over the dispersion of ν.
	density func(y, mu, nu float64) float64
}{
	{Gaussian, []float64{-2, 0.5}, func(y, mu, nu float64) float64 { return distuv.Normal{Mu: mu, Sigma: 1 / math.Sqrt(nu)}.LogProb(y) }},
	{Poisson, []float64{0, 0.25, 30}, func(y, mu, nu float64) float64 { return distuv.Poisson{Lambda: nu * mu}.LogProb(nu * y) }},
	{Binomial, []float64{0, 0.25, 1}, func(y, mu, nu float64) float64 { return distuv.Binomial{N: nu, P: mu}.LogProb(nu * y) }},
	{Gamma, []float64{0.001, 3}, func(y, mu, nu float64) float64 { return distuv.Gamma{Alpha: nu, Beta: nu / mu}.LogProb(y) }},
}

func TestFamiliesAreTheirDistributions(t *testing.T) {
	slope := func(f func(float64) float64, x float64) float64 {
		return fd.Derivative(f, x, &fd.Settings{Formula: fd.Central, Step: 1e-5})
	}
	for _, f := range families {
		for _, y := range f.ys {
			for _, eta := range []float64{-3, 0.3, 2} {
				check := func(name string, got, want float64) {
					if !(math.Abs(got-want) <= 1e-7*max(1, math.Abs(want))) {
						t.Errorf("%s at y = %g and η = %g: %s is %.12g, want %.12g", f.Name, y, eta, name, got, want)
					}
				}
				mu := f.Mean(eta)
				for _, nu := range []float64{4, 400} {
					check("the log density", f.Saturated(y, nu)-nu*f.Deviance(y, eta)/2, f.density(y, mu, nu))
				}
				score, curvature := f.Newton(y, eta)
				_, expected := f.Newton(mu, eta)
				check("the link", f.Link(mu), eta)
				check("the slope", f.Slope(eta), slope(f.Mean, eta))
				check("the score", score, -slope(func(eta float64) float64 { return f.Deviance(y, eta) }, eta)/2)
				check("the score by the variance", score, (y-mu)*f.Slope(eta)/f.Variance(eta))
				check("the curvature", curvature, -slope(func(eta float64) float64 { s, _ := f.Newton(y, eta); return s }, eta))
				check("the bend", f.Bend(y, eta), slope(func(eta float64) float64 { _, c := f.Newton(y, eta); return math.Log(c) }, eta))
				check("the information", f.Information(eta), expected)
				if canonical := curvature == expected; canonical == (f.LeastCurvature > 0) {
					t.Errorf("%s has a least curvature of %g", f.Name, f.LeastCurvature)
				}
			}
		}
	}
}
