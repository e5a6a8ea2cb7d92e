package boundary

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/internal/geometry/lattice"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/sparse"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// path makes points of x, y, x, y, …
func path(xy ...float64) (points []mesh.Point) {
	for pair := range slices.Chunk(xy, 2) {
		points = append(points, mesh.Point{X: pair[0], Y: pair[1]})
	}
	return points
}

func parseAll(texts ...string) (conditions []Condition) {
	for _, text := range texts {
		conditions = append(conditions, must(Parse(text)))
	}
	return conditions
}

func apply(m *mesh.Mesh, p *gis.Projection, conditions ...Condition) (*Terms, error) {
	return Apply(fem.NewSpace(m, fem.Linear), conditions, Options{Projection: p})
}

func checkLengths(t *testing.T, terms *Terms, err error, tolerance float64, want ...float64) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if got := terms.Lengths[:len(want)]; !floats.EqualApprox(got, want, tolerance) {
		t.Errorf("lengths = %v, want %v", got, want)
	}
}

// A solution of the PDE that lies in the space has no penalty, on any row.
func TestTermsVanishOnASolution(t *testing.T) {
	a := func(mesh.Point) fem.Tensor { return fem.Tensor{XX: 2, XY: 0.5, YY: 1} }
	// f = x² − 2y² + 3 has ∇·(A∇f) = 0, and A∇f = (4x − 2y, x − 4y).
	conditions := parseAll(
		"dirichlet=x^2 - 2*y^2 + 3",
		"neumann=x - 4*y where y == 1",
		"robin(2.5)=4*x - 2*y + 2.5*(x^2 - 2*y^2 + 3) where x == 1",
		"neumann=4*y - x where y == 0 & x > 0.5",
	)
	for _, element := range []fem.Element{fem.Quadratic, fem.Bubble} {
		s := fem.NewSpace(lattice.Square(4, 0.15), element)
		terms, err := Apply(s, conditions, Options{Diffusion: a})
		checkLengths(t, terms, err, 1e-14, 1.5, 1, 1, 0.5, 0)
		f, bf := make([]float64, s.Len()), make([]float64, s.Len())
		for i, p := range s.Nodes() {
			f[i] = conditions[0].value(p)
		}
		b := sparse.Sum(1, must(s.Assemble(fem.Operator{Diffusion: a})), 1, terms.Matrix)
		b.MulVecTo(bf, false, f)
		if residual := floats.Distance(bf, terms.Load, 2); !(residual < 1e-12) {
			t.Errorf("%v: |Bf − u| = %g, want 0", element, residual)
		}
		if b.NNZ() != s.Mass().NNZ() || len(terms.Fixed) != 13 || !slices.IsSorted(terms.Fixed) {
			t.Errorf("%v: B has %d entries and the fixed nodes are %v", element, b.NNZ(), terms.Fixed)
		}
	}
}

func TestPrecedence(t *testing.T) {
	terms, err := apply(lattice.Square(2, 0), nil, parseAll(
		"robin(1)=1 where x == 0", // wholly overridden
		"dirichlet=1/x where y == 0",
		"dirichlet=7 where x == 0", // spares the 1/0 at the corner
		"neumann=0 where x == 1",   // does not free the corner
	)...)
	checkLengths(t, terms, err, 0, 0, 1, 1, 1, 1)
	if !slices.Equal(terms.Fixed, []int32{0, 1, 2, 3, 6}) || !slices.Equal(terms.Values, []float64{7, 2, 1, 7, 7}) || terms.Load != nil {
		t.Errorf("nodes %v are fixed at %v, with load %v", terms.Fixed, terms.Values, terms.Load)
	}
}

func TestNoConditions(t *testing.T) {
	terms, err := apply(lattice.Square(1, 0), nil)
	checkLengths(t, terms, err, 0, 4)
	if terms.Matrix != nil || terms.Load != nil || terms.Fixed != nil || !slices.Equal(terms.Edges, []int{-1, -1, -1, -1}) {
		t.Errorf("terms = %+v, want none", terms)
	}
}

