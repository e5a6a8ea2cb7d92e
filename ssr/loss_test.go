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

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

// A penalised likelihood is greatest where one step of Fisher scoring stays put.
func TestFamiliesAreFixedPointsOfDenseScoring(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	logistic := func(eta float64) float64 { return 1 / (1 + math.Exp(-eta)) }
	families := []struct {
		family                ssr.Family
		draw                  func(eta float64) float64
		link, slope, variance func(mu float64) float64
	}{
		{ssr.Poisson, func(eta float64) float64 { return distuv.Poisson{Lambda: 5 * math.Exp(eta), Src: rng}.Rand() },
			math.Log, func(mu float64) float64 { return mu }, func(mu float64) float64 { return mu }},
		{ssr.Binomial, func(eta float64) float64 { return distuv.Binomial{N: 4, P: logistic(eta), Src: rng}.Rand() / 4 },
			func(mu float64) float64 { return math.Log(mu / (1 - mu)) }, func(mu float64) float64 { return mu * (1 - mu) }, func(mu float64) float64 { return mu * (1 - mu) }},
		{ssr.Gamma, func(eta float64) float64 { return distuv.Gamma{Alpha: 2, Beta: 2 / math.Exp(eta), Src: rng}.Rand() },
			math.Log, func(mu float64) float64 { return mu }, func(mu float64) float64 { return mu * mu }},
	}
	for seed, c := range scenarios {
		s := newScenario(t, uint64(seed), c.options, c.vertices, c.across)
		f := families[seed%3]
		t.Run(fmt.Sprint(c.name, "/", f.family), func(t *testing.T) {
			data := s.c.with("z", func(i int) float64 { return f.draw(s.c["z"][i]) }).with("o", func(i int) float64 { return 0.2 * s.c["d"][i] })
			table := data.table()
			if c.across > 0 {
				ids := must(s.data.Strings("id"))
				table = data.table(labels("id", len(ids), func(i int) string { return ids[i] }))
			}
			// A criterion that is named fits the model as it is written.
			if s.options.Family, s.options.Criterion = f.family, inference.GCV; s.options.Matern {
				s.options.Criterion = inference.REML
			}
			model := fit(t, table, "z ~ w1 + w2 + offset(o)", s.options)
			got := model.Summary()
			var eta, working, d []float64
			var pearson float64
			for i, mu := range model.Observations().Fitted {
				eta = append(eta, f.link(mu)-data["o"][i])
				working = append(working, eta[i]+(data["z"][i]-mu)/f.slope(mu))
				d = append(d, data["d"][i]*f.slope(mu)*f.slope(mu)/f.variance(mu))
				pearson += data["d"][i] * (data["z"][i] - mu) * (data["z"][i] - mu) / f.variance(mu)
			}
			want := s.oracle.solve(s.psi, s.w, working, d, got.Lambda)
			near(t, "η", eta, want.fitted, 1e-5)
			nearOne(t, "edf", got.EDF, want.edf, 1e-5)
			dispersion := 1.0
			if f.family == ssr.Gamma {
				dispersion = pearson / (float64(got.N) - want.edf)
			}
			nearOne(t, "dispersion", got.Sigma*got.Sigma, dispersion, 1e-5)
			if !s.options.Matern {
				nearOne(t, "se", got.Coefficients[0].SE, math.Sqrt(dispersion*want.frequentist.At(0, 0)), 1e-5)
			}
		})
	}
}

