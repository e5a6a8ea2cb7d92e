package engine

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/internal/solver/dense"
)

// invertOnGraph finds M⁻¹ on the graph, once for each factorisation.
func (v *Solver) invertOnGraph(ctx context.Context) error {
	if v.inverted {
		return nil
	}
	// The paper's model needs only A0.
	d, n := v.problem.design, len(v.Index)
	if v.z.ff == nil {
		v.z.ff = make([]float64, n)
	}
	if v.z.gf == nil && (d.parameters > 1 || v.hubs() > 0) {
		v.z.gf = make([]float64, n)
	}
	if v.z.gg == nil && slices.ContainsFunc(v.penalty.terms, weighted.massHasShape) {
		v.z.gg = make([]float64, n)
	}
	err := v.invert(ctx, v.z)
	v.inverted = err == nil
	return err
}

// massHasShape reports whether a shape parameter can move N: whether N has
// several pieces, since the scale of a lone one belongs to λ.
func (t weighted) massHasShape() bool {
	pieces := 0
	for _, piece := range t.Pieces {
		if piece.Slot == Mass {
			pieces++
		}
	}
	return pieces > 1
}

// hubTraces returns each hub's share d·ψᵀA0ψ of the trace.
func (v *Solver) hubTraces() []float64 {
	traces := make([]float64, v.hubs())
	for hub := range traces {
		from, to := v.Start[v.unknowns+hub], v.Start[v.unknowns+hub+1]
		traces[hub] = floats.Dot(v.a.cross[from:to], v.z.gf[from:to])
	}
	return traces
}

// EDF returns the trace of the smoother, tr(A0G) + tr(S⁻¹T).
func (v *Solver) EDF(ctx context.Context) (float64, error) {
	if err := v.invertOnGraph(ctx); err != nil {
		return math.NaN(), err
	}
	p, m := v.problem, len(v.problem.columns)
	// A grounded level adds exactly one to the trace, but fits nothing.
	edf, size := floats.Sum(v.hubTraces())-float64(len(p.grounded)), 0.0
	for e, a := range v.z.ff[:v.Start[v.unknowns]] {
		edf, size = edf+a*p.data[e], size+math.Abs(a*p.data[e])
	}
	// As λ vanishes, A0 grows in the directions that the data do not see, and
	// those terms must cancel.
	if most := float64(min(p.design.Len(), v.unknowns-len(v.fixedNodes))); !(size < 1e13 && edf > -0.01 && edf < most+0.01) {
		return math.NaN(), v.penalty.singular()
	}
	inverse := v.schur.inverse()
	for a := range m - 1 {
		edf += floats.Dot(inverse[a*(m-1):][:m-1], v.residualGram[a*m:][:m-1])
	}
	return edf, nil
}

// invertWhole finds the inverse of the bordered matrix within each sparse term's
// own block. It is M⁻¹ + VVᵀ, where V is the covariates' (g, x) times a root of S⁻¹.
func (v *Solver) invertWhole(ctx context.Context) error {
	if err := v.invertOnGraph(ctx); err != nil {
		return err
	}
	m := len(v.problem.columns)
	p := m - 1
	if p == 0 {
		v.whole = v.z
		return nil
	}
	root := dense.Matrix{Data: v.schur.inverseRoot(), Stride: p}
	whiten := func(x []float64) []float64 {
		out := make([]float64, v.unknowns*p)
		dense.Mul(0, v.unknowns, p, p, dense.Matrix{Data: out, Stride: p}, dense.Matrix{Data: x, Stride: m}, root)
		return out
	}
	g, f := whiten(v.g), whiten(v.x)
	complete := func(dst, z, left, right []float64, slot Slot) []float64 {
		dst = append(dst[:0], z...)
		for _, t := range v.penalty.terms {
			if t.border || z == nil || !t.has(slot) {
				continue
			}
			for i := t.first; i < t.first+t.Size; i++ {
				for e := v.Start[i]; e < v.Start[i+1]; e++ {
					if j := v.Index[e]; int(j) == i || t.isField() && t.holds(j) {
						dst[e] += floats.Dot(left[i*p:][:p], right[int(j)*p:][:p])
					}
				}
			}
		}
		return dst
	}
	v.whole = inverse{complete(v.whole.ff, v.z.ff, f, f, Direct), complete(v.whole.gf, v.z.gf, g, f, Operator), complete(v.whole.gg, v.z.gg, g, g, Mass)}
	return nil
}

// trace returns Σ z∘A, where A is a slot's matrix of term t under some weights.
func (v *Solver) trace(z []float64, t *weighted, slot Slot, weights []float64) (sum float64) {
	for k, piece := range t.Pieces {
		if piece.Slot == slot && weights[k] != 0 {
			sum += weights[k] * v.inner(z, piece.Matrix, t.first)
		}
	}
	return sum
}

// shapeTraces returns the derivatives of log|det M|, bordered, in the shape of a
// field. They are tr(M⁻¹∂M), and need M⁻¹ only on M's pattern.
func (v *Solver) shapeTraces(j int) []float64 {
	t := &v.penalty.terms[j]
	traces := make([]float64, t.Shapes)
	for k := range traces {
		_, slopes := Differentiate(t.Weights, t.shape, k)
		traces[k] = 2*v.trace(v.whole.gf, t, Operator, slopes) + t.lambda*v.trace(v.whole.ff, t, Direct, slopes) - v.trace(v.whole.gg, t, Mass, slopes)/t.lambda
	}
	return traces
}

// TermEDF returns each term's share of the smoother's trace, less its levels:
// its rank less tr(H⁻¹Sⱼ). That is also −∂(log det H − log pdet S)/∂ log λⱼ.
func (v *Solver) TermEDF(ctx context.Context) ([]float64, error) {
	edf := make([]float64, len(v.penalty.terms))
	if v.problem.design.parameters == 1 {
		total, err := v.EDF(ctx)
		edf[0] = total - float64(v.problem.Unpenalised())
		return edf, err
	}
	if err := v.invertWhole(ctx); err != nil {
		return nil, err
	}
	p := len(v.problem.columns) - 1
	sInverse, ridge := v.schur.inverse(), v.penalty.ridge()
	for j := range edf {
		t := &v.penalty.terms[j]
		if edf[j] = float64(t.rank()); t.border {
			for c := t.first; c < t.first+t.Size; c++ {
				edf[j] -= ridge[c] * sInverse[c*p+c]
			}
		} else {
			// The gf block is λN⁻¹BH⁻¹.
			edf[j] -= v.trace(v.whole.gf, t, Operator, t.weights) + t.lambda*v.trace(v.whole.ff, t, Direct, t.weights)
		}
	}
	return edf, nil
}
