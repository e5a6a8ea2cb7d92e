package ldl

import (
	"context"

	"github.com/spatialspline/ssrfit/internal/solver/dense"
)

// invert writes the inverse on the graph's pattern, using the memory of t.
//
// Z = A⁻¹ satisfies UZ = D⁻¹U⁻ᵀ, whose upper triangle is just D⁻¹. So a row of
// Z follows from later rows, and needs them only within its own front
// (Takahashi, Fagan and Chen 1973). Each front inherits that part of Z from its
// parent, so Z is never stored whole and the factor is only read.
func (f *factor) invert(ctx context.Context, t *team, pos, cross, neg []float64) error {
	f.mustBeValid()
	t.prepare(ctx, f, &f.plan.matrices, f.block*f.block)
	defer t.release()
	t.pos, t.cross, t.neg = pos, cross, neg
	t.down((*member).invertFront)
	return ctx.Err()
}

// invertFront completes Z, in both triangles, on the front of supernode k, and
// hands each child its part.
func (m *member) invertFront(k int32) {
	s := &m.supernodes[k]
	w, n := m.block*int(s.width), m.block*int(s.size)
	z, u := m.front(k), m.panel(s)
	if w < n {
		m.extendInverse(dense.Overwrite, z, u, w, n)
	} else {
		clear(z.Data[:w*z.Stride])
	}
	m.finishInverse(z, u, w)
	m.extract(s, z)
	for c := s.child; c >= 0 && m.ctx.Err() == nil; c = m.supernodes[c].sibling {
		index := m.supernodes[c].inParent
		m.move(dense.Gather, m.update(c), z, index, 0, len(index))
		if m.supernodes[c].guest {
			m.invertFront(c)
		}
	}
}

// extendInverse takes the leading n×n part of z, split after w rows, with Z₂₂
// known. It finds Z₁₂ = −U₁₁⁻¹U₁₂Z₂₂ and Z₂₁, and starts Z₁₁ with −U₁₂Z₂₁.
// Unless op is Overwrite, the first w rows already hold the terms from beyond n.
func (m *member) extendInverse(op dense.Op, z, u dense.Matrix, w, n int) {
	z12, z21, u12 := z.From(0, w), z.From(w, 0), u.From(0, w)
	m.mul(op|dense.Negate, w, n-w, n-w, z12, u12, z.From(w, w))
	m.solveUpper(z12, u, w, n-w)
	dense.Transpose(z21, z12, w, n-w)
	m.mul(op|dense.Negate|dense.Upper, w, w, n-w, z, u12, z21)
}

// finishInverse completes the leading w×w part of z, whose upper triangle holds
// the terms from beyond w.
func (m *member) finishInverse(z, u dense.Matrix, w int) {
	if w > m.block {
		h := half(w, m.block)
		m.finishInverse(z.From(h, h), u.From(h, h), w-h)
		m.extendInverse(0, z, u, h, w)
		m.finishInverse(z, u, h)
		return
	}
	z.Data[0] += u.Data[0]
	if w == 2 {
		z.Data[1] += u.Data[1]
		z.Data[z.Stride] = z.Data[1]
		z.Data[z.Stride+1] += u.Data[u.Stride+1]
	}
}

// extract copies the entries of z that the graph has in the rows of s.
func (m *member) extract(s *supernode, z dense.Matrix) {
	pos, cross, neg, b := m.pos, m.cross, m.neg, m.block
	for i := range s.width {
		first := z.Data[b*int(i)*z.Stride:]
		last := first[(b-1)*z.Stride:]
		for _, l := range m.linksOf(s.first + i) {
			j := b * int(l.column)
			pos[l.entry], pos[l.mirror] = last[j+b-1], last[j+b-1]
			if cross != nil {
				cross[l.entry], cross[l.mirror] = first[j+1], last[j]
			}
			if neg != nil {
				neg[l.entry], neg[l.mirror] = first[j], first[j]
			}
		}
	}
}