// At the least pinball loss, the penalty's gradient is Σ dᵢaᵢxᵢ, where aᵢ is τ
// above the fit, τ − 1 below it, and between those on it.
func TestQuantileMeetsTheConditionsOfOptimality(t *testing.T) {
	const lambda = 0.01
	for _, tau := range []float64{0.1, 0.5, 0.8} {
		s := newScenario(t, 2, ssr.Options{Conditions: mixed(), Quantile: tau, Lambda: lambda}, 60, 0)
		model := fit(t, s.data, "z ~ w1 + w2", s.options)
		theta, se := estimates(model.Summary())
		if !math.IsNaN(se[0]) || !mentions(model.Summary().Warnings, "standard errors are left empty") {
			t.Errorf("se = %g, with the warnings %q", se[0], model.Summary().Warnings)
		}
		for _, j := range s.oracle.free {
			p := s.oracle.space.Nodes()[j]
			theta = append(theta, must(model.Surface(t.Context(), []float64{p.X}, []float64{p.Y}, ssr.PredictOptions{})).Field[0])
		}
		var e, gradient mat.VecDense
		e.MulVec(s.oracle.l, mat.NewVecDense(len(theta), theta))
		e.SubVec(&e, s.oracle.target)
		gradient.MulVec(s.oracle.l.T(), &e)
		gradient.ScaleVec(2*lambda, &gradient)

		x, _ := s.oracle.design(s.psi, s.w)
		var onFit []float64
		for i, r := range model.Observations().Residual {
			row := floats.ScaleTo(make([]float64, len(theta)), s.c["d"][i], x.RawRowView(i))
			if math.Abs(r) < 1e-5 {
				onFit = append(onFit, row...)
			} else {
				gradient.AddScaledVec(&gradient, 0.5-tau-math.Copysign(0.5, r), mat.NewVecDense(len(row), row))
			}
		}
		rows := mat.NewDense(len(onFit)/len(theta), len(theta), onFit)
		var a, rest mat.VecDense
		must(0, a.SolveVec(rows.T(), &gradient))
		rest.MulVec(rows.T(), &a)
		near(t, "gradient", rest.RawVector().Data, gradient.RawVector().Data, 1e-4)
		if !(mat.Min(&a) > tau-1-1e-4 && mat.Max(&a) < tau+1e-4) {
			t.Errorf("τ = %g: the multipliers run from %g to %g", tau, mat.Min(&a), mat.Max(&a))
		}
	}
}

func TestQuantileSearchIsNearTheBestLambda(t *testing.T) {
	const tau = 0.8
	rng := rand.New(rand.NewPCG(6, 6))
	square := domainOf(rectangle(0, 0, 1, 1))
	train, fresh := survey(rng, scatter(rng, square, 800), 0.4), survey(rng, scatter(rng, square, 20000), 0.4)
	assess := func(lambda float64) (chosen, loss, below float64) {
		model := fit(t, train.table(), "z ~ w1 + w2", ssr.Options{Domain: square, Nodes: 400, Quantile: tau, Lambda: lambda})
		for i, q := range must(model.Predict(t.Context(), fresh.table(), ssr.PredictOptions{})).Fit {
			r := fresh["z"][i] - q
			loss += max(tau*r, (tau-1)*r)
			if r < 0 {
				below += 1.0 / 20000
			}
		}
		return model.Summary().Lambda, loss, below
	}
	lambda, loss, below := assess(0)
	if !(math.Abs(below-tau) < 0.04) {
		t.Errorf("%.3f of fresh data lie below the %g quantile", below, tau)
	}
	for _, factor := range []float64{0.01, 0.1, 10, 100} {
		if _, other, _ := assess(factor * lambda); !(loss < 1.01*other) {
			t.Errorf("the loss on fresh data is %.1f, but %.1f at %g times λ", loss, other, factor)
		}
	}
}

