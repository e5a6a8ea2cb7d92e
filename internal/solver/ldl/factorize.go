package ldl

import (
	"context"
	"fmt"
	"math"

	"github.com/spatialspline/ssrfit/internal/solver/dense"
)

// PivotError reports the first node, in the order of elimination, whose pivot
// is not finite or has the wrong signs.
type PivotError struct {
	Node int // in the graph's numbering
}

func (e *PivotError) Error() string {
	return fmt.Sprintf("the matrix is singular or not definite at node %d", e.Node)
}

// factor is the factorisation with either size of pivot.
type factor struct {
	*Pattern
	block int // unknowns a node
	plan  *plan

	// panels holds each supernode's rows of U, with D⁻¹ in place of the unit
	// diagonal blocks. What lies below those is never read.
	panels [][]float64
	// pivots holds |det| of each position's pivot, or NaN if it is unsound.
	pivots []float64
	valid  bool
}

// panel returns the rows of U of a supernode.
func (f *factor) panel(s *supernode) dense.Matrix {
	return dense.Matrix{Data: f.panels[s.slab][f.block*f.block*int(s.panel):], Stride: f.block * int(s.size)}
}

// factorize computes the factor of a, in the memory of t.
func (f *factor) factorize(ctx context.Context, t *team, a Saddle, workers int) error {
	if workers = f.usefulWorkers(workers); f.plan == nil || f.plan.workers != workers {
		f.plan = f.newPlan(workers)
	}
	for _, blocks := range f.slabs[len(f.panels):] {
		f.panels = append(f.panels, reserve(nil, f.block*f.block*blocks))
	}
	f.pivots = reserve(f.pivots, len(f.node))
	f.valid = false
	t.prepare(ctx, f, &f.plan.matrices, f.block*f.block)
	defer t.release()
	t.matrix = a
	t.up((*member).factorizeFront)
	if err := ctx.Err(); err != nil {
		return err
	}
	// Looking only now makes the node independent of the workers' timing.
	for i, pivot := range f.pivots {
		if !(pivot > 0 && pivot <= math.MaxFloat64 && 1/pivot <= math.MaxFloat64) {
			node := f.node[i]
			if f.definite(i) > 0 && math.IsNaN(pivot) {
				node = f.mate[node] // whose f comes first in the pivot
			}
			return &PivotError{Node: int(node)}
		}
	}
	f.valid = true
	return nil
}

// mustBeValid panics unless the last factorisation succeeded.
func (f *factor) mustBeValid() {
	if !f.valid {
		panic("ldl: use of a factor that was not computed")
	}
}

// mustMatch panics unless values runs parallel to the graph's Index.
func (p *Pattern) mustMatch(values []float64) {
	if len(values) != p.values {
		panic(fmt.Sprintf("ldl: %d values for a graph of %d entries", len(values), p.values))
	}
}

// logDet returns log|det|. It multiplies the pivots, with their exponents kept
// apart, which is both faster and more accurate than adding logarithms.
func (f *factor) logDet() float64 {
	f.mustBeValid()
	product, exponent := 1.0, 0
	for i, pivot := range f.pivots {
		fraction, e := math.Frexp(pivot)
		product, exponent = product*fraction, exponent+e
		if i%512 == 0 {
			product, e = math.Frexp(product)
			exponent += e
		}
	}
	return math.Log(product) + math.Ln2*float64(exponent)
}

