package delaunay

import (
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// Faces numbers the areas into which the segments divide the frame, and returns
// each triangle's. Face 0 is the one that reaches the frame.
func (t *Triangulation) Faces() (ofTriangle []int32, count int) {
	ofTriangle = slices.Repeat([]int32{-1}, int(t.Len()))
	var stack []int32
	flood := func(start int32) {
		ofTriangle[start] = int32(count)
		for stack = append(stack, start); len(stack) > 0; {
			first := 3 * stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for h := first; h < first+3; h++ {
				if twin := t.Twin[h]; t.Label[h] == 0 && twin >= 0 && ofTriangle[twin/3] < 0 {
					ofTriangle[twin/3] = int32(count)
					stack = append(stack, twin/3)
				}
			}
		}
		count++
	}
	flood(t.leaving[len(t.Points)-1] / 3)
	for i := range t.Len() {
		if ofTriangle[i] < 0 {
			flood(i)
		}
	}
	return ofTriangle, count
}

// Region is a constrained Delaunay triangulation whose only segments are its
// boundary. Some of Points may be unused.
type Region struct {
	Graph

	// The labels of the boundary edges that leave and reach each point, or 0.
	out, in []int32
}

// Carve returns the triangles on the left of the segments, which must form closed
// rings, and spoils t. Where the region touches itself at a point, each side gets
// a copy of that point.
func (t *Triangulation) Carve() *Region {
	face, count := t.Faces()
	inside := make([]bool, count)
	for h, label := range t.Label {
		if label > 0 {
			inside[face[h/3]] = true
		}
	}
	renumber, kept := face, int32(0)
	for i, f := range face {
		renumber[i] = -1
		if inside[f] {
			renumber[i] = kept
			kept++
		}
	}
	var boundary []int32
	for i, to := range renumber {
		for k := int32(0); k < 3 && to >= 0; k++ {
			old, h := 3*int32(i)+k, 3*to+k
			twin := t.Twin[old]
			t.Origin[h], t.Twin[h], t.Label[h] = t.Origin[old], -1, t.Label[old]
			if t.Label[h] == 0 && twin >= 0 {
				t.Twin[h] = 3*renumber[twin/3] + twin%3
			} else {
				boundary = append(boundary, h)
			}
		}
	}
	n := len(t.Points) - 3
	r := &Region{Graph: Graph{Points: t.Points[:n], Origin: t.Origin[:3*kept], Twin: t.Twin[:3*kept]}}
	r.out, r.in = make([]int32, n), make([]int32, n)
	// Sorted, the copies do not depend on how the triangles are numbered.
	slices.SortFunc(boundary, func(g, h int32) int { return int(t.Label[g] - t.Label[h]) })
	for _, h := range boundary {
		v := r.Origin[h]
		if r.out[v] != 0 {
			v = r.add(r.Points[v], 0)
			for e := h; e >= 0; e = r.Twin[Prev(e)] {
				r.Origin[e] = v
			}
		}
		r.out[v] = t.Label[h]
	}
	for _, h := range boundary {
		r.in[r.Origin[Next(h)]] = t.Label[h]
	}
	return r
}

// add appends a point that lies on the segment with the given label, if not 0.
func (r *Region) add(p plane.Point, label int32) int32 {
	r.Points, r.out, r.in = append(r.Points, p), append(r.out, label), append(r.in, label)
	return int32(len(r.Points) - 1)
}

// Vertices returns the number of points that are in use.
func (r *Region) Vertices() int {
	used, n := make([]bool, len(r.Points)), 0
	for _, v := range r.Origin {
		if !used[v] {
			used[v] = true
			n++
		}
	}
	return n
}
