package ssr_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

func TestBadInputIsNamed(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	c := survey(rng, scatter(rng, islands(), 60), 0.3)
	set := func(name string, row int, v float64) columns {
		return c.with(name, func(i int) float64 {
			if i == row-1 {
				return v
			}
			return c[name][i]
		})
	}
	regions, ids := tiles(4, 3)
	regions.ByID["far"] = []mesh.Polygon{rectangle(5, 5, 6, 6)}
	areal := func(last string) *frame.Table {
		all := append(ids[:len(ids):len(ids)], last)
		return c.table(labels("id", 60, func(i int) string { return all[i%len(all)] }))
	}
	indefinite := fem.Operator{Diffusion: func(p mesh.Point) fem.Tensor { return fem.Tensor{XX: 1, XY: p.X, YY: 1} }}

	for _, test := range []struct {
		data    *frame.Table
		formula string
		options ssr.Options
		kind    error
		names   string
	}{
		{c.table(), "z ~ w3", ssr.Options{}, frame.ErrNoColumn, "w3"},
		{c.table(), "z ~ w1 +", ssr.Options{}, ssr.ErrFormula, "z ~ w1 +"},
		{c.table(), "z ~ w1 + w2 + I(w1 - 2*w2 + 7)", ssr.Options{}, ssr.ErrCollinear, "is collinear with w1, w2"},
		{c.with("k", func(int) float64 { return 0.1 }).table(), "z ~ w1 + k", ssr.Options{Weights: "d"}, ssr.ErrCollinear, "k is constant"},
		{c.table(), "z ~ I(x > 1.1)", ssr.Options{}, ssr.ErrCollinear, "within each separate part"},
		{c.table(), "z ~ w1", ssr.Options{Intercept: true}, ssr.ErrCollinear, "--intercept"},
		{c.table().Subset([]int{0, 1, 2}), "z ~ w1 + w2", ssr.Options{}, ssr.ErrTooFewRows, "too few rows: 3"},
		{c.table().Subset([]int{}), "z ~ 1", ssr.Options{}, ssr.ErrTooFewRows, "no rows"},
		{c.with("w1", func(int) float64 { return math.NaN() }).table(), "z ~ w1", ssr.Options{}, ssr.ErrTooFewRows, "60 in w1"},
		{set("d", 7, -2).table(), "z ~ log(d)", ssr.Options{}, nil, "row 7"},
		{set("d", 7, -2).table(), "z ~ 1", ssr.Options{Weights: "d"}, ssr.ErrValue, "-2 in row 7"},
		{set("z", 8, math.Inf(1)).table(), "z ~ 1", ssr.Options{}, nil, "row 8"},
		{set("x", 9, math.Inf(1)).table(), "z ~ 1", ssr.Options{}, nil, "row 9"},
		{set("z", 8, 1e200).table(), "z ~ 1", ssr.Options{}, ssr.ErrValue, "row 8"},
		{set("w1", 8, -1e200).table(), "z ~ w1", ssr.Options{}, ssr.ErrValue, "row 8"},
		{set("x", 9, -2).table(), "z ~ 1", ssr.Options{}, ssr.ErrOutside, "row 9 at (-2, "},
		{c.with("x", func(i int) float64 { return 5e5 + c["x"][i] }).table(), "z ~ 1", ssr.Options{Outside: ssr.OutsideSnap}, ssr.ErrOutside, "all 60"},
		{c.with("z", func(int) float64 { return 3 }).table(), "z ~ 1", ssr.Options{}, ssr.ErrValue, "3 in every row"},
		{set("d", 4, -1).table(), "d ~ 1", ssr.Options{Family: ssr.Poisson}, ssr.ErrValue, "-1 in row 4"},
		{set("d", 1, 1.5).table(), "d ~ 1", ssr.Options{Family: ssr.Binomial}, ssr.ErrValue, "1.5 in row 1"},
		{set("d", 4, 0).table(), "d ~ 1", ssr.Options{Family: ssr.Gamma}, ssr.ErrValue, "0 in row 4"},
		{c.table(), "z ~ 1", ssr.Options{Operator: indefinite}, nil, "positive definite"},
		{areal("lost"), "z ~ 1", ssr.Options{Regions: regions, RegionID: "id"}, ssr.ErrValue, `"lost" in row`},
		{areal("far"), "z ~ 1", ssr.Options{Regions: regions, RegionID: "id"}, ssr.ErrOutside, `"far" in row`},
		{c.table(), "z ~ 1", ssr.Options{Matern: true, Range: -3}, ssr.ErrOptions, "-3"},
		{c.table(), "z ~ 1", ssr.Options{Matern: true, Conditions: mixed()}, ssr.ErrOptions, "no boundary conditions"},
		{c.table(), "z ~ 1", ssr.Options{Quantile: 0.5, Family: ssr.Poisson}, ssr.ErrOptions, "--quantile"},
		{c.table(), "z ~ 1", ssr.Options{Level: 95}, ssr.ErrOptions, "95"},
		{c.table(), "z ~ 1", ssr.Options{Lambda: math.NaN()}, ssr.ErrOptions, "--lambda"},
		{c.table(), "z ~ 1", ssr.Options{CRS: mesh.CRS{Kind: 7}}, ssr.ErrOptions, "--crs"},
	} {
		test.options.Domain, test.options.Nodes = islands(), 100
		_, err := ssr.Fit(t.Context(), test.data, test.formula, test.options)
		if err == nil || test.kind != nil && !errors.Is(err, test.kind) || !strings.Contains(err.Error(), test.names) {
			t.Errorf("%s: error = %v, want %v with %q", test.formula, err, test.kind, test.names)
		}
	}
}

