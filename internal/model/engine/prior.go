package engine

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/spatialspline/ssrfit/sparse"
)

// Prior describes a penalty by itself, at λ = 1 and one shape. M0 is its block
// matrix, which is M without G, and S its matrix BᵀN⁻¹B + P.
type Prior struct {
	// LogDet is log pdet S + log det N, up to a constant of the term.
	LogDet float64
	// Mean is a state of least penalty. Nil means zero.
	Mean *State

	// The rest is needed only of a term with shape parameters.

	// Gradient returns the derivatives of LogDet in them.
	Gradient func(ctx context.Context) ([]float64, error)
	// Solve replaces f with the f-part of M0⁻¹(g, f), give or take the null space.
	// It may overwrite g.
	Solve func(g, f []float64)
}

// priorCache holds each term's prior at the last shape that was asked for.
type priorCache struct {
	sync.Mutex
	shapes map[int][]float64
	priors map[int]*Prior
}

// Release lets go of the factors that the design has kept for its priors.
func (d *Design) Release() {
	d.priors.Lock()
	defer d.priors.Unlock()
	d.priors.priors = nil
}

func (q *Penalty) prior(ctx context.Context, j int) (*Prior, error) {
	c, t := q.d.priors, q.terms[j]
	c.Lock()
	defer c.Unlock()
	if c.priors == nil {
		c.shapes, c.priors = map[int][]float64{}, map[int]*Prior{}
	}
	if c.priors[j] == nil || !slices.Equal(c.shapes[j], t.shape) {
		delete(c.priors, j) // Its factor can go.
		prior, err := t.Prior(ctx, t.shape)
		if err != nil {
			return nil, err
		}
		c.shapes[j], c.priors[j] = t.shape, prior
	}
	return c.priors[j], nil
}

// FactorizePrior finds a field's prior by factorising its block alone, which
// costs as much as a fit. Each level is held at its anchor by the given weight,
// which should be of about the size of the penalty's smaller eigenvalues.
func FactorizePrior(ctx context.Context, term Term, shape []float64, ground float64) (*Prior, error) {
	b := term.Block()
	d := NewDesign([]Term{term}, []Rows{{Sparse: sparse.New(0, b.Size, []int{0}, nil, nil), Local: true}})
	// With no data, the solution minimises the penalty alone.
	nothing := d.pose(nil, nil, nil)
	nothing.ground(b.Anchors, ground)
	v := NewSolver(0)
	solution, err := v.Solve(ctx, nothing, d.At(append([]float64{1}, shape...)))
	if err != nil {
		return nil, err
	}
	prior := &Prior{
		LogDet: solution.LogDet - float64(len(b.Anchors))*math.Log(ground),
		Solve:  func(g, f []float64) { v.factor.Solve(g, f, 1) },
		Gradient: func(ctx context.Context) ([]float64, error) {
			if err := v.invertWhole(ctx); err != nil {
				return nil, err
			}
			return v.shapeTraces(0), nil
		},
	}
	if b.Driven() {
		prior.Mean = &State{solution.F, solution.H}
	}
	return prior, nil
}

// Driven reports whether u or the fixed values move the least penalty from zero.
func (b *Block) Driven() bool {
	nonzero := func(v float64) bool { return v != 0 }
	return slices.ContainsFunc(b.U, nonzero) || slices.ContainsFunc(b.Values, nonzero)
}
