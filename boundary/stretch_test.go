package boundary

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/internal/geometry/lattice"
	"github.com/spatialspline/ssrfit/mesh"
)

func domainOf(outer []mesh.Point, holes ...[]mesh.Point) *mesh.Domain {
	return &mesh.Domain{Polygons: []mesh.Polygon{{Outer: outer, Holes: holes}}}
}

// fan triangulates a ring that is star-shaped about the origin.
func fan(ring []mesh.Point) *mesh.Mesh {
	n := int32(len(ring))
	var triangles [][3]int32
	for k := range n {
		triangles = append(triangles, [3]int32{n, k, (k + 1) % n})
	}
	return must(mesh.New(append(slices.Clip(ring), mesh.Point{}), triangles))
}

// coast returns a wavy ring of n edges, with its first point repeated.
func coast(n int) []mesh.Point {
	points := make([]mesh.Point, n+1)
	for k := range points {
		angle := 2 * math.Pi * float64(k%n) / float64(n)
		r := 1 + 0.1*math.Sin(7*angle)
		points[k] = mesh.Point{X: r * math.Cos(angle), Y: r * math.Sin(angle)}
	}
	return points
}

func TestAlongAndWithin(t *testing.T) {
	c := Dirichlet(nil)
	square := lattice.Square(10, 0)
	shallow := lattice.Square(1, 0).Map(func(p mesh.Point) mesh.Point { return mesh.Point{X: p.X, Y: p.Y / 100} })
	thin := square.Map(func(p mesh.Point) mesh.Point { return mesh.Point{X: p.X, Y: p.Y / 1000} })
	island := square.Subset(func(t int) bool { return t/2 != 55 })
	box := func(x0, y0, x1, y1 float64) mesh.Polygon {
		return mesh.Polygon{Outer: path(x0, y0, x1, y0, x1, y1, x0, y1)}
	}
	for name, test := range map[string]struct {
		mesh      *mesh.Mesh
		condition Condition
		length    float64
	}{
		"one segment over many edges": {square, c.Along(path(0, 0, 0, 1)), 1},
		"overshooting":                {square, c.Along(path(0, -5, 0, 5)), 1},
		"in pieces":                   {square, c.Along(path(0, 0, 0, 0.25), path(0, 0.25, 0, 0.25, 0, 0.5)), 0.5},
		"ending inside an edge":       {square, c.Along(path(0, 0, 0, 0.58)), 0.5},
		"rounded":                     {square, c.Along(path(0.0005, -0.0005, -0.0005, 0.6995)), 0.7},
		"U":                           {lattice.Square(1, 0), c.Along(path(0, 1, 0, 0, 1, 0, 1, 1)), 3},
		"shallow U":                   {shallow, c.Along(path(0, 0.01, 0, 0, 1, 0, 1, 0.01)), 1.02},
		"two sides":                   {lattice.Square(1, 0), c.Along(path(0, 0, 0, 1), path(1, 0, 1, 1)), 2},
		"one bank of a creek":         {thin, c.Along(path(0, 0, 1, 0)), 1},
		"chord of a curve":            {lattice.Square(1, 0), c.Along(path(0, 0, 0.3, -0.05, 0.7, -0.05, 1, 0)), 1},
		"polygon":                     {square, c.Within(box(-1, -1, 0.32, 0.5)), 0.8},
		"overlapping polygons":        {square, c.Within(box(-1, -1, 0.32, 0.5), box(-2, -2, 0.4, 0.3)), 0.9},
		"polygon with a hole":         {island, c.Within(mesh.Polygon{Outer: box(-1, -1, 2, 2).Outer, Holes: [][]mesh.Point{box(0.2, 0.2, 0.8, 0.8).Outer}}), 4},
		"the island's own outline":    {island, c.Within(box(0.5, 0.5, 0.6, 0.6)), 0.4},
	} {
		t.Run(name, func(t *testing.T) {
			terms, err := apply(test.mesh, nil, test.condition)
			checkLengths(t, terms, err, 1e-12, test.length)
		})
	}
	for _, line := range [][]mesh.Point{path(0.01, 0, 0.01, 1), path(-1, 0.5, 2, 0.5), path(0, 0), path(0, 0, 1, 1), nil} {
		if _, err := apply(square, nil, c.Along(line)); !errors.Is(err, ErrNoEdge) {
			t.Errorf("along %v: error = %v, want ErrNoEdge", line, err)
		}
	}
}

func TestAlongARoundedCoast(t *testing.T) {
	const n = 8000 // the edges are about as long as the rounding
	ring := coast(n)
	var line []mesh.Point
	for _, p := range ring[:n/2+1] {
		line = append(line, mesh.Point{X: math.Round(p.X*1e3) / 1e3, Y: math.Round(p.Y*1e3) / 1e3})
	}
	m := fan(ring[:n])
	terms := must(apply(m, nil, Dirichlet(nil).Along(line)))
	for k, e := range m.Boundary() {
		if on := terms.Edges[k] == 0; on != (e.From < n/2) && (!on || n/2+8 < e.From && e.From < n-8) {
			t.Fatalf("edge %d is on the line: %t", e.From, on)
		}
	}
}

