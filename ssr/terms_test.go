package ssr_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

// stretched returns the diffusion of determinant 1 whose ranges have a ratio and a direction.
func stretched(ratio, degrees float64) func(mesh.Point) fem.Tensor {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return func(mesh.Point) fem.Tensor {
		return fem.Tensor{XX: ratio*cos*cos + sin*sin/ratio, XY: (ratio - 1/ratio) * sin * cos, YY: ratio*sin*sin + cos*cos/ratio}
	}
}

// An estimated anisotropy is a diffusion like any other, in the operator, in the flux
// through the boundary and in the tension, whatever the diffusion's own scale.
func TestEstimatedAnisotropyIsTheDiffusionThatItReports(t *testing.T) {
	for name, o := range map[string]ssr.Options{
		"alone":      {},
		"conditions": {Conditions: mixed(), Tension: true, TensionLength: 0.2, Order: 2},
		"advection":  {Operator: fem.Operator{Advection: drift.Advection}, Tension: true, TensionLength: 0.2},
		"scaled":     {Tension: true, TensionLength: 0.2},
	} {
		s := newScenario(t, 4, o, 60, 0)
		s.options.Anisotropy, s.options.Criterion = true, inference.REML
		got := fit(t, s.data, "z ~ w1 + w2", s.options)
		summary, scale := got.Summary(), 1.0
		if name == "scaled" {
			scale = 1e4
		}
		a := stretched(summary.AnisotropyRatio, summary.AnisotropyAngle)(mesh.Point{})
		s.options.Operator.Diffusion = func(mesh.Point) fem.Tensor { return fem.Tensor{XX: scale * a.XX, XY: scale * a.XY, YY: scale * a.YY} }
		s.options.Anisotropy, s.options.Lambda = false, summary.Lambda/(scale*scale)
		near(t, name, got.Observations().Fitted, fit(t, s.data, "z ~ w1 + w2", s.options).Observations().Fitted, 1e-7)
		if !(summary.AnisotropyRatio > 1.05) {
			t.Errorf("%s: a ratio of %g tests nothing", name, summary.AnisotropyRatio)
		}
	}
}

func TestTensionAddsTheGradientToThePenalty(t *testing.T) {
	const lambda, length = 0.01, 0.3
	s := newScenario(t, 5, ssr.Options{Conditions: mixed(), Tension: true, TensionLength: length, Lambda: lambda}, 60, 0)
	// R1 is CᵀC, and the rows C/L join those of the penalty.
	var eigen mat.EigenSym
	var vectors, rows mat.Dense
	k := s.oracle.space.Len()
	eigen.Factorize(mat.NewSymDense(k, mat.DenseCopyOf(s.oracle.space.Stiffness()).RawMatrix().Data), true)
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	rows.Apply(func(i, _ int, v float64) float64 { return v * math.Sqrt(max(values[i], 0)) / length }, vectors.T())
	x, shift := s.oracle.design(&rows, nil)
	floats.Scale(-1, shift)
	var stacked mat.Dense
	stacked.Stack(s.oracle.l, x)
	s.oracle.l, s.oracle.target = &stacked, mat.NewVecDense(2*k, append(s.oracle.target.RawVector().Data, shift...))

	want, model := s.oracle.solve(s.psi, s.w, s.c["z"], s.c["d"], lambda), fit(t, s.data, "z ~ w1 + w2", s.options)
	nearOne(t, "edf", model.Summary().EDF, want.edf, 1e-7)
	s.checkPredictions(t, model, want, inference.Bayesian, want.bayesian)
	s.checkPredictions(t, model, want, inference.Frequentist, want.frequentist)
}