func TestRowsAreDroppedOrSnapped(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	square := domainOf(rectangle(0, 0, 1, 1))
	c := survey(rng, scatter(rng, square, 60), 0.3)
	c["x"][58], c["y"][58] = c["x"][57], c["y"][57] // A repeated place is ordinary.
	c["w1"][0], c["y"][1], c["d"][2], c["w2"][3] = math.NaN(), math.NaN(), 0, math.NaN()
	c["x"][59] = 1.5
	o := ssr.Options{Domain: square, Nodes: 200, Weights: "d", Lambda: 0.01, Outside: ssr.OutsideDrop}
	var rows []int
	for i := 3; i < 60; i++ {
		rows = append(rows, i)
	}
	check := func(got *ssr.Model, clean *frame.Table, dropped int) {
		t.Helper()
		want := fit(t, clean, "z ~ w1", o).Summary()
		nearOne(t, "β", got.Summary().Coefficients[0].Estimate, want.Coefficients[0].Estimate, 1e-12)
		if s := got.Summary(); s.N != want.N || s.Dropped != dropped || !mentions(s.Warnings, "row 60") || got.Observations().Row[0] != 4 {
			t.Errorf("n = %d, dropped = %d, first row = %d, warnings = %q", s.N, s.Dropped, got.Observations().Row[0], s.Warnings)
		}
	}
	check(fit(t, c.table(), "z ~ w1", o), c.table().Subset(rows[:56]), 4)
	o.Outside = ssr.OutsideSnap
	check(fit(t, c.table(), "z ~ w1", o), c.with("x", func(i int) float64 { return min(c["x"][i], 1) }).table().Subset(rows), 3)
}

func TestPartWithoutDataIsLeftOut(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	c := survey(rng, scatter(rng, domainOf(islands().Polygons[0]), 80), 0.3)
	whole := must(mesh.Triangulate(t.Context(), islands(), mesh.Options{Nodes: 300}))
	mainland := whole.Subset(func(k int) bool { return whole.Vertices()[whole.Triangles()[k][0]].X < 1.1 })
	for _, o := range []ssr.Options{{}, {Criterion: inference.REML, Conditions: mixed()[1:]}} {
		o.Mesh = mainland
		want := fit(t, c.table(), "z ~ w1", o).Summary()
		o.Mesh = whole
		model := fit(t, c.table(), "z ~ w1", o)
		got := model.Summary()
		near(t, "nodes, edf, σ, λ", []float64{float64(got.Nodes), got.EDF, got.Sigma, got.Lambda}, []float64{float64(want.Nodes), want.EDF, want.Sigma, want.Lambda}, 1e-7)
		p := must(model.Surface(t.Context(), []float64{1.5, 0.2}, []float64{0.3, 0.2}, ssr.PredictOptions{}))
		if !math.IsNaN(p.Field[0]) || !math.IsNaN(p.FieldSE[0]) || math.IsNaN(p.Field[1]) || p.Outside != 1 || !mentions(got.Warnings, "left out") {
			t.Errorf("field = %v, with %d outside and the warnings %q", p.Field, p.Outside, got.Warnings)
		}
		nearOne(t, "area", must(model.Integrate(t.Context(), nil, ssr.PredictOptions{})).Area, 0.94, 1e-12)
		nearOne(t, "domain's area", model.Domain().Area(), 0.94, 1e-12)
	}
	model := fit(t, c.table(), "z ~ w1", ssr.Options{Domain: islands(), Nodes: 300})
	if nearOne(t, "meshed area", model.Mesh().Area(), 0.94, 1e-12); !mentions(model.Summary().Warnings, "left out") {
		t.Errorf("warnings = %q", model.Summary().Warnings)
	}
}

