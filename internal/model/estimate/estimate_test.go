package estimate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/family"
	"github.com/spatialspline/ssrfit/sparse"
)

const everything = `z ~ soil + s(depth, k = 5) + s(day, bs = "cc", k = 5, period = 365) + (1 | site) + (0 + noise | site) + vary(w)`

// recipes holds every term, and every form of the surface. A new term gets a line.
var recipes = map[string]recipe{
	"plain":                        {formula: "z ~ w"},
	"no covariate":                 {formula: "z ~ 1", tension: true},
	"curve":                        {formula: "z ~ w + s(depth, k = 6)"},
	"curves by a factor":           {formula: "z ~ soil + s(depth, k = 4, by = soil)"},
	"departures from a curve":      {formula: "z ~ soil + s(depth, k = 5) + s(depth, k = 4, by = soil)"},
	"curve by a number":            {formula: "z ~ s(depth, k = 4, by = w)"},
	"random":                       {formula: "z ~ (1 | site) + (0 + w | lot)"},
	"varying":                      {formula: "z ~ vary(w) + vary(noise)"},
	"sparse factor":                {formula: "z ~ w + lot + (1 | site)"},
	"matern":                       {formula: "z ~ w", matern: true},
	"anisotropic matern":           {formula: "z ~ w + (1 | site)", matern: true, anisotropy: true},
	"anisotropy":                   {formula: "z ~ w", anisotropy: true},
	"tension and anisotropy":       {formula: "z ~ w", tension: true, anisotropy: true},
	"conditions":                   {formula: "z ~ s(depth, k = 5)", conditions: true},
	"shapes with conditions":       {formula: "z ~ w", tension: true, anisotropy: true, conditions: true},
	"shapes with drift":            {formula: "z ~ w", tension: true, anisotropy: true, drift: true},
	"moving mass":                  {formula: "z ~ w", softMass: true},
	"areal":                        {formula: everything, areal: true, tension: true},
	"areal factor with conditions": {formula: "z ~ lot", areal: true, conditions: true, anisotropy: true},
	"everything":                   {formula: everything, tension: true, anisotropy: true},
	"poisson":                      {formula: everything, family: family.Poisson, tension: true, anisotropy: true},
	"poisson with conditions":      {formula: "z ~ w", family: family.Poisson, tension: true, anisotropy: true, conditions: true},
	"binomial":                     {formula: everything, family: family.Binomial, matern: true},
	"areal binomial":               {formula: "z ~ w + (1 | site)", family: family.Binomial, areal: true},
	"gamma":                        {formula: everything, family: family.Gamma, anisotropy: true},
}

func eachRecipe(t *testing.T, test func(t *testing.T, m model)) {
	for name, r := range recipes {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, r.simulate(uint64(len(name)), 6, 180))
		})
	}
}

// wander returns a smoother, its parameters, and coordinates for them away from their start.
func wander(t *testing.T, m model, seed uint64) (s *smoother, free []int, x []float64) {
	s, _, err := newSmoother(t.Context(), m.data, m.spec)
	if err != nil {
		t.Fatal(err)
	}
	if l, ok := s.loss.(*likelihood); ok {
		l.observed = true
	}
	rng := rand.New(rand.NewPCG(seed, 1))
	for _, p := range s.parameters {
		x = append(x, coordinate(p, p.Value)+rng.Float64()*2-1)
	}
	return s, s.free(), x
}

func TestGradientIsThatOfTheCriterion(t *testing.T) {
	eachRecipe(t, func(t *testing.T, m model) {
		s, free, x := wander(t, m, 1)
		at := must(s.restrictedAt(t.Context(), free, x, nil))
		differences := make([]float64, len(x))
		for k := range x {
			const step = 1e-3
			for _, sign := range []float64{1, -1} {
				moved := slices.Clone(x)
				moved[k] += sign * step
				// The start is of another shape, as in a search. A second fit polishes the first.
				r := must(s.restrictedAt(t.Context(), free, moved, at.solution))
				differences[k] += sign * must(s.restrictedAt(t.Context(), free, moved, r.solution)).Value / (2 * step)
			}
		}
		near(t, "gradient", at.Gradient, differences, 1e-5)
	})
}

// The criterion omits constants, so its changes are compared.
func TestCriterionIsTheDenseRestrictedLikelihood(t *testing.T) {
	eachRecipe(t, func(t *testing.T, m model) {
		var got, want float64
		for seed, sign := range []float64{1, -1} {
			s, free, x := wander(t, m, uint64(seed))
			r := must(s.restrictedAt(t.Context(), free, x, nil))
			got, want = got+sign*r.Value, want+sign*newOracle(m, r.theta).reml()
		}
		near(t, "change in REML", []float64{got}, []float64{want}, 1e-5)
	})
}