func TestSeparationIsReported(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	c := survey(rng, scatter(rng, islands(), 200), 0.3)
	c = c.with("n", func(int) float64 { return distuv.Poisson{Lambda: 3, Src: rng}.Rand() })
	soil := labels("soil", 200, func(i int) string { return []string{"clay", "peat", "sand"}[i%3] })
	without := func(level int) columns {
		return c.with("n", func(i int) float64 { return c["n"][i] * float64(min(1, (i+3-level)%3)) })
	}
	for _, test := range []struct {
		data           columns
		formula, blame string
		family         ssr.Family
	}{
		{c, "I(w1 > 0.2) ~ w1 + w2", "w1", ssr.Binomial},
		{without(1), "n ~ w1 + soil", "soilpeat", ssr.Poisson},
		{without(0), "n ~ w1 + soil", "soilpeat, soilsand", ssr.Poisson},
		{without(2), "I(n > 2) ~ soil", "soilsand", ssr.Binomial},
	} {
		for _, lambda := range []float64{0, 0.1} {
			_, err := ssr.Fit(t.Context(), test.data.table(soil), test.formula, ssr.Options{Domain: islands(), Nodes: 200, Family: test.family, Lambda: lambda})
			if !errors.Is(err, ssr.ErrSeparation) || !strings.Contains(err.Error(), test.blame) {
				t.Errorf("%s, λ = %g: error = %v, want separation by %s", test.formula, lambda, err, test.blame)
			}
		}
	}

	// An islet with no counts has no finite level, and tells nothing of the rest.
	c = c.with("n", func(i int) float64 { return c["n"][i] * (0.5 - math.Copysign(0.5, c["x"][i]-1.1)) })
	o := ssr.Options{Mesh: must(mesh.Triangulate(t.Context(), islands(), mesh.Options{Nodes: 200})), Family: ssr.Poisson, Lambda: 0.1}
	got := fit(t, c.table(), "n ~ w1", o).Summary()
	mainland := slices.DeleteFunc(rng.Perm(200), func(i int) bool { return c["x"][i] > 1.1 })
	want := fit(t, c.table().Subset(mainland), "n ~ w1", o).Summary()
	nearOne(t, "β", got.Coefficients[0].Estimate, want.Coefficients[0].Estimate, 1e-9)
	if got.Dropped != 200-len(mainland) || !mentions(got.Warnings, "separation") {
		t.Errorf("dropped %d rows with the warnings %q", got.Dropped, got.Warnings)
	}
}

func TestMaternRangeMinimisesREML(t *testing.T) {
	s := newScenario(t, 11, ssr.Options{Matern: true, Range: 1}, 150, 0)
	s.options.Range = 0
	got := fit(t, s.data, "z ~ w1 + w2", s.options).Summary()
	if got.Selection.Criterion != inference.REML || got.Coefficients[0].Name != "(Intercept)" {
		t.Fatalf("chosen by %s, with %s first", got.Selection.Name, got.Coefficients[0].Name)
	}
	nearOne(t, "field variance", got.FieldSD*got.FieldSD, got.Sigma*got.Sigma*got.Range*got.Range/(32*math.Pi*got.Lambda), 1e-12)

	// The restricted likelihood from the data's covariance, as kriging writes it.
	restricted := func(r, lambda float64) float64 {
		s.options.Range = r
		o := newOracle(s.options, 0)
		var spread, inverse mat.Dense
		must(0, spread.Solve(o.l.T(), s.psi.T()))
		v := product(spread.T(), &spread)
		v.Scale(1/lambda, v)
		w := mat.NewDense(got.N, 3, nil)
		for i := range got.N {
			v.Set(i, i, v.At(i, i)+1/s.c["d"][i])
			w.SetRow(i, []float64{1, s.w[1][i], s.w[2][i]})
		}
		must(0, inverse.Inverse(v))
		z, gram := mat.NewVecDense(got.N, s.c["z"]), product(w.T(), &inverse, w)
		var beta mat.Dense
		must(0, beta.Solve(gram, product(w.T(), &inverse, z)))
		quadratic := mat.Inner(z, &inverse, z) - product(z.T(), &inverse, w, &beta).At(0, 0)
		logDetV, _ := mat.LogDet(v)
		logDetGram, _ := mat.LogDet(gram)
		return float64(got.N-3)*math.Log(quadratic) + logDetV + logDetGram
	}
	best := restricted(got.Range, got.Lambda)
	for _, step := range [][2]float64{{1.03, 1}, {0.97, 1}, {1, 1.03}, {1, 0.97}} {
		if other := restricted(step[0]*got.Range, step[1]*got.Lambda); !(best < other) {
			t.Errorf("REML is %.8f at the fit, and %.8f at %v times its range and λ", best, other, step)
		}
	}
	// The two forms differ by log det D − log det C̃, which no parameter touches.
	for _, d := range s.c["d"] {
		best += math.Log(d)
	}
	for _, m := range must(s.oracle.space.LumpedMass()) {
		best -= math.Log(m)
	}
	nearOne(t, "REML", got.Score, best, 1e-8)
}

