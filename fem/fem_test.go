package fem

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/internal/geometry/lattice"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/sparse"
)

func forEachElement(t *testing.T, m *mesh.Mesh, test func(t *testing.T, s *Space)) {
	for _, e := range []Element{Linear, Quadratic, Bubble} {
		t.Run(e.String(), func(t *testing.T) { test(t, NewSpace(m, e)) })
	}
}

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.16g, want %.16g", name, got, want)
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func nodal(s *Space, f Func) []float64 {
	values := make([]float64, s.Len())
	for i, p := range s.Nodes() {
		values[i] = f(p)
	}
	return values
}

// form returns aᵀMb.
func form(a []float64, m *sparse.Matrix, b []float64) float64 {
	product := make([]float64, len(a))
	m.MulVecTo(product, false, b)
	return floats.Dot(a, product)
}

func monomial(i, j int) Func {
	return func(p mesh.Point) float64 { return math.Pow(p.X, float64(i)) * math.Pow(p.Y, float64(j)) }
}

// powers lists the monomials that a space holds.
func powers(s *Space) [][2]int {
	return [][2]int{{0, 0}, {1, 0}, {0, 1}, {2, 0}, {1, 1}, {0, 2}}[:min(s.element.size, 6)]
}

// moment returns factor·∫xⁱyʲ over the unit square, or 0 if the factor is.
func moment(factor, i, j int) float64 {
	if factor == 0 {
		return 0
	}
	return float64(factor) / float64((i+1)*(j+1))
}

func TestRulesHaveTheirDegrees(t *testing.T) {
	factorial := func(n int) float64 { return math.Gamma(float64(n + 1)) }
	for _, c := range []struct {
		rule              rule
		degree, dimension int
	}{{degree5(), 5, 2}, {degree8(), 8, 2}, {sideRule(1), 9, 1}} {
		for i := range c.degree + 1 {
			for j := range c.degree + 1 - i {
				var mean float64
				for _, q := range c.rule {
					mean += q.weight * monomial(i, j)(mesh.Point{X: q.at[1], Y: q.at[2]})
				}
				near(t, "mean", mean, factorial(c.dimension)*factorial(i)*factorial(j)/factorial(i+j+c.dimension), 1e-15)
			}
		}
	}
}

func TestNumberingIsStable(t *testing.T) {
	s := NewSpace(lattice.Square(1, 0), Bubble)
	for k, want := range [][]int32{{0, 1, 3, 4, 5, 6, 9}, {0, 3, 2, 6, 7, 8, 10}} {
		if got := s.TriangleNodes(k); !slices.Equal(got, want) {
			t.Errorf("triangle %d has nodes %v, want %v", k, got, want)
		}
	}
}

func TestBasisIsNodal(t *testing.T) {
	forEachElement(t, lattice.Square(3, 0.15), func(t *testing.T, s *Space) {
		psi := s.Basis(s.Len(), func(i int) mesh.Location {
			loc, _ := s.Mesh().Locate(s.Nodes()[i])
			return loc
		})
		if !mat.EqualApprox(psi, sparse.Diagonal(nodal(s, monomial(0, 0))), 1e-13) {
			t.Error("Ψ at the nodes is not the identity")
		}
	})
}

func TestBasisReproducesPolynomials(t *testing.T) {
	forEachElement(t, lattice.Square(4, 0.15), func(t *testing.T, s *Space) {
		rng := rand.New(rand.NewPCG(1, 1))
		locations := make([]mesh.Location, 10000)
		for i := range locations {
			locations[i], _ = s.Mesh().Locate(mesh.Point{X: rng.Float64(), Y: rng.Float64()})
		}
		psi := s.Basis(len(locations), func(i int) mesh.Location { return locations[i] })
		got := make([]float64, len(locations))
		for _, p := range powers(s) {
			f := nodal(s, monomial(p[0], p[1]))
			psi.MulVecTo(got, false, f)
			for i, loc := range locations {
				want := monomial(p[0], p[1])(s.Mesh().At(loc))
				near(t, "Ψf", got[i], want, 1e-14)
				near(t, "Value", s.Value(f, loc), want, 1e-14)
			}
		}
		var buffer [7]float64
		if n := testing.AllocsPerRun(10, func() { s.BasisTo(buffer[:0], locations[0]) }); n > 0 {
			t.Errorf("BasisTo allocates %g times", n)
		}
		nodes, values := s.BasisTo(nil, locations[0])
		for a, j := range nodes {
			near(t, "BasisTo", values[a], psi.At(0, int(j)), 0)
		}
	})
}

