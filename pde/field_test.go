package pde_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/internal/geometry/lattice"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/pde"
)

// spectral returns C̃^−½ g(M) C̃^−½, from a dense eigendecomposition of M.
func spectral(s *fem.Space, g func(mu float64) float64) *mat.Dense {
	lumped, r1, n := must(s.LumpedMass()), s.Stiffness(), s.Len()
	m := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			m.SetSym(i, j, r1.At(i, j)/math.Sqrt(lumped[i]*lumped[j]))
		}
	}
	var eigen mat.EigenSym
	var half, result mat.Dense
	eigen.Factorize(m, true)
	eigen.VectorsTo(&half)
	mu := eigen.Values(nil)
	half.Apply(func(i, k int, v float64) float64 { return v * math.Sqrt(g(mu[k])/lumped[i]) }, &half)
	result.Mul(&half, half.T())
	return &result
}

// forEachField runs test on small fields of every kind, with their covariances.
func forEachField(t *testing.T, test func(t *testing.T, s *fem.Space, f *pde.Field, covariance *mat.Dense)) {
	for _, s := range []*fem.Space{fem.NewSpace(lattice.Square(6, 0.15), fem.Linear), fem.NewSpace(lattice.Square(3, 0.15), fem.Bubble)} {
		for nu := 1.0; nu <= 3; nu++ {
			t.Run(fmt.Sprint(s.Element(), "/ν=", nu), func(t *testing.T) {
				kappa2 := 8 * nu / (0.7 * 0.7)
				f := must(pde.NewMatern(t.Context(), s, pde.Matern{Range: 0.7, SD: 3, Smoothness: int(nu)}))
				test(t, s, f, spectral(s, func(mu float64) float64 {
					return 9 * 4 * math.Pi * nu * math.Pow(kappa2, nu) / math.Pow(kappa2+mu, nu+1)
				}))
			})
		}
		for _, p := range [][]float64{{2}, {2, 0.5}, {1, -0.02, 0.001}, {1, 0, 0, 1e-4}} {
			t.Run(fmt.Sprint(s.Element(), "/", p), func(t *testing.T) {
				test(t, s, must(pde.NewField(t.Context(), s, p)), spectral(s, func(mu float64) float64 {
					var sum float64
					for k, c := range p {
						sum += c * math.Pow(mu, float64(k))
					}
					return 1 / sum
				}))
			})
		}
	}
}

func TestFieldAgainstDense(t *testing.T) {
	forEachField(t, func(t *testing.T, s *fem.Space, f *pde.Field, covariance *mat.Dense) {
		var identity mat.Dense
		identity.Mul(f.Precision(), covariance)
		for i, v := range must(f.Variances(t.Context())) {
			near(t, "variance ratio", v/covariance.At(i, i), 1, 1e-7)
			identity.Set(i, i, identity.At(i, i)-1)
		}
		near(t, "|QΣ − I|", mat.Norm(&identity, 1), 0, 1e-6)

		loc := mesh.Location{Triangle: 7, U: 0.2, V: 0.5}
		psi := mat.NewVecDense(s.Len(), mat.Row(nil, 0, s.Basis(1, func(int) mesh.Location { return loc })))
		var want mat.VecDense
		want.MulVec(covariance, psi)
		near(t, "covariance error", floats.Distance(f.Covariance(loc), want.RawVector().Data, 2)/want.Norm(2), 0, 1e-10)
		near(t, "variance ratio at a point", must(f.VariancesAt(t.Context(), []mesh.Location{loc}))[0]/mat.Dot(&want, psi), 1, 1e-7)
	})
}

func TestSamplesHaveTheExactMoments(t *testing.T) {
	forEachField(t, func(t *testing.T, s *fem.Space, f *pde.Field, covariance *mat.Dense) {
		const draws = 4000
		rng, x := rand.New(rand.NewPCG(5, 6)), mat.NewDense(draws, s.Len(), nil)
		for k := range draws {
			f.SampleTo(x.RawRowView(k), rng)
		}
		var products mat.Dense
		products.Mul(x.T(), x)
		// Five standard errors allow for some 30,000 comparisons.
		for i := range s.Len() {
			near(t, "mean", mat.Sum(x.ColView(i))/draws, 0, 5*math.Sqrt(covariance.At(i, i)/draws))
			for j := range i + 1 {
				c := covariance.At(i, j)
				near(t, "covariance", products.At(i, j)/draws, c, 5*math.Sqrt((c*c+covariance.At(i, i)*covariance.At(j, j))/draws))
			}
		}
		again := make([]float64, s.Len())
		if f.SampleTo(again, rand.New(rand.NewPCG(5, 6))); !floats.Equal(again, x.RawRowView(0)) {
			t.Error("one seed gave two draws")
		}
	})
}

func TestMaternCovariance(t *testing.T) {
	// From R's besselK.
	for nu, want := range [][]float64{
		{0.99999964853795154, 0.66763067397372200, 0.13966747401529311, 1.3418653466405557e-14},
		{0.99999996000001401, 0.75083678787920560, 0.13921140423589790, 3.0870665209244430e-19},
		{0.99999997000000085, 0.78107590300335628, 0.13817997411768218, 1.3153263656517381e-22},
	} {
		m := pde.Matern{Range: 10, SD: 2, Smoothness: nu + 1}
		for k, d := range []float64{1e-3, 3, 10, 120} {
			near(t, "covariance ratio", m.Covariance(d)/(4*want[k]), 1, 1e-13)
		}
		near(t, "variance", m.Covariance(0), 4, 0)
		near(t, "covariance at infinity", m.Covariance(math.Inf(1)), 0, 0)
	}
}