func TestNarrowingCopies(t *testing.T) {
	always := func(mesh.Point) bool { return true }
	base := Neumann(nil).Where(always).Where(always).Where(func(p mesh.Point) bool { return p.Y < 0.5 })
	terms, err := apply(lattice.Square(2, 0), nil, base.Along(path(0, 0, 0, 1)), base.Along(path(0, 0, 1, 0)))
	checkLengths(t, terms, err, 0, 0.5, 1)
}

func TestRefusals(t *testing.T) {
	for want, c := range map[string]Condition{
		"x 0 to 1, y 0 to 1":                    must(Parse("dirichlet=0 where x > 2")),
		"shapes span x 5 to 6":                  Dirichlet(nil).Along(path(5, 0, 6, 0)),
		"no lines or polygons":                  Dirichlet(nil).Along(),
		"(NaN, 0) is not finite":                Dirichlet(nil).Along(path(0, 0, math.NaN(), 0)),
		"'robin(-1)=0': γ is -1":                Robin(-1, nil),
		"'coast': γ is NaN":                     Robin(math.NaN(), nil).Named("coast"),
		"boundary value is -Inf at (0, 0)":      must(Parse("dirichlet=log(x + y)")),
		"boundary value is +Inf at (1, ":        must(Parse("neumann=1/(1 - x)")),
		"test is NaN at (0, 0.5)":               must(Parse("neumann=1 where sqrt(x - 0.25)")),
		"'dirichlet=0 within polygons': it mat": Dirichlet(nil).Within(mesh.Polygon{Outer: path(0.2, 0.2, 0.4, 0.2, 0.2, 0.4)}),
	} {
		_, err := apply(lattice.Square(1, 0), nil, c)
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, ErrNoEdge) != strings.Contains(err.Error(), "no edge") {
			t.Errorf("error = %v, want %q", err, want)
		}
	}
}

// squareInDegrees returns a mesh from lon to lon + 2 and from 0 to 2° north.
func squareInDegrees(p *gis.Projection, lon float64) *mesh.Mesh {
	return lattice.Square(20, 0).Map(func(q mesh.Point) mesh.Point { return p.Forward(mesh.Point{X: lon + 2*q.X, Y: 2 * q.Y}) })
}

func TestLongitudes(t *testing.T) {
	const side = 221.15 // km in 2° of a meridian, at the equator
	for _, c := range []struct {
		west, east float64
		test       string
	}{
		{-91, -89, "x > -89.01"},
		{179.5, -178.5, "x < 0 & x > -178.51"},
		{178.5, -179.5, "x < 0 & x > -179.51"},
		{179.5, 181.5, "x > 181.49"},
		{178.5, 180.5, "x > 180.49"},
		{359.5, 1.5, "x < 2 & x > 1.49"},
		{178, 180, "x > 179.99"},
		{358.5, 0.5, "x < 1 & x > 0.49"},
	} {
		p := must(gis.NewProjection(path(c.west, 0, c.east, 2)))
		m := squareInDegrees(p, c.west)
		for _, condition := range []Condition{
			must(Parse("dirichlet=x where " + c.test)),
			Dirichlet(func(q mesh.Point) float64 { return q.X }).Along(path(c.east, 0, c.east, 2)),
		} {
			terms, err := apply(m, p, condition)
			checkLengths(t, terms, err, 1e-3, side)
			if lo, hi := floats.Min(terms.Values), floats.Max(terms.Values); !(math.Abs(lo-c.east) < 1e-9 && math.Abs(hi-c.east) < 1e-9) {
				t.Errorf("%v: x runs from %g to %g, want %g", condition, lo, hi, c.east)
			}
		}
	}
}

func TestErrorsAreInDegrees(t *testing.T) {
	p := &gis.Projection{Lon: 11, Lat: 1}
	m := squareInDegrees(p, 10)
	var bad *fem.CoefficientError
	if _, err := apply(m, p, must(Parse("neumann=sqrt(11.99 - x)"))); !errors.As(err, &bad) || !(math.Abs(bad.At.X-12) < 0.01) {
		t.Errorf("error = %v, want one at longitude 12", err)
	}
	if _, err := apply(m, p, Dirichlet(nil).Along(path(5e5, 4e6, 6e5, 4e6))); !errors.Is(err, ErrNoEdge) || !strings.Contains(err.Error(), "x 10 to 12") {
		t.Errorf("error = %v, want ErrNoEdge and the extent in degrees", err)
	}
}
