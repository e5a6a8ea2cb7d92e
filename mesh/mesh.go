package mesh

import (
	"math"
	"sync"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// Mesh is a set of anticlockwise triangles that do not overlap. Its geometry
// never changes, and it is safe for concurrent use.
type Mesh struct {
	CRS CRS

	vertices  []Point
	triangles [][3]int32
	bounds    Box

	// These are computed on first use.
	twins        func() []int32 // See matchSides.
	boundary     func() []Edge
	seeds        func() *seedGrid
	triangleTree func() *plane.Tree
	boundaryTree func() *plane.Tree
}

// newMesh takes ownership of vertices and triangles that are known to be valid.
func newMesh(vertices []Point, triangles [][3]int32, crs CRS) *Mesh {
	m := &Mesh{CRS: crs, vertices: vertices, triangles: triangles, bounds: Bounds(vertices)}
	m.twins = sync.OnceValue(m.matchSides)
	m.boundary = sync.OnceValue(m.findBoundary)
	m.seeds = sync.OnceValue(m.newSeedGrid)
	m.triangleTree = sync.OnceValue(func() *plane.Tree { return plane.NewTree(len(triangles), m.triangleBox) })
	m.boundaryTree = sync.OnceValue(func() *plane.Tree {
		edges := m.boundary()
		return plane.NewTree(len(edges), func(e int32) plane.Box {
			return plane.BoxOf(vertices[edges[e].From], vertices[edges[e].To])
		})
	})
	return m
}

// Vertices returns the vertices. The slice is shared and must not be modified.
func (m *Mesh) Vertices() []Point { return m.vertices }

// Triangles returns each triangle's corners, anticlockwise, as indices into
// [Mesh.Vertices]. The slice is shared and must not be modified.
func (m *Mesh) Triangles() [][3]int32 { return m.triangles }

// Bounds returns the least box that holds the mesh.
func (m *Mesh) Bounds() Box { return m.bounds }

// Area returns the sum of the triangles' areas.
func (m *Mesh) Area() float64 {
	sum := 0.0
	for t := range m.triangles {
		sum += plane.Area2(m.corners(int32(t)))
	}
	return sum / 2
}

func (m *Mesh) corners(t int32) (a, b, c Point) {
	v := &m.triangles[t]
	return m.vertices[v[0]], m.vertices[v[1]], m.vertices[v[2]]
}

func (m *Mesh) triangleBox(t int32) plane.Box {
	a, b, c := m.corners(t)
	return plane.Box{
		Min: Point{min(a.X, b.X, c.X), min(a.Y, b.Y, c.Y)},
		Max: Point{max(a.X, b.X, c.X), max(a.Y, b.Y, c.Y)},
	}
}

// Subset returns the mesh of the triangles for which keep is true. They and
// their vertices stay in order, and other vertices are dropped.
func (m *Mesh) Subset(keep func(triangle int) bool) *Mesh {
	var triangles [][3]int32
	for t, corners := range m.triangles {
		if keep(t) {
			triangles = append(triangles, corners)
		}
	}
	return newMesh(dropUnused(m.vertices, triangles), triangles, m.CRS)
}

// dropUnused returns a copy of the vertices that the triangles use, and
// renumbers the triangles in place to match.
func dropUnused(vertices []Point, triangles [][3]int32) []Point {
	renumber := make([]int32, len(vertices))
	for _, t := range triangles {
		renumber[t[0]], renumber[t[1]], renumber[t[2]] = 1, 1, 1
	}
	used := make([]Point, 0, min(len(vertices), 3*len(triangles)))
	for v, p := range vertices {
		if renumber[v] != 0 {
			renumber[v] = int32(len(used))
			used = append(used, p)
		}
	}
	for i, t := range triangles {
		triangles[i] = [3]int32{renumber[t[0]], renumber[t[1]], renumber[t[2]]}
	}
	return used
}

// Map returns a mesh with the same triangles, numbering and CRS, and with each
// vertex moved by f. It does not check the result: f must not mirror or fold it.
func (m *Mesh) Map(f func(Point) Point) *Mesh {
	vertices := make([]Point, len(m.vertices))
	for v, p := range m.vertices {
		vertices[v] = f(p)
	}
	return newMesh(vertices, m.triangles, m.CRS)
}

// Quality summarises the shapes and sizes of a mesh's triangles.
type Quality struct {
	MinAngle, MaxAngle float64 // In degrees.
	MinEdge, MaxEdge   float64
}

// Quality returns the extreme angles and edge lengths.
func (m *Mesh) Quality() Quality {
	if len(m.triangles) == 0 {
		return Quality{}
	}
	// The cotangent falls as the angle grows, and needs no trigonometry.
	minCot, maxCot, shortest, longest := math.Inf(1), math.Inf(-1), math.Inf(1), 0.0
	for t := range m.triangles {
		a, b, c := m.corners(int32(t))
		area2 := math.Abs(plane.Area2(a, b, c))
		for range 3 {
			cot, length2 := plane.Dot(plane.Sub(b, a), plane.Sub(c, a))/area2, plane.Dist2(a, b)
			minCot, maxCot = min(minCot, cot), max(maxCot, cot)
			shortest, longest = min(shortest, length2), max(longest, length2)
			a, b, c = b, c, a
		}
	}
	return Quality{
		MinAngle: math.Atan2(1, maxCot) / degree, MaxAngle: math.Atan2(1, minCot) / degree,
		MinEdge: math.Sqrt(shortest), MaxEdge: math.Sqrt(longest),
	}
}

const degree = math.Pi / 180