// With V the covariance of the data, the information is yᵀP·∂V·P·∂V·Py, where P
// is V⁻¹ less the unpenalised directions. Here Py = Dr, and ∂V·Py is the change in
// the fit of the prior alone under the force XᵀDr, by differences.
func TestInformationIsTheAverageOfObservedAndExpected(t *testing.T) {
	eachRecipe(t, func(t *testing.T, m model) {
		if m.spec.Family != family.Gaussian {
			return
		}
		s, free, x := wander(t, m, 2)
		s.dispersion = 1
		r := must(s.restrictedAt(t.Context(), free, x, nil))
		o := newOracle(m, r.theta)
		fit := o.fit(true)
		b := mat.NewVecDense(len(fit.b), fit.b)
		b.SubVec(b, o.mean)
		force, w := product(o.s, b), mat.NewDense(len(fit.b), len(x), nil)
		for k, p := range s.parameters {
			const step = 1e-4
			column := make([]float64, len(fit.b))
			for _, sign := range []float64{1, -1} {
				theta := slices.Clone(r.theta)
				if theta[k] += sign * step; p.Log {
					theta[k] = r.theta[k] * math.Exp(sign*step)
				}
				moved := newOracle(m, theta)
				var svd mat.SVD
				var yield mat.VecDense
				svd.Factorize(moved.s, mat.SVDThin)
				svd.SolveVecTo(&yield, force.ColView(0), len(fit.b)-moved.nullity)
				yield.AddVec(&yield, moved.mean)
				floats.AddScaled(column, sign/(2*step), yield.RawVector().Data)
			}
			w.SetCol(k, column)
		}
		var p mat.Dense
		p.Sub(fit.gram, product(fit.gram, inverseOf(fit.h), fit.gram))
		near(t, "information", mat.DenseCopyOf(r.Information).RawMatrix().Data, product(w.T(), &p, w).RawMatrix().Data, 1e-4)
	})
}

func (r *Result) theta() (theta []float64) {
	for _, term := range r.Terms {
		for _, p := range term.Parameters {
			theta = append(theta, p.Value)
		}
	}
	return theta
}

func TestFitIsTheDenseFitAtAMinimum(t *testing.T) {
	eachRecipe(t, func(t *testing.T, m model) {
		m.spec.Criterion = inference.REML
		r := must(Fit(t.Context(), m.data, m.spec))
		o := newOracle(m, r.theta())
		want := o.fit(false)
		near(t, "η", r.Eta, want.eta, 1e-6)

		bayesian := inverseOf(want.h)
		smoother, got, edf := product(bayesian, want.gram), make([]float64, len(r.Terms)), make([]float64, len(r.Terms))
		for k, j := range o.term {
			got[j], edf[j] = r.Terms[j].EDF, edf[j]+smoother.At(k, k)
		}
		near(t, "each term's edf", got, edf, 1e-5)
		near(t, "edf, and the sum of the leverages", []float64{r.EDF, floats.Sum(r.Leverage())}, []float64{floats.Sum(edf), floats.Sum(edf)}, 1e-5)
		checkVariances(t, o, r.Posterior, false, bayesian)
		checkVariances(t, o, r.Posterior, true, product(smoother, bayesian))

		s, free, x := wander(t, m, 0)
		for k, v := range r.theta() {
			x[k] = coordinate(s.parameters[k], v)
		}
		best := must(s.restrictedAt(t.Context(), free, x, nil)).Value
		for k, p := range s.parameters {
			for _, step := range []float64{-0.5, -0.05, 0.05, 0.5} {
				moved := slices.Clone(x)
				moved[k] = max(coordinate(p, p.Min), min(x[k]+step, coordinate(p, p.Max)))
				if other := must(s.restrictedAt(t.Context(), free, moved, nil)).Value; !(other > best-1e-4) {
					t.Errorf("REML falls by %g as %s, parameter %d, moves by %g", best-other, p.Name, k, step)
				}
			}
		}
	})
}

