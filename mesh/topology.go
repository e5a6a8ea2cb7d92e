package mesh

import (
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// Edge is a side of a triangle that no other triangle shares. The mesh lies on
// its left.
type Edge struct {
	From, To int32 // Indices of vertices.
	Triangle int32
	Side     int // Side s runs from corner s to corner (s+1)%3.
}

// Boundary returns the edges of the boundary in the order of their triangles.
// The slice is shared and must not be modified.
func (m *Mesh) Boundary() []Edge { return m.boundary() }

func (m *Mesh) findBoundary() []Edge {
	var edges []Edge
	for h, twin := range m.twins() {
		if twin < 0 {
			from, to := m.ends(int32(h))
			edges = append(edges, Edge{From: from, To: to, Triangle: int32(h / 3), Side: h % 3})
		}
	}
	return edges
}

// ends returns the vertices of half-edge h, which is side h%3 of triangle h/3.
func (m *Mesh) ends(h int32) (from, to int32) {
	t := &m.triangles[h/3]
	return t[h%3], t[(h+1)%3]
}

func nextSide(h int32) int32 { return h - h%3 + (h+1)%3 }

// Marks in the result of matchSides.
const (
	noTwin   = -1
	repeated = -2 // Another half-edge has the same ends in the same order.
)

// matchSides returns, for each half-edge, the one that runs the other way.
func (m *Mesh) matchSides() []int32 {
	// File each half-edge under its lower vertex, keyed by the higher vertex
	// and its direction. Twins are then neighbours in a short sorted list.
	end := make([]int32, len(m.vertices)+1)
	for _, t := range m.triangles {
		end[min(t[0], t[1])+1]++
		end[min(t[1], t[2])+1]++
		end[min(t[2], t[0])+1]++
	}
	for v := range m.vertices {
		end[v+1] += end[v]
	}
	keys := make([]uint64, 3*len(m.triangles))
	for h := range int32(len(keys)) {
		low, high := m.ends(h)
		var reversed uint64
		if low > high {
			low, high, reversed = high, low, 1
		}
		keys[end[low]] = uint64(high)<<33 | reversed<<32 | uint64(h)
		end[low]++
	}
	twins := slices.Repeat([]int32{noTwin}, len(keys))
	start := int32(0)
	for _, stop := range end[:len(m.vertices)] {
		list := keys[start:stop]
		slices.Sort(list)
		for k := 1; k < len(list); k++ {
			g, h := int32(uint32(list[k-1])), int32(uint32(list[k]))
			switch (list[k-1] ^ list[k]) >> 32 {
			case 0:
				twins[h] = repeated
			case 1:
				twins[h] = g
				if twins[g] == noTwin {
					twins[g] = h
				}
			}
		}
		start = stop
	}
	return twins
}

// Parts numbers the pieces of the mesh that are connected through shared
// vertices, from 0 and in the order of their first triangles.
func (m *Mesh) Parts() (ofTriangle []int32, count int) {
	sets := newDisjointSets(len(m.vertices))
	for _, t := range m.triangles {
		sets.join(t[0], t[1])
		sets.join(t[0], t[2])
	}
	ofRoot := make([]int32, len(m.vertices)) // From 1.
	ofTriangle = make([]int32, len(m.triangles))
	for i, t := range m.triangles {
		root := sets.find(t[0])
		if ofRoot[root] == 0 {
			count++
			ofRoot[root] = int32(count)
		}
		ofTriangle[i] = ofRoot[root] - 1
	}
	return ofTriangle, count
}

// Outline returns the area that the mesh covers. Outer rings run anticlockwise
// and holes clockwise, and no ring repeats its first point. Rings and their
// starting points follow the numbering of the vertices.
func (m *Mesh) Outline() *Domain {
	twins := m.twins()
	pieces := newDisjointSets(len(m.triangles))
	for h, twin := range twins {
		if twin > int32(h) {
			pieces.join(int32(h/3), twin/3)
		}
	}
	// Of the loops round a piece that is connected through edges, the one with
	// the greatest signed area is the outer ring.
	loops := m.loops()
	rings, areas := make([][]Point, len(loops)), make([]float64, len(loops))
	outer := map[int32]int{}
	for i, l := range loops {
		rings[i] = pick(m.vertices, l.vertices)
		areas[i] = plane.RingArea(rings[i])
		piece := pieces.find(l.triangle)
		if j, seen := outer[piece]; !seen || areas[i] > areas[j] {
			outer[piece] = i
		}
	}
	polygons := make([]Polygon, len(loops))
	for i, l := range loops {
		if j := outer[pieces.find(l.triangle)]; j == i {
			polygons[i].Outer = rings[i]
		} else {
			polygons[j].Holes = append(polygons[j].Holes, rings[i])
		}
	}
	return &Domain{Polygons: slices.DeleteFunc(polygons, func(p Polygon) bool { return p.Outer == nil }), CRS: m.CRS}
}

func pick(points []Point, indices []int32) []Point {
	picked := make([]Point, len(indices))
	for i, v := range indices {
		picked[i] = points[v]
	}
	return picked
}

// A loop is a closed path of boundary edges that visits no vertex twice.
type loop struct {
	vertices []int32 // The lowest first.
	triangle int32   // One of the triangles on its left.
}

// loops returns the loops of the boundary, sorted by their vertices.
func (m *Mesh) loops() []loop {
	twins := m.twins()
	done := make([]bool, len(twins))
	position := make([]int32, len(m.vertices)) // In path, from 1.
	var loops []loop
	var path []int32
	cut := func(from, triangle int32) {
		ring := path[from:]
		for _, v := range ring {
			position[v] = 0
		}
		first := slices.Index(ring, slices.Min(ring))
		loops = append(loops, loop{slices.Concat(ring[first:], ring[:first]), triangle})
		path = path[:from]
	}
	for _, e := range m.boundary() {
		for h := 3*e.Triangle + int32(e.Side); !done[h]; {
			done[h] = true
			from, to := m.ends(h)
			path = append(path, from)
			position[from] = int32(len(path))
			if position[to] != 0 {
				cut(position[to]-1, h/3)
			}
			// Turning through the triangles round the vertex keeps the path
			// on one piece where several touch.
			for h = nextSide(h); twins[h] >= 0; {
				h = nextSide(twins[h])
			}
		}
	}
	slices.SortFunc(loops, func(a, b loop) int { return slices.Compare(a.vertices, b.vertices) })
	return loops
}

// disjointSets is a union-find structure. The root of a set is its least member.
type disjointSets []int32

func newDisjointSets(n int) disjointSets {
	s := make(disjointSets, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

func (s disjointSets) find(i int32) int32 {
	for s[i] != i {
		s[i] = s[s[i]]
		i = s[i]
	}
	return i
}

func (s disjointSets) join(i, j int32) {
	i, j = s.find(i), s.find(j)
	s[max(i, j)] = min(i, j)
}
