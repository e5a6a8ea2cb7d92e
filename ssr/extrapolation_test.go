package ssr_test

import (
	"bytes"
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/datasets"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

func extrapolationWarning(m *ssr.Model) string {
	warnings := m.Summary().Warnings
	if i := slices.IndexFunc(warnings, func(w string) bool { return strings.Contains(w, "far from any data") }); i >= 0 {
		return warnings[i]
	}
	return ""
}

// westEnd surveys the unit square, in which each response rises steeply to the east.
func westEnd() columns {
	rng := rand.New(rand.NewPCG(3, 4))
	c := survey(rng, scatter(rng, domainOf(rectangle(0, 0, 1, 1)), 400), 0)
	eta := func(i int) float64 { return 3*c["x"][i] - 1 }
	return c.with("z", func(i int) float64 { return eta(i) + rng.NormFloat64()/10 }).
		with("count", func(i int) float64 { return math.Floor(10*math.Exp(eta(i)) + rng.Float64()) }).
		with("share", func(i int) float64 { return math.Floor(20/(1+math.Exp(-eta(i)))+rng.Float64()) / 20 }).
		with("trials", func(int) float64 { return 20 }).
		with("flat", func(int) float64 { return rng.NormFloat64() })
}

func TestExtrapolationWarns(t *testing.T) {
	t.Parallel()
	data := westEnd().table()
	east := func(c boundary.Condition) []boundary.Condition {
		return []boundary.Condition{c.Where(func(p mesh.Point) bool { return p.X > 3.999 })}
	}
	for _, c := range []struct {
		name, formula string
		options       ssr.Options
		want          string // Empty for no warning.
	}{
		{"plain", "z ~ 1", ssr.Options{}, "add --tension to level"},
		{"place", "z ~ 1", ssr.Options{Lambda: 1, Order: 2}, "at (4, "},
		{"downwards", "I(-z) ~ 1", ssr.Options{}, "reaches -"},
		{"covariate", "I(z + 100*w1) ~ w1 + s(w2)", ssr.Options{}, "add --tension"},
		{"poisson", "count ~ 1", ssr.Options{Family: ssr.Poisson}, "on the log scale"},
		{"binomial", "share ~ 1", ssr.Options{Family: ssr.Binomial, Weights: "trials"}, "on the logit scale"},
		{"gamma", "exp(z) ~ 1", ssr.Options{Family: ssr.Gamma}, "on the log scale"},
		{"quantile", "z ~ 1", ssr.Options{Quantile: 0.8, Lambda: 1}, "add --tension"},
		{"degrees", "z ~ 1", ssr.Options{CRS: mesh.CRS{Kind: mesh.LonLat}}, " km from them"},
		{"slack", "z ~ 1", ssr.Options{Tension: true, TensionLength: 20}, "--tension-length shorter than 20"},
		{"matern", "z ~ 1", ssr.Options{Matern: true, Range: 30}, "--range shorter than 30"},
		{"shore elsewhere", "I(100 - z) ~ 1", ssr.Options{Conditions: east(boundary.Dirichlet(fem.Constant(100)))}, "add --tension"},

		{"taut", "z ~ 1", ssr.Options{Tension: true, TensionLength: 0.05}, ""},
		{"within the noise", "flat ~ 1", ssr.Options{Lambda: 300}, ""},
		{"within the overshoot", "z ~ 1", ssr.Options{Domain: domainOf(rectangle(0, 0, 1.3, 1)), Lambda: 1e-3, Tension: true, TensionLength: 0.12}, ""},
		{"constant", "I(7.3 + w1) ~ w1", ssr.Options{Lambda: 1e-6}, ""},
		{"dirichlet", "z ~ 1", ssr.Options{Conditions: east(boundary.Dirichlet(fem.Constant(20)))}, ""},
		{"robin", "z ~ 1", ssr.Options{Conditions: east(boundary.Robin(5, fem.Constant(100)))}, ""},
		{"robin to zero", "I(flat + 50) ~ 1", ssr.Options{Conditions: east(boundary.Robin(5, nil))}, ""},
		{"flux", "z ~ 1", ssr.Options{Conditions: east(boundary.Neumann(fem.Constant(9)))}, ""},
	} {
		o := c.options
		o.Nodes, o.Domain = 400, cmp.Or(o.Domain, domainOf(rectangle(0, 0, 4, 1)))
		o.Domain.CRS.Kind = cmp.Or(o.CRS.Kind, mesh.Planar)
		if got := extrapolationWarning(fit(t, data, c.formula, o)); (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("%s: the warning is %q, want %q", c.name, got, c.want)
		}
	}
}

func TestOrdinarySurveysDoNotWarnOfExtrapolation(t *testing.T) {
	t.Parallel()
	for seed := range uint64(10) {
		p := datasets.Horseshoe(200, seed)
		if w := extrapolationWarning(fit(t, p.Data, "z ~ w1 + w2", ssr.Options{Domain: p.Domain, Nodes: 400})); w != "" {
			t.Errorf("seed %d: %s", seed, w)
		}
	}
	meuse, area := must(frame.ReadCSVFile("../datasets/meuse/meuse.csv")), must(gis.ReadDomain("../datasets/meuse/area.geojson"))
	for _, formula := range []string{"log(zinc) ~ 1", "log(zinc) ~ sqrt(dist)"} {
		if w := extrapolationWarning(fit(t, meuse, formula, ssr.Options{Domain: area})); w != "" {
			t.Errorf("%s: %s", formula, w)
		}
	}
}

// Regions support all that they cover, large or small, and a saved model knows it.
func TestSupportOfRegions(t *testing.T) {
	t.Parallel()
	regions := &gis.Regions{ByID: map[string][]mesh.Polygon{"large": {rectangle(-2, 0, 0, 1)}}}
	ids, z := []string{"large"}, []float64{-1}
	for k := range 64 {
		x, y, id := float64(k%8)/8, float64(k/8)/8, string(rune('a'+k%8))+string(rune('a'+k/8))+"_"
		regions.ByID[id] = []mesh.Polygon{rectangle(x, y, x+0.125, y+0.125)}
		ids, z = append(ids, id), append(z, 3*x+math.Sin(float64(k*k))/20)
	}
	data := must(frame.New(frame.Text("id", ids), frame.Numbers("z", z)))
	for _, quantile := range []float64{0, 0.5} {
		fitted := fit(t, data, "z ~ 1", ssr.Options{Domain: domainOf(rectangle(-2, 0, 4, 1)), Regions: regions, RegionID: "id", Nodes: 600, Lambda: 0.01, Quantile: quantile})
		if extrapolationWarning(fitted) == "" {
			t.Errorf("the warnings are %q", fitted.Summary().Warnings)
		}
		var file bytes.Buffer
		if err := fitted.Encode(&file); err != nil {
			t.Fatal(err)
		}
		for _, m := range []*ssr.Model{fitted, must(ssr.Decode(&file, "model"))} {
			distance, _ := m.Support()
			got := []float64{distance(mesh.Point{X: -1.9, Y: 0.1}), distance(mesh.Point{X: 0.5, Y: 0.5}), distance(mesh.Point{X: 4, Y: 0.5})}
			near(t, "distance", got, []float64{0, 0, 3}, 0.05)
		}
	}
}