func TestMatricesIntegratePolynomials(t *testing.T) {
	op := Operator{
		Diffusion: func(p mesh.Point) Tensor { return Tensor{XX: 2 + p.X, XY: p.Y, YY: 3} },
		Advection: func(p mesh.Point) (bx, by float64) { return p.Y, -2 },
		Reaction:  monomial(2, 1),
	}
	forEachElement(t, lattice.Square(3, 0.15), func(t *testing.T, s *Space) {
		r0, r1, operator, load := s.Mass(), s.Stiffness(), must(s.Assemble(op)), must(s.Load(monomial(1, 3)))
		for _, p := range powers(s) {
			a, b, trial := p[0], p[1], nodal(s, monomial(p[0], p[1]))
			near(t, "load", floats.Dot(load, trial), moment(1, a+1, b+3), 1e-14)
			for _, q := range powers(s) {
				c, d, test := q[0], q[1], nodal(s, monomial(q[0], q[1]))
				i, j := a+c, b+d
				near(t, "R0", form(test, r0, trial), moment(1, i, j), 1e-14)
				near(t, "R1", form(test, r1, trial), moment(a*c, i-2, j)+moment(b*d, i, j-2), 1e-13)
				diffusion := moment(2*a*c, i-2, j) + moment(a*c+a*d+b*c, i-1, j) + moment(3*b*d, i, j-2)
				advection := moment(a, i-1, j+1) + moment(-2*b, i, j-1)
				near(t, "B", form(test, operator, trial), diffusion+advection+moment(1, i+2, j+1), 1e-13)
			}
		}
		if !mat.Equal(r0, r0.T()) || !mat.Equal(r1, r1.T()) {
			t.Error("R0 or R1 is not symmetric")
		}
		if r0.NNZ() != s.entries() || r1.NNZ() != r0.NNZ() {
			t.Errorf("R0 and R1 store %d and %d entries, want %d", r0.NNZ(), r1.NNZ(), s.entries())
		}
		if !mat.EqualApprox(must(s.Assemble(Operator{Diffusion: Isotropic(monomial(0, 0))})), r1, 1e-13) {
			t.Error("quadrature disagrees with the cotangent formula")
		}
	})
}

func TestBubbleIsIntegratedExactly(t *testing.T) {
	// b = 27xy(1 − x − y) on the unit triangle.
	s := NewSpace(must(mesh.New([]mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 0, Y: 1}}, [][3]int32{{0, 1, 2}})), Bubble)
	near(t, "∫b²", s.Mass().At(6, 6), 81./560, 1e-15)
	near(t, "∫|∇b|²", s.Stiffness().At(6, 6), 81./10, 1e-13)
}

func TestLumpedMassIsRowSums(t *testing.T) {
	forEachElement(t, lattice.Square(3, 0.15), func(t *testing.T, s *Space) {
		lumped, err := s.LumpedMass()
		if s.Element() == Quadratic {
			if !errors.Is(err, ErrNotLumpable) {
				t.Errorf("error = %v, want ErrNotLumpable", err)
			}
			return
		}
		sums := make([]float64, s.Len())
		s.Mass().MulVecTo(sums, false, nodal(s, monomial(0, 0)))
		if !floats.EqualApprox(lumped, sums, 1e-15) {
			t.Errorf("lumped mass = %v, want %v", lumped, sums)
		}
	})
}

func TestSmallPlotAtUTMCoordinates(t *testing.T) {
	m := lattice.Square(8, 0) // eighths stay exact when moved
	far := m.Map(func(p mesh.Point) mesh.Point { return mesh.Point{X: p.X + 612345, Y: p.Y + 5123456} })
	forEachElement(t, m, func(t *testing.T, s *Space) {
		moved := NewSpace(far, s.Element())
		if !mat.Equal(moved.Mass(), s.Mass()) || !mat.Equal(moved.Stiffness(), s.Stiffness()) {
			t.Error("moving the mesh changed R0 or R1")
		}
	})
}

func TestFanWithLongRow(t *testing.T) {
	const n = 500
	vertices, triangles := []mesh.Point{{}}, [][3]int32{}
	for k := range int32(n) {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / n)
		vertices, triangles = append(vertices, mesh.Point{X: cos, Y: sin}), append(triangles, [3]int32{0, 1 + k, 1 + (k+1)%n})
	}
	forEachElement(t, must(mesh.New(vertices, triangles)), func(t *testing.T, s *Space) {
		f := nodal(s, func(p mesh.Point) float64 { return 1 + p.X })
		near(t, "∫|∇f|²", form(f, s.Stiffness(), f), n/2*math.Sin(2*math.Pi/n), 1e-9)
	})
}

