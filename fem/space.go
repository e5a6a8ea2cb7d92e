package fem

import (
	"sync"

	"github.com/spatialspline/ssrfit/mesh"
)

// Space is the set of continuous functions that are, on each triangle of a
// mesh, a polynomial of one element. It is safe for concurrent use.
type Space struct {
	mesh      *mesh.Mesh
	kind      Element
	element   *element
	triangles [][3]int32
	nodes     []mesh.Point
	table     []int32 // the nodes of each triangle in turn; nil if they are its corners

	// Prediction needs no matrix, so their pattern waits until one is asked for.
	pattern func() pattern
}

// NewSpace returns the space of element e on m.
//
// Its nodes are the mesh's vertices, in order; then the midpoints of the edges,
// in order of first appearance (triangle by triangle, sides 0, 1 and 2); then
// the centroids. This numbering will not change, so nodal values can be stored.
func NewSpace(m *mesh.Mesh, e Element) *Space {
	if e < 0 || int(e) >= len(elements) {
		panic("fem: unknown " + e.String())
	}
	s := &Space{mesh: m, kind: e, element: elements[e], triangles: m.Triangles(), nodes: m.Vertices()}
	if e != Linear {
		s.addMidpoints()
	}
	if e == Bubble {
		s.addCentroids()
	}
	s.pattern = sync.OnceValue(s.newPattern)
	return s
}

// Mesh returns the mesh of the space.
func (s *Space) Mesh() *mesh.Mesh { return s.mesh }

// Element returns the element of the space.
func (s *Space) Element() Element { return s.kind }

// Len returns K, the number of nodes.
func (s *Space) Len() int { return len(s.nodes) }

// Nodes returns the positions of the nodes. The slice must not be modified.
func (s *Space) Nodes() []mesh.Point { return s.nodes }

// TriangleNodes returns the nodes of triangle t: its corners and, as far as
// the element has them, the midpoints of sides 0, 1 and 2 and the centroid.
// The slice must not be modified.
func (s *Space) TriangleNodes(t int) []int32 {
	if s.table == nil {
		return s.triangles[t][:]
	}
	n := s.element.size
	return s.table[t*n : (t+1)*n : (t+1)*n]
}

// addMidpoints makes the table, and fills in the corners and the midpoints.
func (s *Space) addMidpoints() {
	vertices := s.nodes
	edges := newEdgeNumbers(len(vertices), s.triangles)
	extra := s.element.size - quadratic.size
	s.nodes = append(make([]mesh.Point, 0, len(vertices)+cap(edges.list)+extra*len(s.triangles)), vertices...)
	s.table = make([]int32, s.element.size*len(s.triangles))
	for t, corners := range s.triangles {
		nodes := s.TriangleNodes(t)
		for k, from := range corners {
			to := corners[(k+1)%3]
			node := len(vertices) + edges.number(from, to)
			if node == len(s.nodes) {
				a, b := vertices[from], vertices[to]
				s.nodes = append(s.nodes, mesh.Point{X: (a.X + b.X) / 2, Y: (a.Y + b.Y) / 2})
			}
			nodes[k], nodes[3+k] = from, int32(node)
		}
	}
}

func (s *Space) addCentroids() {
	for t := range s.triangles {
		tri := s.triangle(t)
		s.TriangleNodes(t)[6] = int32(len(s.nodes))
		s.nodes = append(s.nodes, tri.at(barycentric{1. / 3, 1. / 3, 1. / 3}))
	}
}

// edgeNumbers numbers edges as they are met. Each is listed under its end of
// lower degree, which in a planar graph makes all the searches linear in total.
type edgeNumbers struct {
	degree []int32
	last   []int32 // for each vertex, 1 + its latest edge
	list   []edgeLink
}

// edgeLink holds the other end of an edge, and 1 + the edge listed before it.
type edgeLink struct{ end, previous int32 }

func newEdgeNumbers(vertices int, triangles [][3]int32) *edgeNumbers {
	e := &edgeNumbers{degree: make([]int32, vertices), last: make([]int32, vertices)}
	for _, corners := range triangles {
		for _, v := range corners {
			e.degree[v]++
		}
	}
	// By Euler's formula, edges = vertices + triangles + holes − parts.
	e.list = make([]edgeLink, 0, vertices+len(triangles)+vertices/64)
	return e
}

func (e *edgeNumbers) number(a, b int32) int {
	if e.degree[b] < e.degree[a] || e.degree[b] == e.degree[a] && b < a {
		a, b = b, a
	}
	for k := e.last[a]; k > 0; k = e.list[k-1].previous {
		if e.list[k-1].end == b {
			return int(k - 1)
		}
	}
	e.list = append(e.list, edgeLink{b, e.last[a]})
	e.last[a] = int32(len(e.list))
	return len(e.list) - 1
}