func TestEnds(t *testing.T) {
	square := domainOf(path(0, 0, 1, 0, 1, 1, 0, 1))
	c := []Condition{Dirichlet(nil)}
	for name, test := range map[string]struct {
		domain     *mesh.Domain
		conditions []Condition
		want       []mesh.Point
	}{
		"everywhere":          {square, c, nil},
		"half-plane":          {square, parseAll("dirichlet=0 where x < 0.37"), path(0.37, 0, 0.37, 1)},
		"inside a long edge":  {square, parseAll("dirichlet=0 where y == 0 & abs(x - 0.3) < 0.001"), path(0.299, 0, 0.301, 0)},
		"no slivers":          {square, parseAll("dirichlet=0 where x < 0.001", "neumann=1 where y > 0.999"), nil},
		"only a corner":       {square, parseAll("dirichlet=0 where x + y < 0.001"), path(0, 0.001, 0.001, 0)},
		"shared end":          {square, parseAll("dirichlet=0 where x <= 0.4", "neumann=1 where x > 0.4"), path(0.4, 0, 0.4, 1)},
		"overridden end":      {square, parseAll("dirichlet=0 where x < 0.2", "neumann=1 where x < 0.6"), path(0.6, 0, 0.6, 1)},
		"decided by rounding": {domainOf(path(0, 0, 1/0.3, 0, 0, 1/0.7)), parseAll("dirichlet=0 where 0.3*x + 0.7*y >= 1"), nil},
		"hole": {domainOf(path(-9, -9, 9, -9, 0, 9), path(0, 0, 0, 1, 1, 0)),
			parseAll("dirichlet=0 where x > 0.5 & x < 2 & abs(y) < 2"), path(0.5, 0, 0.5, 0.5)},
		"line": {square, []Condition{c[0].Along(path(0.3, 0, 0.5, 0, 1, 0, 1, 0.2, 2, 0.2, 0.5, 0.5, 0.5, 2))}, path(0.3, 0, 1, 0.2)},
		"rounded line": {square, []Condition{c[0].Along(path(0.0004, 0.0003, 0.6, -0.0004))},
			path(0.6, 0)},
		"polygon": {square, []Condition{c[0].Within(mesh.Polygon{Outer: path(0.5, -1, 0.5001, -1, 0.5001, 0.5, 0.5, 0.5)})},
			path(0.5, 0, 0.5001, 0)},
		"polygon on the edge": {square, []Condition{c[0].Within(mesh.Polygon{Outer: path(0.2, 0, 0.7, 0, 0.4, 0.3)})}, path(0.2, 0, 0.7, 0)},
	} {
		got := Ends(test.domain, test.conditions, Options{})
		slices.SortFunc(got, func(p, q mesh.Point) int { return cmp.Compare(p.X+1e-6*p.Y, q.X+1e-6*q.Y) })
		if !slices.EqualFunc(got, test.want, func(p, q mesh.Point) bool { return distance(p, q) < 1e-12 }) {
			t.Errorf("%s: ends = %v, want %v", name, got, test.want)
		}
	}
}

func TestEndsBecomeVertices(t *testing.T) {
	// A 30-40-50 triangle at UTM coordinates, whose hypotenuse rounds its points.
	utm := domainOf(path(500000, 5e6, 500040, 5e6, 500000, 5e6+30))
	conditions := append(parseAll("dirichlet=0 where x > 500028"), Neumann(nil).Along(path(500000, 5e6+30, 500004, 5e6+27)))
	m := must(mesh.Triangulate(t.Context(), utm, mesh.Options{Nodes: 60, Points: Ends(utm, conditions, Options{})}))
	terms, err := apply(m, nil, conditions...)
	checkLengths(t, terms, err, 1e-8, 27, 5, 88)

	degrees := domainOf(path(179, 0, -179, 0, -179, 2, 179, 2))
	p := must(gis.NewProjection(degrees.Polygons[0].Outer))
	planar, _, err := p.Flatten(degrees)
	if err != nil {
		t.Fatal(err)
	}
	conditions = append(parseAll("dirichlet=0 where x < 0 & x > -179.37 & y < 0.0001"), Neumann(nil).Along(path(179, 0.3, 179, 1.1)))
	m = must(mesh.Triangulate(t.Context(), planar, mesh.Options{Nodes: 300, Points: Ends(planar, conditions, Options{Projection: p})}))
	terms, err = apply(m, p, conditions...)
	checkLengths(t, terms, err, 1e-3, 0.37*111.32, 0.8*110.57)
}

func BenchmarkLongCoast(b *testing.B) {
	const n = 100000
	ring := coast(n)
	m, d := fan(ring[:n]), domainOf(ring[:n])
	conditions := append(parseAll("neumann=1 where x < 0"), Dirichlet(nil).Within(mesh.Polygon{Outer: ring[n/2:]}), Dirichlet(nil).Along(ring[:n/3]))
	for b.Loop() {
		Ends(d, conditions, Options{})
		must(apply(m, nil, conditions...))
	}
}
