package estimate

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// covariance returns that of the errors, in units of σ², from its definition.
func covariance(data *Data, rho float64) *mat.Dense {
	n := len(data.Y)
	v := mat.NewDense(n, n, nil)
	for i := range n {
		for k, power := i, 1.0; k >= 0; k, power = int(data.Previous()[k]), power*rho {
			v.Set(i, k, power/math.Sqrt(data.Weight(i)*data.Weight(k)))
			v.Set(k, i, v.At(i, k))
		}
	}
	return v
}

// generalised is the dense fit by generalised least squares.
type generalised struct {
	b, residual, projection *mat.Dense // The last is V⁻¹ − V⁻¹XH⁻¹XᵀV⁻¹.
	reml, edf, rss, logDetV float64
}

func (o *oracle) generalised(rho float64) (g generalised) {
	v, n := covariance(o.data, rho), len(o.shift)
	precision, z := inverseOf(v), mat.NewDense(n, 1, floats.SubTo(make([]float64, n), o.data.Y, o.shift))
	weighted := product(precision, o.x)
	h, right := product(o.x.T(), weighted), product(weighted.T(), z)
	h.Add(h, o.s)
	right.Add(right, product(o.s, o.mean))
	g.b, g.projection = product(inverseOf(h), right), product(weighted, inverseOf(h), weighted.T())
	g.edf = mat.Trace(product(g.projection, v))
	g.projection.Sub(precision, g.projection)
	z.Sub(z, product(o.x, g.b))
	g.residual, g.rss = z, product(z.T(), precision, z).At(0, 0)
	var excess mat.Dense
	excess.Sub(g.b, o.mean)
	logDetH, _ := mat.LogDet(h)
	g.logDetV, _ = mat.LogDet(v)
	g.reml = float64(n-o.nullity)*math.Log(g.rss+product(excess.T(), o.s, &excess).At(0, 0)) + logDetH + g.logDetV - o.logPdet
	return g
}

func TestSerialErrorsAreGeneralisedLeastSquares(t *testing.T) {
	for name, r := range map[string]recipe{
		"plain":      {formula: "z ~ 1"},
		"everything": {formula: everything, tension: true},
		"conditions": {formula: "z ~ w", conditions: true},
		"areal":      {formula: "z ~ w + (1 | site)", areal: true, conditions: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r.serial = true
			m := r.simulate(3, 6, 120)
			s, free, x := wander(t, m, 1)
			last := len(x) - 1
			x[last] = 0.6
			dense := func(k int, step float64) float64 {
				moved := slices.Clone(x)
				moved[k] += step
				theta := s.thetaAt(free, moved)
				return newOracle(m, theta).generalised(theta[last]).reml
			}
			differences := make([]float64, len(x))
			for k := range x {
				differences[k] = (dense(k, 1e-4) - dense(k, -1e-4)) / 2e-4
			}
			at := must(s.restrictedAt(t.Context(), free, x, nil))
			near(t, "gradient", at.Gradient, differences, 1e-5)

			// The working variates of ρ and of the surface's λ are ∂V·V⁻¹r and −X(b − mean).
			s.dispersion = 1
			at = must(s.restrictedAt(t.Context(), free, x, nil))
			o := newOracle(m, at.theta)
			g := o.generalised(0.6)
			var change, surface mat.Dense
			change.Sub(covariance(m.data, 0.6+1e-5), covariance(m.data, 0.6-1e-5))
			change.Scale(1/2e-5, &change)
			surface.Apply(func(k, _ int, b float64) float64 { return (o.mean.AtVec(k) - b) * float64(1-min(o.term[k], 1)) }, g.b)
			variate := product(&change, inverseOf(covariance(m.data, 0.6)), g.residual)
			half := product(variate.T(), g.projection)
			near(t, "information", []float64{at.Information.At(last, last), at.Information.At(0, last)},
				[]float64{product(half, variate).At(0, 0), product(half, o.x, &surface).At(0, 0)}, 1e-6)

			fit := must(Fit(t.Context(), m.data, m.spec))
			g, n := newOracle(m, fit.theta()).generalised(fit.Correlation.Value), float64(len(fit.Eta))
			near(t, "residuals", floats.SubTo(make([]float64, len(fit.Eta)), m.data.Y, fit.Eta), g.residual.RawMatrix().Data, 1e-6)
			near(t, "edf, σ², log likelihood", []float64{fit.EDF, fit.Dispersion, fit.LogLikelihood},
				[]float64{g.edf, g.rss / (n - g.edf), -(n*math.Log(2*math.Pi*g.rss/n) + n + g.logDetV) / 2}, 1e-7)
		})
	}
}