func TestPartWithoutDataUnderAConditionIsNamed(t *testing.T) {
	o := ssr.Options{Domain: islands(), Nodes: 300, Conditions: []boundary.Condition{boundary.Dirichlet(nil)}}
	for sampled, warned := range map[int]bool{1: true, len(islands().Polygons): false} {
		rng := rand.New(rand.NewPCG(3, 1))
		c := survey(rng, scatter(rng, domainOf(islands().Polygons[:sampled]...), 200), 0.3)
		if got := fit(t, c.table(), "z ~ w1", o).Summary().Warnings; mentions(got, "hold no observation") != warned {
			t.Errorf("with data on %d parts, the warnings are %q", sampled, got)
		}
	}
}

func TestCancellation(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 1))
	data := survey(rng, scatter(rng, islands(), 80), 0.3).table()
	for _, o := range []ssr.Options{{}, {Matern: true}, {Tension: true, Anisotropy: true}, {Quantile: 0.5}, {Family: ssr.Gamma}} {
		for _, stage := range []string{"meshing", "fitting"} {
			ctx, cancel := context.WithCancel(t.Context())
			o.Domain, o.Nodes = islands(), 100
			o.Progress = func(p ssr.Progress) {
				if p.Stage == stage && (stage == "meshing" || p.Done > 1) {
					cancel()
				}
			}
			if _, err := ssr.Fit(ctx, data, "d ~ w1", o); !errors.Is(err, context.Canceled) {
				t.Errorf("cancelled while %s: error = %v", stage, err)
			}
			cancel()
		}
	}
}

func TestIsletDoesNotAbsorbItsRegionsResidual(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 1))
	regions := &gis.Regions{ByID: map[string][]mesh.Polygon{}}
	for i := range 16 {
		x, y := float64(i%4)/4, float64(i/4)/4
		regions.ByID[strconv.Itoa(i)] = []mesh.Polygon{rectangle(x, y, x+0.25, y+0.25)}
	}
	data := survey(rng, make([]mesh.Point, 16), 1).table(labels("id", 16, strconv.Itoa))
	for _, conditions := range [][]boundary.Condition{nil, mixed()[2:]} {
		regions.ByID["3"] = regions.ByID["3"][:1]
		o := ssr.Options{Regions: regions, RegionID: "id", Lambda: 0.01, MaxEdge: 0.05, Conditions: conditions}
		want := fit(t, data, "z ~ w1", o)
		regions.ByID["3"] = append(regions.ByID["3"], rectangle(1.1, 0, 1.15, 0.05))
		got := fit(t, data, "z ~ w1", o)
		near(t, "leverage", got.Observations().Leverage, want.Observations().Leverage, 0.02)
		if !mentions(got.Summary().Warnings, "left out a separate part") {
			t.Errorf("warnings = %q", got.Summary().Warnings)
		}
	}
}

func TestOverflowingPredictionIsEmpty(t *testing.T) {
	at := columns{"x": {0.2, 0.2}, "y": {0.2, 0.2}, "w1": {1, 1e6}, "d": {1, 1}}
	p := must(must(ssr.Load("testdata/v1/areal.ssr")).Predict(t.Context(), at.table(), ssr.PredictOptions{}))
	if math.IsNaN(p.Upper[0]) || !math.IsNaN(p.Upper[1]) || !mentions(p.Notes, "overflow") {
		t.Errorf("upper = %v, with the notes %q", p.Upper, p.Notes)
	}
}
