package mesh

import (
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// Location is a point of a mesh, given by barycentric weights in a triangle.
type Location struct {
	Triangle int32
	U, V     float64 // The weights of corners 1 and 2. Corner 0 has 1−U−V.
}

// At returns the position of a location.
func (m *Mesh) At(loc Location) Point {
	a, b, c := m.corners(loc.Triangle)
	return Point{a.X + (loc.U*(b.X-a.X) + loc.V*(c.X-a.X)), a.Y + (loc.U*(b.Y-a.Y) + loc.V*(c.Y-a.Y))}
}

func (m *Mesh) centroid(t int32) Point { return m.At(Location{t, 1.0 / 3, 1.0 / 3}) }

// Locate returns the location of p, and whether p is in the mesh. A point on
// the boundary is inside, and so is one that misses it by a few billionths of
// the mesh's diameter or by the rounding of its coordinates. The first call
// builds an index.
func (m *Mesh) Locate(p Point) (Location, bool) {
	if loc, ok := m.find(p); ok {
		return loc, true
	}
	loc, distance := m.nearestEdge(p, m.seeds().tolerance)
	return loc, !math.IsInf(distance, 1)
}

// Nearest returns the point of the mesh that is nearest to p, and its distance,
// which is zero wherever [Mesh.Locate] succeeds. The distance is +Inf if p is
// not finite or the mesh is empty.
func (m *Mesh) Nearest(p Point) (loc Location, distance float64) {
	if loc, ok := m.find(p); ok {
		return loc, 0
	}
	loc, distance = m.nearestEdge(p, math.Inf(1))
	if distance < m.seeds().tolerance {
		distance = 0
	}
	return loc, distance
}

// Overlapping calls visit once for each triangle whose bounding box meets b, in
// an order that depends only on the mesh.
func (m *Mesh) Overlapping(b Box, visit func(triangle int)) {
	box := b.plane()
	m.triangleTree().Search(box, nil, func(t int32) bool {
		if m.triangleBox(t).Meets(box) {
			visit(int(t))
		}
		return true
	})
}

// find locates p without tolerance at the boundary. It walks from a nearby
// triangle, which takes a step or two where the mesh is even. Where the mesh is
// much finer than average, or the boundary is in the way, it asks the tree.
func (m *Mesh) find(p Point) (loc Location, ok bool) {
	const maxSteps = 12
	if len(m.triangles) == 0 || !m.bounds.holds(p) {
		return Location{}, false
	}
	grid, twins := m.seeds(), m.twins()
	t := grid.triangles[grid.cell(p)]
	for range maxSteps {
		loc, exit := m.weigh(t, p)
		if exit < 0 {
			return loc, true
		}
		twin := twins[3*t+exit]
		if twin < 0 {
			break
		}
		t = twin / 3
	}
	m.triangleTree().Search(plane.Box{Min: p, Max: p}, nil, func(t int32) bool {
		if l, exit := m.weigh(t, p); exit < 0 {
			loc, ok = l, true
		}
		return !ok
	})
	return loc, ok
}

// weigh returns p's location in triangle t and −1, or else the side that p lies
// furthest beyond.
func (m *Mesh) weigh(t int32, p Point) (loc Location, exit int32) {
	a, b, c := m.corners(t)
	// The two triangles on an edge form the same two products for it, so they
	// cannot both disown p. The conversions keep the products from being fused.
	u, v, w := plane.Sub(a, p), plane.Sub(b, p), plane.Sub(c, p)
	ab := float64(u.X*v.Y) - float64(u.Y*v.X)
	bc := float64(v.X*w.Y) - float64(v.Y*w.X)
	ca := float64(w.X*u.Y) - float64(w.Y*u.X)
	sum := ab + bc + ca
	switch {
	case ab >= 0 && bc >= 0 && ca >= 0 && sum > 0:
		return Location{t, ca / sum, ab / sum}, -1
	case ab <= bc && ab <= ca:
		return loc, 0
	case bc <= ca:
		return loc, 1
	}
	return loc, 2
}

// nearestEdge returns the nearest point of the boundary and its distance, or
// +Inf if that is not under limit.
func (m *Mesh) nearestEdge(p Point, limit float64) (Location, float64) {
	edges := m.boundary()
	project := func(e int32) (t, dist2 float64) {
		return plane.Project(p, m.vertices[edges[e].From], m.vertices[edges[e].To])
	}
	e, dist2 := m.boundaryTree().Nearest(p, limit*limit, func(e int32) float64 {
		_, dist2 := project(e)
		return dist2
	})
	if e < 0 {
		return Location{}, math.Inf(1)
	}
	t, _ := project(e)
	var weights [3]float64
	weights[edges[e].Side], weights[(edges[e].Side+1)%3] = 1-t, t
	return Location{edges[e].Triangle, weights[1], weights[2]}, math.Sqrt(dist2)
}

// A seedGrid gives a triangle near each of its cells.
type seedGrid struct {
	origin     Point
	scale      float64 // Cells per unit of length.
	cols, rows int
	triangles  []int32
	tolerance  float64 // How far outside the mesh a point still counts as inside.
}

func (m *Mesh) newSeedGrid() *seedGrid {
	g := &seedGrid{origin: m.bounds.Min, cols: 1, rows: 1, tolerance: 4 * m.bounds.resolution()}
	// A cell has half the area of the mean triangle, unless the mesh fills so
	// little of its box that there would be too many.
	n, size := float64(len(m.triangles)), plane.Sub(m.bounds.Max, m.bounds.Min)
	side := max(math.Sqrt(max(m.Area()/2, size.X*size.Y/8)/n), max(size.X, size.Y)/n)
	if side > 0 && !math.IsInf(side, 1) {
		g.scale = 1 / side
		g.cols, g.rows = int(size.X*g.scale)+1, int(size.Y*g.scale)+1
	}
	g.triangles = slices.Repeat([]int32{-1}, g.cols*g.rows)
	for t := range int32(len(m.triangles)) {
		g.triangles[g.cell(m.centroid(t))] = t
	}
	g.spread()
	return g
}

func (g *seedGrid) cell(p Point) int {
	col := min(max(int((p.X-g.origin.X)*g.scale), 0), g.cols-1)
	row := min(max(int((p.Y-g.origin.Y)*g.scale), 0), g.rows-1)
	return row*g.cols + col
}

// spread gives each empty cell the triangle of the nearest filled one, by the
// two sweeps of a city-block distance transform.
func (g *seedGrid) spread() {
	const far = math.MaxInt32 - 1
	distance := make([]int32, len(g.triangles))
	for i, t := range g.triangles {
		if t < 0 {
			distance[i] = far
		}
	}
	adopt := func(i, from int) {
		if uint(from) < uint(len(distance)) && distance[from]+1 < distance[i] {
			distance[i], g.triangles[i] = distance[from]+1, g.triangles[from]
		}
	}
	for row := 0; row < len(distance); row += g.cols {
		adopt(row, row-g.cols)
		for i := row + 1; i < row+g.cols; i++ {
			adopt(i, i-1)
			adopt(i, i-g.cols)
		}
	}
	for row := len(distance) - 1; row >= 0; row -= g.cols {
		adopt(row, row+g.cols)
		for i := row - 1; i > row-g.cols; i-- {
			adopt(i, i+1)
			adopt(i, i+g.cols)
		}
	}
}