// A factor of many levels is held sparsely, and must give what its columns would.
func TestFactorOfManyLevelsEqualsItsColumns(t *testing.T) {
	const n, levels = 300, 50
	rng := rand.New(rand.NewPCG(6, 1))
	square := domainOf(rectangle(0, 0, 1, 1))
	sites := scatter(rng, square, levels)
	for name, test := range map[string]struct {
		places []mesh.Point
		lambda float64
	}{
		"crossed":                       {scatter(rng, square, n), 0.01},
		"each at one place":             {slices.Repeat(sites, n/levels), 0.01},
		"with hardly any penalty":       {slices.Repeat(sites, n/levels), 1e-9},
		"with a criterion that is flat": {slices.Repeat(sites, n/levels), 0},
	} {
		c, formula := survey(rng, test.places, 0.3), "z ~ w1"
		var zeros []string
		for level := 1; level < levels; level++ {
			column := fmt.Sprintf("is%02d", level)
			c = c.with(column, func(i int) float64 { return float64(1 - min(1, (i+levels-level)%levels)) })
			formula, zeros = formula+" + "+column, append(zeros, column)
		}
		data := c.table(labels("g", n, func(i int) string { return fmt.Sprintf("L%02d", i%levels) }))
		o := ssr.Options{Domain: square, Nodes: 100, Lambda: test.lambda, Criterion: inference.GCV, Weights: "d"}
		got, want := fit(t, data, "z ~ w1 + g", o), fit(t, data, formula, o)
		beta, se := estimates(got.Summary())
		wantBeta, wantSE := estimates(want.Summary())
		near(t, name+": β", beta, wantBeta, 1e-5)
		near(t, name+": se", se, wantSE, 1e-5)
		near(t, name+": covariance", mat.DenseCopyOf(got.Covariance()).RawMatrix().Data, mat.DenseCopyOf(want.Covariance()).RawMatrix().Data, 1e-5)
		nearOne(t, name+": F", got.Summary().Tests[0].F, must(want.Test(must(want.ParseHypothesis(strings.Join(zeros, ","))))).F, 1e-5)
		nearOne(t, name+": contrast", must(got.Test(must(got.ParseHypothesis("gL07 = w1")))).F, must(want.Test(must(want.ParseHypothesis("is07 = w1")))).F, 1e-5)
	}
}

// fleet returns rows with a curve, a varying coefficient, and an effect for each of 12 vessels.
func fleet(seed uint64, n int) (columns, frame.Column) {
	rng := rand.New(rand.NewPCG(seed, 2))
	c := survey(rng, scatter(rng, islands(), n), 0.3)
	return c.with("z", func(i int) float64 {
		return c["z"][i] + math.Sin(2*c["w2"][i]) + c["w1"][i]*c["x"][i] + math.Cos(float64(i%12*(i%12)))/2
	}), labels("vessel", n, func(i int) string { return fmt.Sprint("v", i%12) })
}

func TestPredictionOfTerms(t *testing.T) {
	c, vessels := fleet(1, 400)
	model := fit(t, c.table(vessels), "z ~ d + s(w2) + (1 | vessel) + vary(w1) + offset(y)", ssr.Options{Domain: islands(), Nodes: 150})
	summary := model.Summary()
	at := columns{"x": {0.2, 0.2, 0.2}, "y": {0.3, 0.3, 0.3}, "w1": {2, 2, 2}, "w2": {3, 3, 3}, "d": {1, 1, 1}}
	p := must(model.Predict(t.Context(), at.table(frame.Text("vessel", []string{"v1", "new", ""})), ssr.PredictOptions{Terms: true}))
	sum := p.Field[0] + at["y"][0]
	var names []string
	for _, term := range p.Terms {
		sum, names = sum+term.Values[0], append(names, term.Name)
	}
	nearOne(t, "the sum of the terms", sum, p.Fit[0], 1e-12)
	if want := []string{"effect(d)", "s(w2)", "(1 | vessel)", "vary(w1)"}; !slices.Equal(names, want) || !math.IsNaN(p.Fit[2]) {
		t.Fatalf("the terms are %q, want %q; with no vessel the fit is %g", names, want, p.Fit[2])
	}
	vessel, sd := must(model.RandomEffects(t.Context(), "(1|vessel)", ssr.PredictOptions{}))[1], summary.Terms[1].SD
	layer := must(model.Surface(t.Context(), at["x"], at["y"], ssr.PredictOptions{Layer: "vary(w1)"}))
	near(t, "each term by itself",
		[]float64{p.Terms[0].SE[0], p.Terms[2].Values[0], p.Terms[2].SE[0], p.Terms[2].Values[1], p.Terms[2].SE[1], p.Terms[3].Values[0], p.Terms[3].SE[0]},
		[]float64{summary.Coefficients[0].SE, vessel.Estimate, vessel.SE, 0, sd, 2 * layer.Field[0], 2 * layer.FieldSE[0]}, 1e-9)

	// A new vessel has the effect's variance. With no column, only a new observation has it.
	typical := must(model.Predict(t.Context(), at.table(), ssr.PredictOptions{}))
	near(t, "a new vessel", []float64{p.Fit[1], p.FitSE[1], p.PredUpper[1]}, []float64{typical.Fit[0], math.Hypot(typical.FitSE[0], sd), typical.PredUpper[0]}, 1e-9)
	if !mentions(typical.Notes, "(1 | vessel) is left out") || !mentions(p.Notes, "the fit did not") {
		t.Errorf("the notes are %q and %q", typical.Notes, p.Notes)
	}
}

