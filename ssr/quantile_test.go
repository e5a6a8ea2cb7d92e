package ssr_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

// A law is the quantile function of a response at each place.
type law func(u float64, p mesh.Point) float64

func normalAbout(surface func(mesh.Point) float64, sigma float64) law {
	return func(u float64, p mesh.Point) float64 { return surface(p) + sigma*distuv.UnitNormal.Quantile(u) }
}

func peak(height float64) func(mesh.Point) float64 {
	return func(p mesh.Point) float64 {
		return height * math.Exp(-math.Pow(math.Hypot(p.X-0.5, p.Y-0.5)/0.08, 2)/2)
	}
}

// zeroBelow takes a level from a noisy wave, and keeps what is positive.
func zeroBelow(level float64) law {
	return func(u float64, p mesh.Point) float64 { return max(0, normalAbout(wave, 0.2)(u, p)-level) }
}

// outlying replaces a twentieth of a noisy wave with one value.
func outlying(value float64) law {
	return func(u float64, p mesh.Point) float64 {
		if u > 0.95 {
			return value
		}
		return normalAbout(wave, 0.2)(u, p)
	}
}

// draw returns n rows of a law on the unit square.
func (l law) draw(seed uint64, n int) columns {
	rng := rand.New(rand.NewPCG(seed, 11))
	points := scatter(rng, domainOf(rectangle(0, 0, 1, 1)), n)
	return survey(rng, points, 0).with("z", func(i int) float64 { return l(rng.Float64(), points[i]) })
}

// miss returns the root mean square error of a model's surface at the rows.
func (l law) miss(t *testing.T, model *ssr.Model, c columns) float64 {
	field := must(model.Surface(t.Context(), c["x"], c["y"], ssr.PredictOptions{})).Field
	for i := range field {
		field[i] -= l(model.Summary().Quantile, mesh.Point{X: c["x"][i], Y: c["y"][i]})
	}
	return floats.Norm(field, 2) / math.Sqrt(float64(len(field)))
}

func TestQuantileFindsItsSurface(t *testing.T) {
	square := must(mesh.Triangulate(t.Context(), domainOf(rectangle(0, 0, 1, 1)), mesh.Options{Nodes: 500}))
	for _, c := range []struct {
		name      string
		law       law
		tau, most float64
		reml      bool // Whether REML is as good.
	}{
		{"a peak", normalAbout(peak(20), 0.3), 0.5, 0.3, true},
		{"a peak's upper quantile", normalAbout(peak(20), 0.3), 0.8, 0.35, true},
		{"a low peak", normalAbout(peak(3), 0.3), 0.5, 0.17, false},
		{"a peak without noise", normalAbout(peak(1e3), 0), 0.5, 6, false},
		{"no noise", normalAbout(wave, 0), 0.9, 0.01, true},
		{"half zeros", zeroBelow(0), 0.5, 0.05, true},
		{"mostly zeros", zeroBelow(0.5), 0.5, 0.04, true},
		{"mostly zeros, above them", zeroBelow(0.5), 0.9, 0.07, true},
		{"nothing but zeros at the median", zeroBelow(1.1), 0.5, 0.01, true},
		{"outliers", outlying(100), 0.5, 0.07, true},
		{"absurd outliers", outlying(1e12), 0.5, 0.07, true},
		{"skewed noise", func(u float64, p mesh.Point) float64 { return wave(p) - 0.5*math.Log1p(-u) }, 0.1, 0.06, true},
		{"uneven noise", func(u float64, p mesh.Point) float64 { return normalAbout(wave, 0.05+p.Y/2)(u, p) }, 0.9, 0.13, true},
		{"tiny units", func(u float64, p mesh.Point) float64 { return 1e-12 * normalAbout(wave, 0.2)(u, p) }, 0.5, 0.07e-12, true},
		{"huge units", func(u float64, p mesh.Point) float64 { return 1e12 * normalAbout(wave, 0.2)(u, p) }, 0.5, 0.07e12, true},
	} {
		for seed, criterion := range []inference.Criterion{inference.Auto, inference.GCV, inference.REML} {
			if criterion == inference.REML && !c.reml {
				continue
			}
			data := c.law.draw(uint64(seed), 600)
			model := fit(t, data.table(), "z ~ 1", ssr.Options{Mesh: square, Quantile: c.tau, Criterion: criterion})
			if miss := c.law.miss(t, model, data); !(miss < c.most) {
				t.Errorf("%s, by %v: the error is %.3g with edf = %.1f, want below %g", c.name, criterion, miss, model.Summary().EDF, c.most)
			}
		}
	}
}