// factorizeFront computes supernode k's panel, and leaves in the rest of its
// front the update for its parent. Only upper triangles have meaning.
func (m *member) factorizeFront(k int32) {
	s := &m.supernodes[k]
	w, n := m.block*int(s.width), m.block*int(s.size)
	front, u := m.front(k), m.panel(s)
	clear(front.Data[:w*front.Stride])
	m.assemble(s, front)
	// The product comes before the children's share of the update, which spares
	// clearing it. Guests cannot wait for that.
	op := dense.Overwrite
	if s.host {
		op = 0
		for i := w; i < n; i++ {
			clear(front.Row(i, n)[i&^1:])
		}
	}
	for c := s.child; c >= 0; c = m.supernodes[c].sibling {
		child := &m.supernodes[c]
		rows := int(child.early)
		if child.guest {
			if m.ctx.Err() != nil {
				return
			}
			m.factorizeFront(c)
			rows = len(child.inParent)
		}
		m.move(dense.ScatterAdd, front, m.update(c), child.inParent, 0, rows)
	}
	m.eliminate(front, u, w, n, int(s.first))
	if w == n {
		return
	}
	m.mul(op|dense.Negate|dense.TransA|dense.Upper, n-w, n-w, w, front.From(w, w), u.From(0, w), front.From(0, w))
	for c := s.child; c >= 0; c = m.supernodes[c].sibling {
		if child := &m.supernodes[c]; !child.guest {
			m.move(dense.ScatterAdd, front, m.update(c), child.inParent, int(child.early), len(child.inParent))
		}
	}
}

// update returns the part of supernode k's front that it shares with its parent.
func (m *member) update(k int32) dense.Matrix {
	w := m.block * int(m.supernodes[k].width)
	return m.front(k).From(w, w)
}

// assemble writes the matrix's own entries in the rows of s to its front.
func (m *member) assemble(s *supernode, front dense.Matrix) {
	a := &m.matrix
	for i := range s.width {
		row := front.Data[m.block*int(i)*front.Stride:]
		if m.block == 1 {
			for _, l := range m.linksOf(s.first + i) {
				row[l.column] = a.Pos[l.entry]
			}
			continue
		}
		below := row[front.Stride:]
		for _, l := range m.linksOf(s.first + i) {
			j := 2 * int(l.column)
			row[j], row[j+1] = -a.NegScale*a.Neg[l.entry], a.Cross[l.entry]
			below[j], below[j+1] = a.Cross[l.mirror], a.PosScale*a.Pos[l.entry]
		}
	}
}

// eliminate turns the first w rows of a front, n wide, into those of DU, and
// writes the rows of U to u. They begin at the given position. Halving them
// leaves the work to matrix products.
func (m *member) eliminate(front, u dense.Matrix, w, n, position int) {
	if w > m.block {
		h := half(w, m.block)
		m.eliminate(front, u, h, n, position)
		m.mul(dense.Negate|dense.TransA|dense.Upper, w-h, n-h, h, front.From(h, h), u.From(0, h), front.From(0, h))
		m.eliminate(front.From(h, h), u.From(h, h), w-h, n-h, position+h/m.block)
		return
	}
	switch sign := m.definite(position); {
	case m.block == 1:
		m.pivots[position] = front.Data[0]
		u.Data[0] = 1 / front.Data[0]
	case sign == 0:
		m.pivots[position] = invertPair(u, front)
	default:
		m.pivots[position] = divideDefinite(u, front, n, sign)
		return
	}
	dense.Mul(dense.Overwrite, w, n-w, w, u.From(0, w), u, front.From(0, w))
}

// invertPair writes the inverse of the pivot [−a b; b c] to dst. It returns
// |det| = ac + b², or NaN unless a > 0.
//
// Taking −a as a pivot by itself would add b²/a to c, only for later steps to
// cancel it. When a is small, as under a heavy penalty, that wipes out c.
func invertPair(dst, pivot dense.Matrix) float64 {
	a, b, c := -pivot.Data[0], pivot.Data[1], pivot.Data[pivot.Stride+1]
	det := a*c + b*b
	r := 1 / det
	dst.Data[0], dst.Data[1] = -c*r, b*r
	dst.Data[dst.Stride], dst.Data[dst.Stride+1] = b*r, a*r
	if !(a > 0) {
		return math.NaN()
	}
	return det
}

// half returns where to split w rows: between pivots, and if possible at a
// multiple of the kernels' height.
func half(w, block int) int {
	if w > 8 {
		return (w/2 + 7) &^ 7
	}
	return (w/2 + block - 1) &^ (block - 1)
}