func TestLogLikelihoodIsThatOfTheFittedValues(t *testing.T) {
	c, vessels := fleet(2, 200)
	rng := rand.New(rand.NewPCG(2, 2))
	c = c.with("count", func(i int) float64 { return distuv.Poisson{Lambda: math.Exp(c["z"][i] / 2), Src: rng}.Rand() })
	o := ssr.Options{Domain: islands(), Nodes: 100, Criterion: inference.REML, Weights: "d"}
	model, want := fit(t, c.table(vessels), "z ~ s(w2)", o), 0.0
	for i, mu := range model.Observations().Fitted {
		want += distuv.Normal{Mu: mu, Sigma: math.Sqrt(model.Summary().Deviance / 200 / c["d"][i])}.LogProb(c["z"][i])
	}
	s := model.Summary()
	near(t, "normal", []float64{s.LogLikelihood, s.AIC}, []float64{want, 2 * (s.EDF + 1 - want)}, 1e-10)

	o.Family, o.Weights = ssr.Poisson, ""
	model, want = fit(t, c.table(vessels), "count ~ (1 | vessel)", o), 0
	for i, mu := range model.Observations().Fitted {
		want += distuv.Poisson{Lambda: mu}.LogProb(c["count"][i])
	}
	s = model.Summary()
	near(t, "Poisson", []float64{s.LogLikelihood, s.AIC}, []float64{want, 2 * (s.EDF - want)}, 1e-10)
}

func TestFaultsOfTermsNameTheTerm(t *testing.T) {
	c, vessels := fleet(3, 120)
	c = c.with("few", func(i int) float64 { return float64(i % 6) }).with("one", func(int) float64 { return 7 }).with("id", func(i int) float64 { return float64(i) })
	data := c.table(vessels, labels("ship", 120, func(i int) string { return fmt.Sprint("s", (i+5)%12) }))
	for _, test := range []struct {
		right string
		kind  error
		says  string
	}{
		{"s(few)", ssr.ErrValue, "s(few) needs 10 distinct values for its 10 knots, and few has only 6; give k = 6"},
		{"s(one, k = 3)", ssr.ErrValue, "s(one) needs 3"},
		{"s(few, k = 4, by = vessel)", ssr.ErrValue, "s(few):vesselv0 needs at least 3"},
		{"w2 + s(w2)", ssr.ErrCollinear, "s(w2) repeats w2"},
		{"s(w2) + s(2*w2 + 1, k = 5)", ssr.ErrCollinear, "s(2 * w2 + 1) repeats s(w2)"},
		{"w1 + vary(w1)", ssr.ErrCollinear, "vary(w1) repeats w1"},
		{"vary(w1) + vary(w1 + 1)", ssr.ErrCollinear, "vary(w1 + 1) repeats vary(w1)"},
		{"vary(one)", ssr.ErrCollinear, "vary(one) cannot be told from the surface"},
		{"vessel + (1 | vessel)", ssr.ErrCollinear, "(1 | vessel) repeats vessel"},
		{"(1 | vessel) + (1 | ship)", ssr.ErrCollinear, "(1 | ship) repeats (1 | vessel)"},
		{"(0 + w1 | vessel) + (0 + 2*w1 | vessel)", ssr.ErrCollinear, "repeats (0 + w1 | vessel)"},
		{"(1 | I(x > 1.1))", ssr.ErrCollinear, "(1 | I(x > 1.1)) is constant within each separate part"},
		{"(1 | one)", ssr.ErrValue, "(1 | one) has only one level"},
		{"(1 | id)", ssr.ErrCollinear, "(1 | id) has a level for each row"},
		{"vary(vessel)", frame.ErrNotNumber, "vary(vessel) needs a number"},
		{"(w1 | vessel)", ssr.ErrFormula, "(0 + w | vessel)"},
		{"s(x, y)", ssr.ErrFormula, "one variable"},
		{"s(w2, k = 2)", ssr.ErrFormula, "from 3 to"},
	} {
		_, err := ssr.Fit(t.Context(), data, "z ~ "+test.right, ssr.Options{Domain: islands(), Nodes: 60})
		if !errors.Is(err, test.kind) || !strings.Contains(err.Error(), test.says) {
			t.Errorf("%s: error = %v, want %v with %q", test.right, err, test.kind, test.says)
		}
	}
}