func TestQuantileIsTheSameAtTheLambdaThatItReports(t *testing.T) {
	data := zeroBelow(0).draw(1, 300).table()
	for _, criterion := range []inference.Criterion{inference.GCV, inference.REML} {
		o := ssr.Options{Domain: domainOf(rectangle(0, 0, 1, 1)), Nodes: 200, Quantile: 0.7, Criterion: criterion}
		want := fit(t, data, "z ~ w1", o)
		o.Lambda = want.Summary().Lambda
		got := fit(t, data, "z ~ w1", o)
		near(t, "the fit", got.Observations().Fitted, want.Observations().Fitted, 1e-12)
		nearOne(t, "edf", got.Summary().EDF, want.Summary().EDF, 1e-12)
	}
}

// Levels of one row cannot be left out, and those of a few leave the fit between rows.
func TestQuantileSearchBearsSmallLevels(t *testing.T) {
	for seed := range uint64(3) {
		c := normalAbout(wave, 0.2).draw(seed, 400)
		levels := labels("g", 400, func(i int) string { return strconv.Itoa(int(math.Exp(float64(i) / 75))) })
		model := fit(t, c.table(levels), "z ~ g", ssr.Options{Domain: domainOf(rectangle(0, 0, 1, 1)), Nodes: 300, Quantile: 0.5})
		if edf := model.Summary().SurfaceEDF; !(edf > 10 && edf < 60) {
			t.Errorf("seed %d: the surface's edf is %.1f", seed, edf)
		}
	}
}

func TestQuantileOfNoPatternIsSmoothest(t *testing.T) {
	strip := domainOf(rectangle(0, 0, 100, 1)) // Its smoothest fit needs a far larger λ than a square's.
	rng := rand.New(rand.NewPCG(1, 12))
	c := survey(rng, scatter(rng, strip, 300), 0).with("z", func(int) float64 { return rng.NormFloat64() })
	if got := fit(t, c.table(), "z ~ 1", ssr.Options{Domain: strip, Nodes: 300, Quantile: 0.5}).Summary(); !(got.EDF < 1.5) || got.Selection.End != inference.Smoothest {
		t.Errorf("edf = %.2f, at the end %v", got.EDF, got.Selection.End)
	}
}

func TestQuantileTakesEveryTerm(t *testing.T) {
	const n, tau = 600, 0.75
	noise := normalAbout(wave, 0.2)
	base := noise.draw(2, n)
	site := labels("site", n, func(i int) string { return strconv.Itoa(i % 20) })
	for _, c := range []struct {
		formula string
		options ssr.Options
		effect  func(i int) float64
	}{
		{"z ~ s(w1)", ssr.Options{}, func(i int) float64 { return math.Sin(base["w1"][i]) }},
		{"z ~ s(w1)", ssr.Options{Criterion: inference.GCV}, func(i int) float64 { return math.Sin(base["w1"][i]) }},
		{"z ~ s(w1)", ssr.Options{Lambda: 0.003}, func(i int) float64 { return math.Sin(base["w1"][i]) }},
		{"z ~ (1 | site)", ssr.Options{}, func(i int) float64 { return math.Sin(float64(i % 20)) }},
		{"z ~ vary(w1)", ssr.Options{}, func(i int) float64 { return base["w1"][i] * base["x"][i] }},
		{"z ~ 1", ssr.Options{Tension: true, Anisotropy: true}, func(int) float64 { return 0 }},
		{"z ~ 1", ssr.Options{Matern: true}, func(int) float64 { return 0 }},
	} {
		o := c.options
		o.Domain, o.Nodes, o.Quantile = domainOf(rectangle(0, 0, 1, 1)), 150, tau
		model := fit(t, base.with("z", func(i int) float64 { return base["z"][i] + c.effect(i) }).table(site), c.formula, o)
		misses, got := model.Observations().Fitted, model.Summary()
		for i := range misses {
			misses[i] -= c.effect(i) + noise(tau, mesh.Point{X: base["x"][i], Y: base["y"][i]})
		}
		if miss := floats.Norm(misses, 2) / math.Sqrt(n); !(miss < 0.1) || mentions(got.Warnings, "converge") {
			t.Errorf("%s with %+v: the error is %.3f, with the warnings %q", c.formula, c.options, miss, got.Warnings)
		}
		for _, term := range got.Terms {
			if !math.IsNaN(term.P) || term.Kind == ssr.RandomTerm && !math.IsNaN(term.SD) {
				t.Errorf("%s has p = %g and sd = %g", term.Name, term.P, term.SD)
			}
		}
	}
}
