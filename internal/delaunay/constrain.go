package delaunay

import (
	"slices"

	"github.com/spatialspline/ssrfit/internal/plane"
)

// Constrain makes the segment from point a to point b an edge, or a path of edges
// if other points lie exactly on it. Its half-edges get the positive label, and
// their twins its negative. It reports false if an earlier segment is in the way.
func (t *Triangulation) Constrain(a, b, label int32) bool {
	for a != b {
		h, along := t.towards(a, b)
		if !along {
			if h = t.cut(h, b); h < 0 {
				return false
			}
		}
		if t.Label[h] != 0 {
			return false
		}
		t.Label[h], t.Label[t.Twin[h]] = label, -label
		a = t.Origin[Next(h)]
	}
	return true
}

// towards returns the half-edge from a that points at b, or else the one whose
// triangle the segment ab enters.
func (t *Triangulation) towards(a, b int32) (h int32, along bool) {
	p, q := t.Points[a], t.Points[b]
	for h = t.leaving[a]; ; h = t.Twin[Prev(h)] {
		right, left := t.Origin[Next(h)], t.Origin[Prev(h)]
		if right == b {
			return h, true
		}
		if left != b && plane.Orient(p, t.Points[left], q) < 0 {
			if turn := plane.Orient(p, t.Points[right], q); turn >= 0 {
				return h, turn == 0
			}
		}
	}
}

// cut removes the triangles that the segment from h's origin to b passes through,
// as far as the first point on it, and triangulates the gap on each side (Anglada
// 1997). It returns the new half-edge, or −1 if the segment crosses another.
func (t *Triangulation) cut(h, b int32) int32 {
	p, q := t.Points[t.Origin[h]], t.Points[b]
	right, left := []side{t.side(h)}, []side{t.side(Prev(h))}
	t.cavity = append(t.cavity[:0], h/3)
	for crossed := Next(h); ; {
		if t.Label[crossed] != 0 {
			return -1
		}
		h = t.Twin[crossed]
		t.cavity = append(t.cavity, h/3)
		turn := plane.Orient(p, q, t.Points[t.Origin[Prev(h)]])
		if turn <= 0 {
			right, crossed = append(right, t.side(Next(h))), Prev(h)
		}
		if turn >= 0 {
			left, crossed = append(left, t.side(Prev(h))), Next(h)
		}
		if turn == 0 {
			break
		}
	}
	slices.Reverse(left)
	rim := slices.Concat(right, left)
	labels := make([]int32, len(rim))
	for i, s := range rim {
		labels[i] = t.Label[s.edge]
	}
	if t.moved == nil {
		t.moved = make([]int32, len(t.Origin))
	}
	back, forward := t.span(right), t.span(left)
	t.link(forward, back)
	for i, s := range rim {
		// A spike into the cavity has both of its half-edges on the rim.
		h, twin := t.moved[s.edge]-1, s.twin
		if twin >= 0 && t.moved[twin] != 0 {
			twin = t.moved[twin] - 1
		}
		t.link(h, twin)
		t.Label[h] = labels[i]
	}
	for _, s := range rim {
		t.moved[s.edge] = 0
	}
	return forward
}

// span triangulates the polygon between a chain of two or more sides and the
// chord that closes it, using triangles from t.cavity. It returns the chord's
// half-edge, and records in t.moved the new number of each side, plus one.
func (t *Triangulation) span(chain []side) int32 {
	first, last := chain[0].from, chain[len(chain)-1].to
	apex := 1
	for i := 2; i < len(chain); i++ {
		in := plane.InCircle(t.Points[last], t.Points[first], t.Points[chain[apex].from], t.Points[chain[i].from])
		if in > 0 || in == 0 && 2*i <= len(chain) { // Ties go to the middle, to halve the work.
			apex = i
		}
	}
	h := 3 * t.cavity[len(t.cavity)-1]
	t.cavity = t.cavity[:len(t.cavity)-1]
	for k, v := range [3]int32{last, first, chain[apex].from} {
		e := h + int32(k)
		t.Origin[e], t.Label[e], t.leaving[v] = v, 0, e
	}
	for k, part := range [2][]side{chain[:apex], chain[apex:]} {
		if e := h + 1 + int32(k); len(part) == 1 {
			t.moved[part[0].edge] = e + 1
		} else {
			t.link(e, t.span(part))
		}
	}
	return h
}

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