func TestTermsDrawTheirRemarks(t *testing.T) {
	c, vessels := fleet(4, 400)
	c = c.with("fast", func(i int) float64 { return c["z"][i] + 5*math.Sin(4*c["d"][i]) }).with("year", func(i int) float64 { return 2000 + float64(i%11) })
	data := c.table(vessels, labels("a", 400, func(i int) string { return soilOf(i / 5) }), labels("area", 400, func(i int) string { return soilOf(i / 7) }))
	for formula, remark := range map[string]string{
		"fast ~ s(d, k = 5)":            "s(d) has 4.0 degrees of freedom of a possible 4",
		"z ~ area + s(w2, by = a)":      "add a to the formula",
		"z ~ factor(a) + s(w2, by = a)": "",
		"z ~ vary(year)":                "centre it, as in vary(year -2005.0)",
		`z ~ s(w2, bs = "cc")`:          "s(w2) has no period",
	} {
		warnings := fit(t, data, formula, ssr.Options{Domain: islands(), Nodes: 200, Criterion: inference.REML}).Summary().Warnings
		if remark == "" && mentions(warnings, "centred") || remark != "" && !mentions(warnings, remark) {
			t.Errorf("%s: the warnings are %q, want %q", formula, warnings, remark)
		}
	}

	// Each pair of rows is the same but for g, so g has no effect at all.
	twice := columns{}
	for name, values := range c {
		twice[name] = slices.Concat(values, values)
	}
	s := fit(t, twice.table(labels("g", 800, func(i int) string { return fmt.Sprint(i / 400) })), "z ~ (1 | g)", ssr.Options{Domain: islands(), Nodes: 200, Criterion: inference.REML}).Summary()
	if term := s.Terms[0]; !mentions(s.Notes, "(1 | g) has vanished") || term.P != 1 || !(term.EDF < 1e-4) {
		t.Errorf("the term is %+v, with the notes %q", term, s.Notes)
	}
}

// Far from zero, w times a field can stand in for the surface. The test must let the
// surface take that back, and must not depend on a λ that was given.
func TestPValueIsThatOfTheTermItself(t *testing.T) {
	square, small := domainOf(rectangle(0, 0, 1, 1)), 0
	o := ssr.Options{Domain: square, Nodes: 80, Criterion: inference.REML}
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 4))
		c := survey(rng, scatter(rng, square, 200), 0.3)
		if fit(t, c.with("t", func(int) float64 { return 15 + rng.NormFloat64() }).table(), "z ~ w1 + w2 + vary(t)", o).Summary().Terms[0].P < 0.01 {
			small++
		}
	}
	if small > 2 {
		t.Errorf("of 40 terms with no effect, %d have p < 0.01", small)
	}
	c, _ := fleet(5, 200)
	o.Domain = islands()
	free, given := fit(t, c.table(), "z ~ s(w2)", o).Summary().Terms[0], fit(t, c.table(), "z ~ s(w2, lambda = 1e-9)", o).Summary().Terms[0]
	nearOne(t, "log p", math.Log(given.P), math.Log(free.P), 0.05)
}