// reflected returns the covariance of p and q on the unit square with no flux
// through its sides, as the sum over the mirror images of q.
func reflected(m pde.Matern, p, q mesh.Point) (sum float64) {
	for n := math.Ceil(3 * m.Range); n >= -math.Ceil(3*m.Range); n-- {
		for k := math.Ceil(3 * m.Range); k >= -math.Ceil(3*m.Range); k-- {
			for _, sign := range [][2]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
				sum += m.Covariance(math.Hypot(2*n+sign[0]*q.X-p.X, 2*k+sign[1]*q.Y-p.Y))
			}
		}
	}
	return sum
}

func TestMaternConverges(t *testing.T) {
	points := []mesh.Point{{X: 0.503, Y: 0.491}, {X: 0.61, Y: 0.55}, {X: 0.5, Y: 0}, {X: 0, Y: 1}}
	for element, cells := range map[fem.Element]int{fem.Linear: 32, fem.Bubble: 16} {
		for nu := 1; nu <= 3; nu++ {
			m := pde.Matern{Range: 0.3, SD: 1, Smoothness: nu}
			worst := func(n int) (e float64) {
				s := fem.NewSpace(lattice.Square(n, 0), element)
				f := must(pde.NewMatern(t.Context(), s, m))
				for _, p := range points {
					from, _ := s.Mesh().Locate(p)
					covariance := f.Covariance(from)
					for _, q := range points {
						to, _ := s.Mesh().Locate(q)
						e = max(e, math.Abs(s.Value(covariance, to)-reflected(m, p, q))/reflected(m, p, p))
					}
				}
				return e
			}
			if coarse, fine := worst(cells), worst(4*cells); !(fine < 0.005 && fine < coarse/6) {
				t.Errorf("%v, ν = %d: the error falls from %.2g to %.2g", element, nu, coarse, fine)
			}
		}
	}
}

// The precision's condition number is here up to 1e22.
func TestVariancesWhenTheRangeSpansManyEdges(t *testing.T) {
	for _, s := range []*fem.Space{fem.NewSpace(lattice.Square(100, 0), fem.Linear), fem.NewSpace(lattice.Square(40, 0.15), fem.Bubble)} {
		for nu := 1; nu <= 3; nu++ {
			m, p := pde.Matern{Range: 8, SD: 1, Smoothness: nu}, mesh.Point{X: 0.3, Y: 0.6}
			f := must(pde.NewMatern(t.Context(), s, m))
			loc, _ := s.Mesh().Locate(p)
			got := must(f.VariancesAt(t.Context(), []mesh.Location{loc}))[0]
			near(t, "ratio to solves", got/s.Value(f.Covariance(loc), loc), 1, 1e-5)
			near(t, "ratio to the formula", got/reflected(m, p, p), 1, 1e-5)
		}
	}
}

func TestFieldRefusals(t *testing.T) {
	s := fem.NewSpace(lattice.Square(8, 0.1), fem.Linear)
	for want, m := range map[string]pde.Matern{
		"range is 0":            {SD: 1},
		"range is NaN":          {Range: math.NaN(), SD: 1},
		"deviation is -2":       {Range: 1, SD: -2},
		"deviation is +Inf":     {Range: 1, SD: math.Inf(1)},
		"smoothness is 4":       {Range: 1, SD: 1, Smoothness: 4},
		"beyond floating-point": {Range: 1e-200, SD: 1},
		"1e+09 is too long":     {Range: 1e9, SD: 1},
	} {
		if _, err := pde.NewMatern(t.Context(), s, m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: error = %v, want %q", m, err, want)
		}
	}
	for want, polynomials := range map[error][][]float64{
		pde.ErrParameter: {nil, {0, 1}, {1, math.NaN()}},
		pde.ErrSingular:  {{1, -1}, {1, 0, 0, 0, 1e6}},
	} {
		for _, p := range polynomials {
			if _, err := pde.NewField(t.Context(), s, p); !errors.Is(err, want) {
				t.Errorf("%v: error = %v, want %v", p, err, want)
			}
		}
	}
	if _, err := pde.NewMatern(t.Context(), fem.NewSpace(s.Mesh(), fem.Quadratic), pde.Matern{Range: 1, SD: 1}); !errors.Is(err, fem.ErrNotLumpable) {
		t.Errorf("error = %v, want ErrNotLumpable", err)
	}
}

func BenchmarkMatern(b *testing.B) {
	s, m := fem.NewSpace(lattice.Square(315, 0.15), fem.Linear), pde.Matern{Range: 0.2, SD: 1}
	b.Run("new", func(b *testing.B) {
		for b.Loop() {
			must(pde.NewMatern(b.Context(), s, m))
		}
	})
	b.Run("new and variances", func(b *testing.B) {
		for b.Loop() {
			must(must(pde.NewMatern(b.Context(), s, m)).Variances(b.Context()))
		}
	})
	b.Run("sample", func(b *testing.B) {
		f, x, rng := must(pde.NewMatern(b.Context(), s, m)), make([]float64, s.Len()), rand.New(rand.NewPCG(1, 1))
		for b.Loop() {
			f.SampleTo(x, rng)
		}
	})
}