func TestBoundaryIntegrals(t *testing.T) {
	forEachElement(t, lattice.Square(3, 0.15), func(t *testing.T, s *Space) {
		all := s.Mesh().Boundary()
		top := slices.DeleteFunc(slices.Clone(all), func(e mesh.Edge) bool { return s.Nodes()[e.From].Y+s.Nodes()[e.To].Y < 2 })
		mass, load := s.BoundaryMass(top), must(s.BoundaryLoad(top, monomial(5, 0)))
		a := func(mesh.Point) Tensor { return Tensor{XX: 2, XY: 0.5, YY: 3} }
		flux, b := must(s.NormalDerivative(all, a)), must(s.Assemble(Operator{Diffusion: a}))
		for _, p := range powers(s) {
			f := nodal(s, monomial(p[0], p[1]))
			near(t, "∫Γ hf", floats.Dot(load, f), moment(1, p[0]+5, 0), 1e-14)
			near(t, "∫Γ f²", form(f, mass, f), moment(1, 2*p[0], 0), 1e-14)

			// Green's identity: (B − Rνᵀ)f = −∫∇·(A∇f) ψ, and here ∇·(A∇f) is constant.
			divergence := map[[2]int]float64{{2, 0}: 4, {1, 1}: 1, {0, 2}: 6}[p]
			got, want := make([]float64, s.Len()), must(s.Load(func(mesh.Point) float64 { return -divergence }))
			sparse.Sum(1, b, -1, flux.Transpose()).MulVecTo(got, false, f)
			near(t, "Green's residual", floats.Distance(got, want, 2), 0, 1e-12)
		}
	})
}

func TestErrorNorms(t *testing.T) {
	forEachElement(t, lattice.Square(3, 0.15), func(t *testing.T, s *Space) {
		f := nodal(s, monomial(1, 0))
		near(t, "L2", s.L2Error(f, func(p mesh.Point) float64 { return p.X + p.Y*p.Y*p.Y }), math.Sqrt(1./7), 1e-14)
		near(t, "H1", s.H1Error(f, func(p mesh.Point) (ux, uy float64) { return 1, 3 * p.Y * p.Y }), math.Sqrt(9./5), 1e-14)
	})
}

func TestBadCoefficientsAreLocated(t *testing.T) {
	s := NewSpace(lattice.Square(4, 0), Linear)
	beyond := func(bad float64) Func {
		return func(p mesh.Point) float64 {
			if p.X > 0.75 {
				return bad
			}
			return 1
		}
	}
	assemble := func(op Operator) error {
		_, err := s.Assemble(op)
		return err
	}
	_, loadErr := s.Load(beyond(math.NaN()))
	_, edgeErr := s.BoundaryLoad(s.Mesh().Boundary(), beyond(math.Inf(-1)))
	_, fluxErr := s.NormalDerivative(s.Mesh().Boundary(), Isotropic(beyond(math.Inf(1))))
	for want, err := range map[string]error{
		"diffusion is [-1 0; 0 -1]":     assemble(Operator{Diffusion: Isotropic(beyond(-1))}),
		"diffusion is [2 2; 2 2]":       assemble(Operator{Diffusion: func(p mesh.Point) Tensor { return Tensor{2, beyond(2)(p), 2} }}),
		"advection is (0, NaN)":         assemble(Operator{Advection: func(p mesh.Point) (_, _ float64) { return 0, beyond(math.NaN())(p) }}),
		"reaction is +Inf":              assemble(Operator{Reaction: beyond(math.Inf(1))}),
		"forcing is NaN":                loadErr,
		"boundary value is -Inf":        edgeErr,
		"diffusion is [+Inf 0; 0 +Inf]": fluxErr,
	} {
		var bad *CoefficientError
		if !errors.As(err, &bad) || !(bad.At.X > 0.75) || !strings.Contains(err.Error(), want) {
			t.Errorf("error = %v, want %q at x > 0.75", err, want)
		}
	}
}

func BenchmarkMatrices(b *testing.B) {
	for _, c := range []struct {
		name    string
		cells   int
		element Element
	}{{"linear/1e5", 315, Linear}, {"quadratic/1e5", 158, Quadratic}, {"linear/1e6", 999, Linear}} {
		b.Run(c.name, func(b *testing.B) {
			m := lattice.Square(c.cells, 0.15)
			b.ReportAllocs()
			for b.Loop() {
				s := NewSpace(m, c.element)
				s.Mass()
				s.Stiffness()
			}
		})
	}
}
