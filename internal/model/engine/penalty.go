package engine

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/num/dual"

	"github.com/spatialspline/ssrfit/sparse"
)

// Penalty is a design's penalty at one θ. It is immutable.
type Penalty struct {
	Theta []float64
	terms []weighted
	d     *Design
}

// weighted is a term at its parameters.
type weighted struct {
	*placed
	lambda         float64
	shape, weights []float64
}

// At returns the penalty at θ.
func (d *Design) At(theta []float64) *Penalty {
	theta = slices.Clone(theta)
	q := &Penalty{Theta: theta, d: d, terms: make([]weighted, len(d.terms))}
	for j := range d.terms {
		t := weighted{placed: &d.terms[j]}
		if t.penalised() {
			t.lambda, t.shape = theta[t.theta], theta[t.theta+1:][:t.Shapes]
			t.weights, _ = Differentiate(t.Weights, t.shape, -1)
		}
		q.terms[j] = t
	}
	return q
}

// Scaled returns the penalty with every λ multiplied by a factor.
func (q *Penalty) Scaled(factor float64) *Penalty {
	theta := slices.Clone(q.Theta)
	for _, t := range q.terms {
		if t.penalised() {
			theta[t.theta] *= factor
		}
	}
	return q.d.At(theta)
}

// Differentiate returns the values of f at x, and their derivatives in x[k].
func Differentiate(f func([]dual.Number) []dual.Number, x []float64, k int) (values, slopes []float64) {
	arguments := make([]dual.Number, len(x))
	for i, v := range x {
		if arguments[i].Real = v; i == k {
			arguments[i].Emag = 1
		}
	}
	for _, v := range f(arguments) {
		values, slopes = append(values, v.Real), append(slopes, v.Emag)
	}
	return values, slopes
}

// addProduct adds scale times a slot's matrix, or its transpose, times x to dst.
func (b *Block) addProduct(dst []float64, scale float64, slot Slot, weights []float64, transposed bool, x []float64) {
	var product []float64
	for k, piece := range b.Pieces {
		if piece.Slot == slot && weights[k] != 0 {
			product = zeroed(product, b.Size)
			piece.Matrix.MulVecTo(product, transposed, x)
			addScaled(dst, scale*weights[k], product)
		}
	}
}

// form returns xᵀAy, where A is a slot's matrix.
func (b *Block) form(slot Slot, weights, x, y []float64) (sum float64) {
	for k, piece := range b.Pieces {
		if piece.Slot == slot && weights[k] != 0 {
			sum += weights[k] * sparseForm(x, piece.Matrix, y)
		}
	}
	return sum
}

func sparseForm(x []float64, a *sparse.Matrix, y []float64) (sum float64) {
	for i, v := range x {
		index, value := a.Row(i)
		sum += v * dot(index, value, y)
	}
	return sum
}

func (b *Block) has(slot Slot) bool {
	return slices.ContainsFunc(b.Pieces, func(p Piece) bool { return p.Slot == slot })
}

// state returns the term's part of a solution. A field's levels are taken out:
// the penalty does not see them, except through rounding.
func (t *weighted) state(s *Solution) State {
	out := State{F: t.of(s.Beta, s.F)}
	if !t.isField() {
		return out
	}
	out.H = t.of(nil, s.H)
	if len(t.Anchors) > 0 && (t.Shapes > 0 || t.has(Direct)) {
		whole := out.F
		out.F = slices.Clone(whole)
		for i, level := range t.Level {
			if level >= 0 {
				out.F[i] -= whole[t.Anchors[level]]
			}
		}
	}
	return out
}

// plus returns s + sign·t. A nil t is zero.
func (s State) plus(sign float64, t *State) State {
	if t == nil {
		return s
	}
	return State{floats.AddScaledTo(make([]float64, len(s.F)), s.F, sign, t.F), floats.AddScaledTo(make([]float64, len(s.H)), s.H, sign, t.H)}
}

func (t *weighted) value(s State) float64 {
	return t.lambda * (t.form(Mass, t.weights, s.H, s.H) + t.form(Direct, t.weights, s.F, s.F))
}

// Value returns the penalty of a solution that was made for it, or adopted.
func (q *Penalty) Value(s *Solution) (sum float64) {
	for _, t := range q.terms {
		sum += t.value(t.state(s))
	}
	return sum
}

