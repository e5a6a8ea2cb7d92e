package engine

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/internal/solver/ldl"
)

// ErrSingular means that the system has no accurate solution in floating point.
var ErrSingular = errors.New("the equations are numerically singular")

// saddle is M, on its graph.
type saddle struct {
	*graph
	neg    []float64 // N/λ.
	cross  []float64 // B with the hubs' rows, and without the fixed nodes' columns.
	direct []float64 // λP, without the fixed nodes. Nil means zero.
	data   []float64 // G without the hubs' share.
}

// multiplyG sets dst to Gx, for an x of m columns that is zero at the dummies.
func (a *saddle) multiplyG(dst, x []float64, m int) {
	a.multiply(dst, a.data, x, a.unknowns, m)
	sum := make([]float64, m)
	for hub := a.unknowns; hub < a.size(); hub++ {
		from, to := a.Start[hub], a.Start[hub+1]-1 // The last is the hub itself.
		clear(sum)
		for e := from; e < to; e++ {
			addScaled(sum, a.cross[e], x[int(a.Index[e])*m:])
		}
		for e := from; e < to; e++ {
			addScaled(dst[int(a.Index[e])*m:][:m], a.cross[e], sum)
		}
	}
}

// block is M with its factor. Its storage is reused from one factorisation to the next.
type block struct {
	workers int
	*graph
	matrix ldl.Saddle
	factor *ldl.SaddleFactor
	sum    []float64    // G + λP.
	check  [4][]float64 // One column of a right-hand side and of its solution.
}

// factorize factorises the matrix whose weights D are multiplied by t.
func (b *block) factorize(ctx context.Context, a *saddle, t float64) error {
	if b.graph != a.graph {
		pattern, err := a.analyze(ctx)
		if err != nil {
			return err
		}
		b.graph, b.factor = a.graph, pattern.NewSaddleFactor()
	}
	b.factor.Workers = b.workers
	b.matrix = ldl.Saddle{Neg: a.neg, NegScale: 1, Cross: a.cross, Pos: a.data, PosScale: t}
	if a.direct != nil {
		b.sum = floats.AddScaledTo(zeroed(b.sum, len(a.data)), a.direct, t, a.data)
		b.matrix.Pos, b.matrix.PosScale = b.sum, 1
	}
	if t != 1 && a.hubs() > 0 {
		b.matrix.Neg = slices.Clone(a.neg)
		floats.Scale(1/t, b.matrix.Neg[a.Start[a.unknowns]:])
	}
	err := b.factor.Factorize(ctx, b.matrix)
	if pivot := (*ldl.PivotError)(nil); errors.As(err, &pivot) {
		return ErrSingular
	}
	return err
}

// solve solves for m right-hand sides, which fill writes to its zeroed
// arguments, and refines the solution if the last one's residual is large. The
// nodes from each of the cuts to the next have units of their own.
func (b *block) solve(g, f []float64, m int, cuts []int, fill func(g, f []float64)) error {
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
	size := b.subtractProduct(c[0], c[1], c[2], c[3], 1, cuts, driven)
	for step := 0; !(size <= accurate) && step < maxSteps; step++ {
		restG, restF := make([]float64, len(g)), make([]float64, len(f))
		fill(restG, restF)
		size = b.subtractProduct(restG, restF, g, f, m, cuts, driven)
		b.factor.Solve(restG, restF, m)
		addScaled(g, 1, restG)
		addScaled(f, 1, restF)
	}
	if !(size <= usable) {
		return ErrSingular
	}
	return nil
}

// subtractProduct subtracts the matrix times (g, f) from (restG, restF). It
// returns the last column's backward error: that of the first block row between
// any two cuts, or the second's if that is driven and worse.
func (b *block) subtractProduct(restG, restF, g, f []float64, m int, cuts []int, driven bool) (worst float64) {
	a := b.matrix
	sizeG, sizeF := make([]float64, len(cuts)), 0.0
	for c := range m {
		clear(sizeG)
		sizeF = 0
		for part := 1; part < len(cuts); part++ {
			for i := cuts[part-1]; i < cuts[part]; i++ {
				gi := g[i*m+c]
				var sumG, sumF, termsG, termsF float64
				for e := b.Start[i]; e < b.Start[i+1]; e++ {
					j := int(b.Index[e])*m + c
					neg, cross, pos := a.Neg[e]*g[j], a.Cross[e]*f[j], a.PosScale*a.Pos[e]*f[j]
					transposed := a.Cross[e] * gi
					sumG += cross - neg
					sumF += pos
					restF[j] -= transposed
					termsG += math.Abs(cross) + math.Abs(neg)
					termsF += math.Abs(pos) + math.Abs(transposed)
				}
				restG[i*m+c] -= sumG
				restF[i*m+c] -= sumF
				sizeG[part], sizeF = max(sizeG[part], termsG), max(sizeF, termsF)
			}
		}
	}
	for part := 1; part < len(cuts); part++ {
		var worstG, worstF float64
		for i := cuts[part-1]*m + m - 1; i < cuts[part]*m; i += m {
			worstG, worstF = max(worstG, math.Abs(restG[i])), max(worstF, math.Abs(restF[i]))
		}
		if worst = max(worst, worstG/(sizeG[part]+math.SmallestNonzeroFloat64)); driven {
			worst = max(worst, worstF/(sizeF+math.SmallestNonzeroFloat64))
		}
	}
	return worst
}

// inverse is M⁻¹ on the graph, by blocks. Entry (i, j) of gf is at (gᵢ, fⱼ).
type inverse struct{ ff, gf, gg []float64 }

// invert fills those blocks of z that are not nil, of which ff must be one.
func (b *block) invert(ctx context.Context, z inverse) error {
	if err := b.factor.Invert(ctx, z.ff, z.gf, z.gg); err != nil {
		return err
	}
	for _, i := range b.fixedNodes {
		z.ff[b.diagonal(int(i))] = 0
	}
	return nil
}

// lastColumnTo copies the last of x's m columns over dst, and returns it.
func lastColumnTo(dst, x []float64, m int) []float64 {
	dst = slices.Grow(dst[:0], len(x)/m)
	for i := m - 1; i < len(x); i += m {
		dst = append(dst, x[i])
	}
	return dst
}
