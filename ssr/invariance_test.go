package ssr_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/datasets"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

func TestInvariance(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	c := survey(rng, scatter(rng, islands(), 300), 0.3)
	m := must(mesh.Triangulate(t.Context(), islands(), mesh.Options{Nodes: 800}))
	want := fit(t, c.table(), "z ~ w1 + w2", ssr.Options{Mesh: m, Weights: "d"}).Summary()
	check := func(name string, got ssr.Summary, lambdaScale, sigmaScale float64) {
		t.Run(name, func(t *testing.T) {
			for k, coefficient := range want.Coefficients {
				nearOne(t, "β", got.Coefficients[k].Estimate, coefficient.Estimate, 1e-6)
				nearOne(t, "se", got.Coefficients[k].SE, coefficient.SE, 1e-6)
			}
			nearOne(t, "σ", got.Sigma, sigmaScale*want.Sigma, 1e-6)
			nearOne(t, "λ", got.Lambda, lambdaScale*want.Lambda, 1e-4)
		})
	}

	for _, move := range []struct{ scale, angle, shift float64 }{{1e-7, 0, 0}, {1e4, 0, 0}, {1, 0.7, 0}, {1, 0, 5e6}, {30, 2, -5e6}} {
		sin, cos := math.Sincos(move.angle)
		f := func(p mesh.Point) mesh.Point {
			return mesh.Point{X: move.scale*(cos*p.X-sin*p.Y) + move.shift, Y: move.scale*(sin*p.X+cos*p.Y) + move.shift}
		}
		at := func(i int) mesh.Point { return f(mesh.Point{X: c["x"][i], Y: c["y"][i]}) }
		moved := c.with("x", func(i int) float64 { return at(i).X }).with("y", func(i int) float64 { return at(i).Y })
		check(fmt.Sprintf("%+v", move), fit(t, moved.table(), "z ~ w1 + w2", ssr.Options{Mesh: m.Map(f), Weights: "d"}).Summary(), move.scale*move.scale, 1)
	}
	o := ssr.Options{Mesh: m, Weights: "d"}
	check("reordered", fit(t, c.table().Subset(rng.Perm(300)), "z ~ w1 + w2", o).Summary(), 1, 1)
	check("response + 1e6", fit(t, c.table(), "I(z + 1e6) ~ w1 + w2", o).Summary(), 1, 1)
	check("covariate + 1e6", fit(t, c.table(), "z ~ I(w1 + 1e6) + w2", o).Summary(), 1, 1)
	check("weights × 1e8", fit(t, c.with("d", func(i int) float64 { return 1e8 * c["d"][i] }).table(), "z ~ w1 + w2", o).Summary(), 1e8, 1e4)

	// A covariate that explains nearly everything must not drown the residuals.
	strong := fit(t, c.table(), "I(z + 1e7*w1) ~ w1 + w2", o).Summary()
	strong.Coefficients[0].Estimate -= 1e7
	check("response + 1e7·w1", strong, 1, 1)

	o.Conditions = []boundary.Condition{boundary.Dirichlet(wave)}
	want = fit(t, c.table(), "z ~ w1 + w2", o).Summary()
	o.Conditions = []boundary.Condition{boundary.Dirichlet(func(p mesh.Point) float64 { return wave(p) + 1e6 })}
	check("response and boundary + 1e6", fit(t, c.table(), "I(z + 1e6) ~ w1 + w2", o).Summary(), 1, 1)
}

func TestResultsDoNotDependOnThreads(t *testing.T) {
	problem := datasets.Horseshoe(600, 3)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for formula, o := range map[string]ssr.Options{
		"z ~ w1 + w2":        {Nodes: 6000},
		"I(z > 0) ~ w1 + w2": {Nodes: 500, Family: ssr.Binomial},
	} {
		o.Domain = problem.Domain
		var first []byte
		for _, threads := range []int{1, 2, 5} {
			runtime.GOMAXPROCS(threads)
			var file bytes.Buffer
			must(0, fit(t, problem.Data, formula, o).Encode(&file))
			if threads == 1 {
				first = file.Bytes()
			} else if !bytes.Equal(file.Bytes(), first) {
				t.Errorf("%s: the model on %d threads differs from that on one", formula, threads)
			}
		}
	}
}

func TestHugeLambdaGivesLinearRegression(t *testing.T) {
	problem := datasets.Square(15, 1)
	w, z := must(problem.Data.Floats("w1")), must(problem.Data.Floats("z"))
	_, slope := stat.LinearRegression(w, z, nil, false)
	for _, lambda := range []float64{1e9, 1e30} {
		got := fit(t, problem.Data, "z ~ w1", ssr.Options{Domain: problem.Domain, Nodes: 5000, Lambda: lambda}).Summary()
		nearOne(t, "slope", got.Coefficients[0].Estimate, slope, 1e-7)
		nearOne(t, "edf", got.EDF, 2, 1e-7)
	}
}