// Excess returns how far a solution's penalty lies above the least that the
// fixed values and u allow, and log det H − log pdet S up to a constant, where S
// is the penalty's matrix.
func (q *Penalty) Excess(ctx context.Context, s *Solution) (excess, logDet float64, err error) {
	logDet = s.LogDet
	for j, t := range q.terms {
		if !t.penalised() {
			continue
		}
		prior, err := q.prior(ctx, j)
		if err != nil {
			return math.NaN(), math.NaN(), err
		}
		excess += t.value(t.state(s).plus(-1, prior.Mean)) // By Pythagoras, with no difference of large sums.
		logDet -= prior.LogDet
	}
	return excess, logDet, nil
}

// Adopt returns a solution of another θ with the h that its f has under this one,
// to serve as the start of an iteration.
func (q *Penalty) Adopt(s *Solution) *Solution {
	out := *s
	out.penalty = q
	for j, t := range q.terms {
		if slices.Equal(t.shape, s.penalty.terms[j].shape) {
			continue
		}
		out.H = slices.Clone(out.H)
		residual := make([]float64, t.Size)
		if t.U != nil {
			addScaled(residual, -1, t.U)
		}
		t.addProduct(residual, 1, Operator, t.weights, false, t.state(s).F)
		t.solveMass(t.of(nil, out.H), residual)
	}
	return &out
}

// solveMass sets x to N⁻¹b. A mass matrix is close to its diagonal on any mesh,
// so conjugate gradients need a few tens of steps.
func (t *weighted) solveMass(x, b []float64) {
	diagonal := make([]float64, t.Size)
	for k, piece := range t.Pieces {
		for i := 0; i < t.Size && piece.Slot == Mass; i++ {
			diagonal[i] += t.weights[k] * piece.Matrix.At(i, i)
		}
	}
	_ = conjugateGradients(x, b, diagonal, 1e-24, 200, func(dst, v []float64) error {
		clear(dst)
		t.addProduct(dst, 1, Mass, t.weights, false, v)
		return nil
	})
}

// assemble writes N/λ, B and λP on the graph, into a's own storage if it has any.
func (q *Penalty) assemble(a *saddle) {
	g := q.d.graph
	a.graph, a.neg, a.cross = g, zeroed(a.neg, len(g.Index)), zeroed(a.cross, len(g.Index))
	if slices.ContainsFunc(q.terms, func(t weighted) bool { return !t.border && t.has(Direct) }) {
		a.direct = zeroed(a.direct, len(g.Index))
	}
	for _, t := range q.terms {
		for k := 0; k < len(t.Pieces) && !t.border; k++ {
			switch piece := t.Pieces[k]; piece.Slot {
			case Mass:
				g.add(a.neg, t.weights[k]/t.lambda, piece.Matrix, t.first)
			case Operator:
				g.add(a.cross, t.weights[k], piece.Matrix, t.first)
			case Direct:
				g.add(a.direct, t.weights[k]*t.lambda, piece.Matrix, t.first)
			}
		}
	}
	for _, i := range g.hints.Loose {
		a.neg[g.diagonal(int(i))] = 1
	}
	for hub := g.unknowns; hub < g.size(); hub++ {
		a.neg[g.diagonal(hub)] = 1
	}
	for _, i := range g.fixedNodes {
		for e := g.Start[i]; e < g.Start[i+1]; e++ {
			j := int(g.Index[e])
			mirror := g.seek(j, g.Start[j], i)
			if a.cross[mirror] = 0; a.direct != nil {
				a.direct[e], a.direct[mirror] = 0, 0
			}
		}
	}
}

// ridge returns the diagonal of the border's penalty.
func (q *Penalty) ridge() []float64 {
	ridge := make([]float64, len(q.d.Dense))
	for _, t := range q.terms {
		if t.border {
			t.addProduct(t.of(ridge, nil), t.lambda, Direct, t.weights, false, slices.Repeat([]float64{1}, t.Size))
		}
	}
	return ridge
}

// sameOnGraph reports whether two penalties differ only in the border.
func (q *Penalty) sameOnGraph(other *Penalty) bool {
	for j, t := range q.terms {
		if o := other.terms[j]; !t.border && (t.lambda != o.lambda || !slices.Equal(t.shape, o.shape)) {
			return false
		}
	}
	return true
}
