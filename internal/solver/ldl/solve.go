package ldl

import (
	"context"
	"fmt"
	"math"
	"sync"

	"github.com/spatialspline/ssrfit/internal/solver/dense"
)

// solvers holds idle teams. A pool inside a factor would keep it from being
// collected for two more cycles.
var solvers sync.Pool

// solve runs two passes over right-hand sides, first up the tree and then down.
// Fronts carry the partial sums, so the sides stay in the caller's slices.
func (f *factor) solve(rhs [2][]float64, nrhs int, up func(*member, int32)) {
	f.mustBeValid()
	for _, x := range rhs[:f.block] {
		if len(x) != len(f.node)*nrhs {
			panic(fmt.Sprintf("ldl: %d values for %d nodes and %d right-hand sides", len(x), len(f.node), nrhs))
		}
	}
	if nrhs == 0 {
		return
	}
	t, ok := solvers.Get().(*team)
	if !ok {
		t = new(team)
	}
	t.prepare(context.Background(), f, &f.plan.vectors, f.block*nrhs)
	t.rhs, t.nrhs = rhs, nrhs
	f.exchange(rhs[0], rhs[1], nrhs)
	t.up(up)
	t.down((*member).backward)
	f.exchange(rhs[0], rhs[1], nrhs)
	t.release()
	solvers.Put(t)
}

// forward applies D⁻¹U⁻ᵀ to the rows of supernode k.
func (m *member) forward(k int32) {
	s := &m.supernodes[k]
	w, n, nrhs := m.block*int(s.width), m.block*int(s.size), m.nrhs
	y, u := dense.Matrix{Data: m.memory(k), Stride: nrhs}, m.panel(s)
	m.load(s, y.Data)
	clear(y.Data[w*nrhs : n*nrhs])
	for c := s.child; c >= 0; c = m.supernodes[c].sibling {
		child := &m.supernodes[c]
		if child.guest {
			m.forward(c)
		}
		dense.AddRows(y.Data, m.memory(c)[int(child.width)*m.unit:], child.inParent, m.unit)
	}
	m.solveLower(y, u, w, nrhs)
	m.mul(dense.Negate|dense.TransA, n-w, nrhs, w, y.From(w, 0), u.From(0, w), y)

	for i, v := range m.node[s.first:][:s.width] {
		at := m.block * i
		d, first := u.From(at, at).Data, m.rhs[0][int(v)*nrhs:][:nrhs]
		if m.block == 1 {
			for j, x := range y.Row(at, nrhs) {
				first[j] = d[0] * x
			}
			continue
		}
		second, next := m.rhs[1][int(v)*nrhs:][:nrhs], y.Row(at+1, nrhs)
		d00, d01, d11 := d[0], d[1], d[u.Stride+1]
		if m.definite(int(s.first)+i) != 0 {
			ra, l := d[u.Stride], -d01/d11 // as divideDefinite left them
			for j, x := range y.Row(at, nrhs) {
				second[j] = (next[j] - l*x) * d11
				first[j] = x*ra - l*second[j]
			}
			continue
		}
		for j, x := range y.Row(at, nrhs) {
			first[j], second[j] = d00*x+d01*next[j], d01*x+d11*next[j]
		}
	}
}

// whiten applies D^(−½) to the rows of supernode k, for one unknown a node and
// one right-hand side.
func (m *member) whiten(k int32) {
	s := &m.supernodes[k]
	for i := s.first; i < s.first+s.width; i++ {
		m.rhs[0][m.node[i]] /= math.Sqrt(m.pivots[i])
	}
	for c := s.child; c >= 0; c = m.supernodes[c].sibling {
		if m.supernodes[c].guest {
			m.whiten(c)
		}
	}
}

// backward applies U⁻¹ to the rows of supernode k, and hands each child its part.
func (m *member) backward(k int32) {
	s := &m.supernodes[k]
	w, n, nrhs := m.block*int(s.width), m.block*int(s.size), m.nrhs
	x, u := dense.Matrix{Data: m.memory(k), Stride: nrhs}, m.panel(s)
	m.load(s, x.Data)
	if w < n {
		m.mul(dense.Negate, w, nrhs, n-w, x, u.From(0, w), x.From(w, 0))
	}
	m.solveUpper(x, u, w, nrhs)
	m.store(s, x.Data)
	for c := s.child; c >= 0; c = m.supernodes[c].sibling {
		child := &m.supernodes[c]
		dense.PickRows(m.memory(c)[int(child.width)*m.unit:], x.Data, child.inParent, m.unit)
		if child.guest {
			m.backward(c)
		}
	}
}

// load copies the right-hand sides at the nodes of s to the start of its front.
func (m *member) load(s *supernode, front []float64) {
	nrhs := m.nrhs
	for r, side := range m.rhs[:m.block] {
		for i, v := range m.node[s.first:][:s.width] {
			copy(front[i*m.unit+r*nrhs:], side[int(v)*nrhs:][:nrhs])
		}
	}
}

// store is the reverse of load.
func (m *member) store(s *supernode, front []float64) {
	nrhs := m.nrhs
	for r, side := range m.rhs[:m.block] {
		for i, v := range m.node[s.first:][:s.width] {
			copy(side[int(v)*nrhs:], front[i*m.unit+r*nrhs:][:nrhs])
		}
	}
}

// solveLower replaces x (w×cols) with U₁₁⁻ᵀx, where U₁₁ is the leading w×w part of u.
func (m *member) solveLower(x, u dense.Matrix, w, cols int) {
	if w <= dense.SmallTriangle {
		dense.Substitute(true, w, cols, x, u, m.block)
		return
	}
	h := half(w, m.block)
	m.solveLower(x, u, h, cols)
	m.mul(dense.Negate|dense.TransA, w-h, cols, h, x.From(h, 0), u.From(0, h), x)
	m.solveLower(x.From(h, 0), u.From(h, h), w-h, cols)
}

// solveUpper replaces x (w×cols) with U₁₁⁻¹x.
func (m *member) solveUpper(x, u dense.Matrix, w, cols int) {
	if w <= dense.SmallTriangle {
		dense.Substitute(false, w, cols, x, u, m.block)
		return
	}
	h := half(w, m.block)
	m.solveUpper(x.From(h, 0), u.From(h, h), w-h, cols)
	m.mul(dense.Negate, h, cols, w-h, x, u.From(0, h), x.From(h, 0))
	m.solveUpper(x, u, h, cols)
}
