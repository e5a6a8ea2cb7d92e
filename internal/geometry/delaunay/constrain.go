package delaunay

import (
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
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
		t.legalise()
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
// as far as the first point on it, and triangulates the gap on each side.
// It returns the new half-edge, or −1 if the segment crosses another.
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
// half-edge, records in t.moved the new number of each side, plus one, and adds
// the diagonals to t.stack.
//
// Every vertex sees the chord, so each convex one is an ear (Toussaint and Avis
// 1982). Clipping alternate ears first leaves few edges to flip.
func (t *Triangulation) span(chain []side) (chord int32) {
	type node struct {
		prev, next int32
		turn       int   // The node's latest place in the queue.
		diagonal   int32 // The twin of the edge to the next node, or −1 if that is a side.
	}
	nodes, queue := make([]node, len(chain)), make([]int32, len(chain), 3*len(chain))
	for i := range int32(len(chain)) {
		nodes[i], queue[i] = node{i - 1, i + 1, int(i), -1}, i
	}
	for turn := 1; turn < len(queue); turn++ {
		i := queue[turn]
		n := nodes[i]
		if n.turn != turn {
			continue
		}
		corners := [3]int32{chain[n.next-1].to, chain[n.prev].from, chain[i].from}
		if plane.Orient(t.Points[corners[0]], t.Points[corners[1]], t.Points[corners[2]]) <= 0 {
			continue
		}
		chord, t.cavity = 3*t.cavity[len(t.cavity)-1], t.cavity[:len(t.cavity)-1]
		for k, v := range corners {
			h := chord + int32(k)
			t.Origin[h], t.Label[h], t.leaving[v] = v, 0, h
		}
		for k, j := range [2]int32{n.prev, i} {
			if h := chord + 1 + int32(k); nodes[j].diagonal < 0 {
				t.moved[chain[j].edge] = h + 1
			} else {
				t.link(h, nodes[j].diagonal)
				t.stack = append(t.stack, h)
			}
		}
		nodes[n.prev].next, nodes[n.prev].diagonal = n.next, chord
		if n.prev > 0 {
			nodes[n.prev].turn, queue = len(queue), append(queue, n.prev)
		}
		if int(n.next) < len(chain) {
			nodes[n.next].prev = n.prev
			nodes[n.next].turn, queue = len(queue), append(queue, n.next)
		}
	}
	return chord
}

// legalise flips the edges on t.stack, and those that this disturbs, until every
// edge that is not a segment is locally Delaunay (Lawson 1977).
func (t *Triangulation) legalise() {
	for len(t.stack) > 0 {
		h := t.stack[len(t.stack)-1]
		t.stack = t.stack[:len(t.stack)-1]
		g := t.Twin[h]
		if g < 0 || t.Label[h] != 0 {
			continue
		}
		hp, gp := Prev(h), Prev(g)
		a, b, c, d := t.Origin[h], t.Origin[g], t.Origin[hp], t.Origin[gp]
		if plane.InCircle(t.Points[a], t.Points[b], t.Points[c], t.Points[d]) <= 0 {
			continue
		}
		// The triangles abc and bad become dbc and cad.
		t.Origin[h], t.Origin[g] = d, c
		t.link(h, t.Twin[gp])
		t.link(g, t.Twin[hp])
		t.link(hp, gp)
		t.Label[h], t.Label[g], t.Label[hp], t.Label[gp] = t.Label[gp], t.Label[hp], 0, 0
		t.leaving[a], t.leaving[b] = Next(g), Next(h)
		t.stack = append(t.stack, h, Next(h), g, Next(g))
	}
}
