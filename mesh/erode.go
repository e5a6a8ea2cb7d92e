package mesh

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/delaunay"
	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// longestLink returns the longest edge of the points' minimum spanning tree: the
// distance at which their clusters join. Eroding narrower bays would leave the
// clusters hanging by threads.
func longestLink(r *delaunay.Region) (length float64) {
	var edges []measuredEdge
	for h, twin := range r.Twin {
		if twin < int32(h) {
			edges = append(edges, measuredEdge{int32(h), plane.Dist(r.Ends(int32(h)))})
		}
	}
	slices.SortFunc(edges, func(e, f measuredEdge) int { return cmp.Compare(e.length, f.length) })
	clusters := newDisjointSets(len(r.Points))
	for _, e := range edges {
		if u, v := clusters.find(r.Origin[e.half]), clusters.find(r.Origin[delaunay.Next(e.half)]); u != v {
			clusters.join(u, v)
			length = e.length
		}
	}
	return length
}

// erode removes the triangles behind boundary edges longer than limit, longest
// first, unless that would pinch the region or strand a point (Duckham, Kulik,
// Worboys and Galton 2008). It leaves only Points and Origin valid.
func erode(r *delaunay.Region, limit float64) *delaunay.Region {
	exposed, removed := make([]bool, len(r.Points)), make([]bool, r.Len())
	var edges longestFirst
	expose := func(h int32) {
		exposed[r.Origin[h]] = true
		if length := plane.Dist(r.Ends(h)); length > limit {
			heap.Push(&edges, measuredEdge{h, length})
		}
	}
	for h, twin := range r.Twin {
		if twin < 0 {
			expose(int32(h))
		}
	}
	for len(edges) > 0 {
		h := heap.Pop(&edges).(measuredEdge).half
		if !exposed[r.Origin[delaunay.Prev(h)]] {
			removed[h/3] = true
			expose(r.Twin[delaunay.Next(h)])
			expose(r.Twin[delaunay.Prev(h)])
		}
	}
	kept := r.Origin[:0]
	for h, v := range r.Origin {
		if !removed[h/3] {
			kept = append(kept, v)
		}
	}
	r.Origin = kept
	return r
}

type measuredEdge struct {
	half   int32
	length float64
}

type longestFirst []measuredEdge

func (q longestFirst) Len() int           { return len(q) }
func (q longestFirst) Less(i, j int) bool { return q[i].length > q[j].length }
func (q longestFirst) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *longestFirst) Push(e any)        { *q = append(*q, e.(measuredEdge)) }

func (q *longestFirst) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
