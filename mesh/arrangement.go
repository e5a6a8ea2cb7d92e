package mesh

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// An arrangement is a set of rings that are cut and snapped until their edges
// meet only at shared vertices, and pass close to no other vertex.
type arrangement struct {
	*welder
	rings []ringPath
	edges []link    // Each edge once, however many rings use it.
	gaps  []float64 // For each polygon, the widest gap to close.

	changed bool    // Whether anything was cut or snapped.
	grazes  []int32 // Vertices at which a ring crossed itself by less than the resolution.
}

type ringPath struct {
	vertices []int32
	edges    []int32 // Edge i joins vertices i and i+1.
	polygon  int32
	hole     bool
	sense    int32 // +1 if anticlockwise on the whole, else −1.
}

type link struct {
	a, b int32 // a < b.
	ring int32 // The first that uses it.
}

// A cut is a vertex to be inserted in an edge.
type cut struct {
	edge, vertex int32
	along        float64
}

func compareCuts(c, d cut) int {
	return cmp.Or(cmp.Compare(c.edge, d.edge), cmp.Compare(c.along, d.along), cmp.Compare(c.vertex, d.vertex))
}

// arrange takes polygons with n usable vertices in all, which lie in box.
func arrange(ctx context.Context, polygons []Polygon, box Box, n int) (*arrangement, error) {
	a := &arrangement{welder: newWelder(box, box.resolution(), n)}
	for i, p := range polygons {
		a.gaps = append(a.gaps, gapOfPolygon*Bounds(p.Outer).Diagonal())
		for j, ring := range p.rings() {
			r := ringPath{vertices: make([]int32, len(ring)), polygon: int32(i), hole: j > 0, sense: 1}
			for k, q := range ring {
				r.vertices[k] = a.add(q)
			}
			if plane.RingArea(ring) < 0 {
				r.sense = -1
			}
			a.rings = append(a.rings, r)
		}
	}
	// Cutting bends an edge a little, so it may then meet others. Gaps are closed
	// only at first: with one tolerance for all, the rounds soon settle.
	const gapRounds, maxRounds = 4, 40
	for round := 0; ; round++ {
		a.linkEdges()
		s := survey{arrangement: a, closeGaps: round < gapRounds && len(polygons) > 1}
		if err := s.run(ctx); err != nil {
			return nil, err
		}
		if len(s.cuts)+len(s.merges) == 0 {
			return a, nil
		}
		if round == maxRounds {
			return nil, tangled(a.points[s.last])
		}
		a.apply(s.cuts, s.merges)
	}
}

func tangled(at Point) error {
	return fmt.Errorf("%w: edges near %s run too close together to be told apart; remove the sliver there, or use --simplify", ErrInvalidDomain, place(at))
}

// linkEdges drops repeated vertices from the rings and lists the distinct edges.
func (a *arrangement) linkEdges() {
	a.edges = slices.Grow(a.edges[:0], len(a.points))
	latest := make([]int32, len(a.points)) // Lists of edges by their higher vertex, from 1.
	prior := make([]int32, 0, len(a.points))
	for i := range a.rings {
		r := &a.rings[i]
		r.vertices = slices.Compact(r.vertices)
		if n := len(r.vertices); n > 0 && r.vertices[0] == r.vertices[n-1] {
			r.vertices = r.vertices[:n-1]
		}
		r.edges = slices.Grow(r.edges[:0], len(r.vertices))
		for k, u := range r.vertices {
			v := r.vertices[(k+1)%len(r.vertices)]
			u, v = min(u, v), max(u, v)
			e := latest[v]
			for e > 0 && a.edges[e-1].a != u {
				e = prior[e-1]
			}
			if e == 0 {
				a.edges, prior = append(a.edges, link{u, v, int32(i)}), append(prior, latest[v])
				e = int32(len(a.edges))
				latest[v] = e
			}
			r.edges = append(r.edges, e-1)
		}
	}
}

// apply inserts the cuts in the rings, and replaces merged vertices by the
// earliest of them.
func (a *arrangement) apply(cuts []cut, merges [][2]int32) {
	a.changed = true
	same := newDisjointSets(len(a.points))
	for _, pair := range merges {
		same.join(pair[0], pair[1])
	}
	slices.SortFunc(cuts, compareCuts)
	start := make([]int32, len(a.edges)+1)
	for _, c := range cuts {
		start[c.edge+1]++
	}
	for e := range a.edges {
		start[e+1] += start[e]
	}
	for i := range a.rings {
		r := &a.rings[i]
		path := make([]int32, 0, len(r.vertices))
		for k, e := range r.edges {
			path = append(path, same.find(r.vertices[k]))
			from := len(path)
			for _, c := range cuts[start[e]:start[e+1]] {
				path = append(path, same.find(c.vertex))
			}
			if r.vertices[k] != a.edges[e].a {
				slices.Reverse(path[from:])
			}
		}
		r.vertices = path
	}
}