// checkVariances tries rows that pair each place with another row's covariates and
// levels, which the graph has not joined, and then the covariance of the effects.
func checkVariances(t *testing.T, o *oracle, q *engine.Posterior, frequentist bool, covariance *mat.Dense) {
	n := len(o.shift)
	shuffled := o.model
	shuffled.rows = slices.Clone(o.rows)
	for j, rows := range o.rows {
		if rows.Sparse != nil && o.terms[j].Block().Pattern == nil {
			start, index := make([]int, n+1), make([]int32, n)
			for i := range index {
				start[i+1], index[i] = i+1, int32((i+7)%n)
			}
			shuffled.rows[j].Sparse = sparse.Product(sparse.New(n, n, start, index, slices.Repeat([]float64{1}, n)), rows.Sparse)
		}
	}
	rows := engine.Join(shuffled.rows)
	x := mat.NewDense(n, len(o.term), nil)
	for j := range o.terms {
		whole := denseRows(shuffled.rows[j], o.terms[j].Block().Size)
		for k, i := range o.index {
			if o.term[k] == j {
				x.SetCol(k, mat.Col(nil, i, whole))
			}
		}
	}
	want, all := make([]float64, n), product(x, covariance, x.T())
	for i := range want {
		want[i] = all.At(i, i)
	}
	near(t, fmt.Sprint("variances, frequentist ", frequentist), must(q.Variances(t.Context(), rows, frequentist)), want, 1e-5)

	first := slices.Index(o.term, 1)
	if first < 0 {
		return
	}
	var places []engine.Coefficient
	next := map[bool]int{false: o.terms[0].Block().Size}
	for _, j := range o.term[first:] {
		border := o.rows[j].Sparse == nil
		places = append(places, engine.Coefficient{Border: border, Index: next[border]})
		next[border]++
	}
	identity := mat.DenseCopyOf(mat.NewDiagDense(len(places), slices.Repeat([]float64{1}, len(places))))
	block := mat.DenseCopyOf(covariance.Slice(first, len(o.term), first, len(o.term)))
	near(t, "covariance", must(q.Covary(t.Context(), places, identity.RawMatrix().Data, len(places), frequentist)), block.RawMatrix().Data, 1e-5)
}

// These are counts, not times. Weak data can leave an anisotropy on a long, flat ridge.
func TestMaternAndTensionTakeAtMostTwelveFactorisations(t *testing.T) {
	for _, r := range []recipe{{matern: true}, {tension: true}, {matern: true, anisotropy: true}, {tension: true, anisotropy: true}} {
		var counts []int
		for seed := range uint64(12) {
			r.formula = "z ~ w"
			m := r.simulate(seed, 20+4*int(seed), 200<<(seed%5))
			counts = append(counts, must(Fit(t.Context(), m.data, m.spec)).Factorisations)
		}
		slices.Sort(counts)
		most := counts[len(counts)-1]
		if r.anisotropy {
			most = counts[len(counts)*3/4]
		}
		if most > 12 || counts[0] < 2 {
			t.Errorf("%+v: the fits took %v factorisations", r, counts)
		}
	}
}

func TestSearchThatGivesUpNamesAParameter(t *testing.T) {
	m := recipes["curve"].simulate(1, 6, 180)
	for steps, want := range map[int]int{1: 1, 0: 0} {
		m.spec.MaxSteps = steps
		unsettled := 0
		for _, term := range must(Fit(t.Context(), m.data, m.spec)).Terms {
			for _, p := range term.Parameters {
				if p.Unsettled {
					unsettled++
				}
			}
		}
		if unsettled != want {
			t.Errorf("with a limit of %d steps, %d parameters are unsettled, want %d", steps, unsettled, want)
		}
	}
}

func TestRatioTailIsThatOfSimulatedRatios(t *testing.T) {
	const draws = 200_000
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		degrees int
		modes   float64
	}{{0, 1}, {0, 24}, {1, 3}, {2, 3}} {
		ratios := make([]float64, draws)
		for i := range ratios {
			x := max(1, distuv.ChiSquared{K: c.modes, Src: rng}.Rand()/c.modes)
			ratios[i] = c.modes * (x - 1 - math.Log(x))
			for range c.degrees {
				ratios[i] += math.Pow(rng.NormFloat64(), 2)
			}
		}
		slices.Sort(ratios)
		for _, p := range []float64{0.3, 0.05, 0.005} {
			if got := ratioTail(ratios[int((1-p)*draws)], c.degrees, c.modes); !(math.Abs(got-p) < 4*math.Sqrt(p/draws)) {
				t.Errorf("%+v: the tail is %g, want %g", c, got, p)
			}
		}
		if far := ratioTail(1000, c.degrees, c.modes); !(far > 0 && far < 1e-200) || ratioTail(0, c.degrees, c.modes) != 1 {
			t.Errorf("%+v: the tail at 1,000 is %g", c, far)
		}
	}
}
