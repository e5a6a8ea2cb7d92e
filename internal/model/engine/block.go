package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/solver/ldl"
)

// ErrSingular means that the system has no accurate solution in floating point.
var ErrSingular = errors.New("the equations are numerically singular")

func singular(lambda float64) error {
	return fmt.Errorf("%w at λ = %.3g; the usual causes are a --lambda too small for the data, and weights of very different sizes", ErrSingular, lambda)
}

// block is the block matrix for some data and a λ, with its factor. Its
// storage is reused from one factorisation to the next.
type block struct {
	workers int
	system  *System
	matrix  ldl.Saddle
	factor  *ldl.SaddleFactor
	check   [4][]float64 // One column of a right-hand side and of its solution.
}

// factorize factorises the matrix whose weights D are multiplied by t.
func (b *block) factorize(ctx context.Context, s *System, data evidence, lambda, t float64) error {
	if b.factor == nil {
		pattern, err := s.Analyze(ctx)
		if err != nil {
			return err
		}
		b.factor = pattern.NewSaddleFactor()
	}
	b.factor.Workers = b.workers
	b.system = s
	b.matrix = ldl.Saddle{Neg: s.neg, NegScale: 1 / lambda, Cross: s.cross, Pos: data.pos, PosScale: t}
	if len(s.hubs) > 0 {
		b.matrix.Cross = slices.Clone(s.cross)
	}
	for hub, region := range s.hubs {
		index, value := s.regions.Row(int(region))
		row := b.matrix.Cross[s.graph.Start[s.nodes+hub]:]
		root := math.Sqrt(t * data.hubWeight[hub] / lambda)
		for k, j := range index {
			if !s.fixed[j] {
				row[k] = root * value[k]
			}
		}
	}
	err := b.factor.Factorize(ctx, b.matrix)
	if pivot := (*ldl.PivotError)(nil); errors.As(err, &pivot) {
		return singular(lambda)
	}
	return err
}

// solve solves for m right-hand sides, which fill writes to its zeroed
// arguments, and refines the solution if the last one's residual is large.
func (b *block) solve(g, f []float64, m int, fill func(g, f []float64)) error {
	const accurate, usable, maxSteps = 1e-11, 1e-7, 4
	clear(g)
	clear(f)
	fill(g, f)
	c := &b.check
	c[0], c[1] = lastColumnTo(c[0], g, m), lastColumnTo(c[1], f, m)
	// With no data, g may be nothing but rounding error, and so may both sides
	// of the second block row.
	driven := slices.ContainsFunc(c[1], func(v float64) bool { return v != 0 })
	b.factor.Solve(g, f, m)
	c[2], c[3] = lastColumnTo(c[2], g, m), lastColumnTo(c[3], f, m)
	size := b.subtractProduct(c[0], c[1], c[2], c[3], 1, driven)
	for step := 0; !(size <= accurate) && step < maxSteps; step++ {
		restG, restF := make([]float64, len(g)), make([]float64, len(f))
		fill(restG, restF)
		size = b.subtractProduct(restG, restF, g, f, m, driven)
		b.factor.Solve(restG, restF, m)
		addScaled(g, 1, restG)
		addScaled(f, 1, restF)
	}
	if !(size <= usable) {
		return singular(1 / b.matrix.NegScale)
	}
	return nil
}

// subtractProduct subtracts the matrix times (g, f) from (restG, restF). It
// returns the last column's backward error: the first block row's, or the
// second's if that is driven and worse.
func (b *block) subtractProduct(restG, restF, g, f []float64, m int, driven bool) float64 {
	graph, a := b.system.graph, b.matrix
	var sizeG, sizeF float64
	for c := range m {
		sizeG, sizeF = 0, 0
		for i := range b.system.size() {
			gi := g[i*m+c]
			var sumG, sumF, termsG, termsF float64
			for e := graph.Start[i]; e < graph.Start[i+1]; e++ {
				j := int(graph.Index[e])*m + c
				neg, cross, pos := a.NegScale*a.Neg[e]*g[j], a.Cross[e]*f[j], a.PosScale*a.Pos[e]*f[j]
				transposed := a.Cross[e] * gi
				sumG += cross - neg
				sumF += pos
				restF[j] -= transposed
				termsG += math.Abs(cross) + math.Abs(neg)
				termsF += math.Abs(pos) + math.Abs(transposed)
			}
			restG[i*m+c] -= sumG
			restF[i*m+c] -= sumF
			sizeG, sizeF = max(sizeG, termsG), max(sizeF, termsF)
		}
	}
	var worstG, worstF float64
	for i := m - 1; i < len(g); i += m {
		worstG, worstF = max(worstG, math.Abs(restG[i])), max(worstF, math.Abs(restF[i]))
	}
	if !driven {
		worstF = 0
	}
	return max(worstG/(sizeG+math.SmallestNonzeroFloat64), worstF/(sizeF+math.SmallestNonzeroFloat64))
}

// invert writes A0 on the graph to a0, and returns each hub's share d·ψᵀA0ψ of the trace.
func (b *block) invert(ctx context.Context, a0 []float64) ([]float64, error) {
	s := b.system
	var cross []float64
	if len(s.hubs) > 0 {
		cross = make([]float64, len(a0))
	}
	if err := b.factor.Invert(ctx, a0, cross, nil); err != nil {
		return nil, err
	}
	for _, i := range s.penalty.Fixed {
		a0[s.diagonal(int(i))] = 0
	}
	traces := make([]float64, len(s.hubs))
	for hub := range traces {
		for e := s.graph.Start[s.nodes+hub]; e < s.graph.Start[s.nodes+hub+1]; e++ {
			traces[hub] += b.matrix.Cross[e] * cross[e]
		}
	}
	return traces, nil
}

// multiplyG sets dst to Gx, for an x of m columns that is zero at the dummies.
func (s *System) multiplyG(dst []float64, data evidence, x []float64, m int) {
	s.multiply(dst, data.pos, x, s.nodes, m)
	mean := make([]float64, m)
	for hub, region := range s.hubs {
		index, value := s.regions.Row(int(region))
		clear(mean)
		for k, j := range index {
			addScaled(mean, value[k], x[int(j)*m:])
		}
		for k, j := range index {
			if !s.fixed[j] {
				addScaled(dst[int(j)*m:][:m], data.hubWeight[hub]*value[k], mean)
			}
		}
	}
}

// lastColumnTo copies the last of x's m columns over dst, and returns it.
func lastColumnTo(dst, x []float64, m int) []float64 {
	dst = slices.Grow(dst[:0], len(x)/m)
	for i := m - 1; i < len(x); i += m {
		dst = append(dst, x[i])
	}
	return dst
}