// Two neighbours that happen to agree make GCV plunge as the fit interpolates.
func TestSearchDoesNotSlideIntoInterpolation(t *testing.T) {
	square := domainOf(rectangle(0, 0, 1, 1))
	tempted := 0
	for seed := range uint64(10) {
		rng := rand.New(rand.NewPCG(seed, 2))
		points := scatter(rng, square, 100)
		points[1] = mesh.Point{X: 0.9999 * points[0].X, Y: points[0].Y}
		c := survey(rng, points, 0.5)
		c = c.with("z", func(i int) float64 { return wave(points[i]) + 0.5*c["w1"][max(i, 1)] })
		got := fit(t, c.table(), "z ~ 1", ssr.Options{Domain: square}).Summary()
		if limit := fit(t, c.table(), "z ~ 1", ssr.Options{Domain: square, Lambda: 1e-8}).Summary(); limit.GCV < got.GCV {
			tempted++
		}
		if !(got.EDF < 60 && got.Sigma > 0.35) {
			t.Errorf("seed %d: edf = %.1f of 100, and σ = %.3f for a true 0.5", seed, got.EDF, got.Sigma)
		}
	}
	if tempted < 5 {
		t.Errorf("GCV fell towards interpolation only %d times, so the test shows little", tempted)
	}
}

func TestEndsOfTheSearchAreWarnedOf(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	square := domainOf(rectangle(0, 0, 1, 1))
	c := survey(rng, scatter(rng, square, 80), 0)
	got := fit(t, c.table(), "z ~ w1 + w2", ssr.Options{Domain: square, Order: 2, Nodes: 200}).Summary()
	if got.EDF < 72 || !mentions(got.Warnings, "σ and the intervals") {
		t.Errorf("without noise, edf = %.1f and the warnings are %q", got.EDF, got.Warnings)
	}

	// Pairs of opposite values at one place have no pattern at all.
	twice := columns{"x": append(c["x"][:80:80], c["x"]...), "y": append(c["y"][:80:80], c["y"]...)}
	twice = twice.with("z", func(i int) float64 { return c["w1"][i%80] * float64(1-2*(i/80)) })
	got = fit(t, twice.table(), "z ~ 1", ssr.Options{Domain: square}).Summary()
	if got.Selection.End != inference.Smoothest || got.EDF > 1.01 || !mentions(got.Warnings, "smoothest") {
		t.Errorf("with no pattern, edf = %.3f and the warnings are %q", got.EDF, got.Warnings)
	}
}

func TestTinyLambdaIsRightOrRefused(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 4))
	square := domainOf(rectangle(0, 0, 1, 1))
	data := survey(rng, scatter(rng, square, 300), 0.3).table()
	for _, o := range []ssr.Options{{Nodes: 250}, {Nodes: 250, Conditions: mixed()}, {Nodes: 1000}} {
		o.Domain = square
		previous := 0.0
		for o.Lambda = 1e-9; o.Lambda > 1e-40; o.Lambda /= 10 {
			model, err := ssr.Fit(t.Context(), data, "z ~ w1", o)
			if err != nil && o.Lambda < 1e-11 && strings.Contains(err.Error(), "singular") {
				continue
			} else if err != nil {
				t.Fatalf("λ = %g: %v", o.Lambda, err)
			}
			// edf rises to the rank of the design.
			s := model.Summary()
			if !(s.EDF > previous-0.01 && s.EDF < float64(min(s.N, s.Nodes+1))+0.01) {
				t.Fatalf("%d nodes, λ = %g: edf = %g, after %g", s.Nodes, o.Lambda, s.EDF, previous)
			}
			previous = s.EDF
		}
	}
}

func TestQuantileIgnoresAShiftAndSurvivesInterpolation(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 4))
	square := domainOf(rectangle(0, 0, 1, 1))
	data, o := survey(rng, scatter(rng, square, 200), 0.3).table(), ssr.Options{Domain: square, Nodes: 600, Quantile: 0.8, Lambda: 0.01}
	want := fit(t, data, "z ~ w1", o).Summary()
	got := fit(t, data, "I(z + 1e8) ~ w1", o).Summary()
	near(t, "β and the loss", []float64{got.Coefficients[0].Estimate, got.Deviance / 100}, []float64{want.Coefficients[0].Estimate, want.Deviance / 100}, 1e-3)
	o.Lambda = 1e-8
	if rough := fit(t, data, "z ~ w1", o).Summary(); !(rough.Deviance < 0.05*want.Deviance) {
		t.Errorf("the loss at a tiny λ is %g, against %g", rough.Deviance, want.Deviance)
	}
}

func TestSearchAllowsForTheOperatorsSize(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 4))
	square := domainOf(rectangle(0, 0, 1, 1))
	data := survey(rng, scatter(rng, square, 400), 0.2).table()
	// A huge reaction alone is ridge regression on the basis, whatever its size.
	ridge := func(c float64) ssr.Summary {
		return fit(t, data, "z ~ w1 + w2", ssr.Options{Domain: square, Nodes: 60, Operator: fem.Operator{Reaction: fem.Constant(c)}}).Summary()
	}
	a, b := ridge(1e8), ridge(1e12)
	nearOne(t, "λ", 1e8*b.Lambda, a.Lambda, 1e-3)
	if !(a.R2 > 0.9) || a.Selection.End != inference.Interior {
		t.Errorf("R² = %.3f, with edf = %.1f", a.R2, a.EDF)
	}
}