// In each of these the criterion can fall without limit as the fit follows the data.
func TestWeakDataDoNotDrawTheSearchToInterpolation(t *testing.T) {
	square, separated := domainOf(rectangle(0, 0, 1, 1)), 0
	defer func() {
		if separated > 1 {
			t.Errorf("%d fits ended in separation", separated)
		}
	}()
	for name, c := range map[string]struct {
		n       int
		options ssr.Options
		draw    func(rng *rand.Rand, f float64) float64
	}{
		"sparse overdispersed counts": {300, ssr.Options{Family: ssr.Poisson, Overdispersed: true}, func(rng *rand.Rand, f float64) float64 {
			return 3 * distuv.Poisson{Lambda: 0.06 * math.Exp(f), Src: rng}.Rand()
		}},
		"few outcomes": {30, ssr.Options{Family: ssr.Binomial}, func(rng *rand.Rand, f float64) float64 {
			return distuv.Bernoulli{P: 1 / (1 + math.Exp(-f)), Src: rng}.Rand()
		}},
		"a short tail": {200, ssr.Options{Quantile: 0.1}, func(rng *rand.Rand, f float64) float64 { return f + 0.5*rng.ExpFloat64() }},
	} {
		for seed := range uint64(8) {
			rng := rand.New(rand.NewPCG(seed, 3))
			points := scatter(rng, square, c.n)
			data := survey(rng, points, 1).with("z", func(i int) float64 { return c.draw(rng, wave(points[i])) })
			c.options.Domain, c.options.Nodes = square, 250
			if seed%2 == 1 && c.options.Quantile == 0 {
				c.options.Criterion = inference.REML
			} else {
				c.options.Criterion = inference.GCV
			}
			model := fit(t, data.table(), "z ~ 1", c.options)
			if c.options.Family == ssr.Binomial && mentions(model.Summary().Warnings, "separation") {
				separated++ // So few outcomes can fall into two clean regions, with no other minimum.
				continue
			}
			field := must(model.Surface(t.Context(), data["x"], data["y"], ssr.PredictOptions{})).Field
			if spread := floats.Max(field) - floats.Min(field); !(spread < 15 && model.Summary().EDF < float64(c.n)/3) {
				t.Errorf("%s, seed %d: edf = %.1f, and the surface spans %.1f for a true 2", name, seed, model.Summary().EDF, spread)
			}
		}
	}
}

func TestQuantileFollowsPreciseDataAndIgnoresAnOutlier(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 3))
	square := domainOf(rectangle(0, 0, 1, 1))
	points, o := scatter(rng, square, 200), ssr.Options{Domain: square, Nodes: 500, Quantile: 0.9}
	for _, sigma := range []float64{0.001, 0} {
		if got := fit(t, survey(rng, points, sigma).table(), "z ~ w1 + w2", o).Summary(); !(got.DevianceExplained > 0.97) {
			t.Errorf("σ = %g: edf = %.1f explains %.3f of the loss", sigma, got.EDF, got.DevianceExplained)
		}
	}
	c := survey(rng, points, 0.1)
	o.Quantile, c["z"][0] = 0.5, 5
	want := fit(t, c.table(), "z ~ w1 + w2", o).Summary()
	c["z"][0] = 999999
	got := fit(t, c.table(), "z ~ w1 + w2", o).Summary()
	nearOne(t, "edf", got.EDF, want.EDF, 0.3)
	nearOne(t, "β", got.Coefficients[0].Estimate, want.Coefficients[0].Estimate, 0.02)
}
