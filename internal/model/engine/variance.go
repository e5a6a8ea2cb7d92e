package engine

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/internal/solver/dense"
	"github.com/spatialspline/ssrfit/sparse"
)

// solveBatch is how many right-hand sides share a pass over the factor.
const solveBatch = 32

// Variances returns the variance of wᵀβ + ψᵀf for each row. Either part of the rows
// may be absent, as may any column of w, and ψ may stop short of the last nodes. A
// row within one element costs O(p²). A wider one costs a solve, as does each
// loose node that the rows take to places where the data did not.
func (q *Posterior) Variances(ctx context.Context, rows Rows, frequentist bool) ([]float64, error) {
	n := rows.Len()
	variances := make([]float64, n)
	var cross []float64
	var err error
	if rows.Sparse != nil {
		if variances, err = q.localVariances(ctx, rows.Sparse, frequentist); err == nil && frequentist && q.p > 0 {
			cross, err = q.crossTerm(ctx)
		}
	}
	if err != nil || q.p == 0 {
		return variances, err
	}
	// With v = Uᵀψ − w, β adds vᵀ·Var β·v − 2·ψᵀ·cross·v.
	covariance := q.BetaCovariance(frequentist)
	v, c := make([]float64, q.p), make([]float64, q.p)
	for i := range n {
		if clear(v); rows.Sparse != nil {
			index, value := rows.Sparse.Row(i)
			if rowTimes(v, q.u, index, value); frequentist {
				rowTimes(c, cross, index, value)
			}
		}
		for k, column := range rows.Dense {
			if column != nil {
				v[k] -= column[i]
			}
		}
		variances[i] = max(0, variances[i]+form(v, covariance, v)-2*floats.Dot(c, v))
	}
	return variances, nil
}

// localVariances returns the variance that each ψᵀf would have if β were known.
func (q *Posterior) localVariances(ctx context.Context, psi *sparse.Matrix, frequentist bool) ([]float64, error) {
	n, _ := psi.Dims()
	variances := make([]float64, n)
	var local []float64
	var wide []int
	strayed := map[int32][]int{} // The rows that need each loose node's column.
	var nodes []int32
	var values []float64
	for i := range n {
		index, value := psi.Row(i)
		if len(index) > 8*maxClique { // Not worth a selected inversion.
			wide = append(wide, i)
			continue
		}
		if local == nil {
			var err error
			if local, err = q.local(ctx, frequentist); err != nil {
				return nil, err
			}
		}
		var ok bool
		if variances[i], ok = q.quadratic(local, index, value); ok {
			continue
		}
		nodes, values = nodes[:0], values[:0]
		for k, j := range index {
			if !q.loose[j] {
				nodes, values = append(nodes, j), append(values, value[k])
			}
		}
		if variances[i], ok = q.quadratic(local, nodes, values); !ok {
			wide = append(wide, i)
			continue
		}
		for _, j := range index {
			if q.loose[j] {
				strayed[j] = append(strayed[j], i)
			}
		}
	}

	// With ψ = a + c and c loose, the rest of the variance is cᵀA0(2a + c).
	for batch := range slices.Chunk(slices.Sorted(maps.Keys(strayed)), solveBatch) {
		m := len(batch)
		x := make([]float64, q.size()*m)
		for c, j := range batch {
			x[int(j)*m+c] = 1
		}
		if err := q.applyLocal(ctx, x, m, frequentist); err != nil {
			return nil, err
		}
		for c, node := range batch {
			for _, i := range strayed[node] {
				index, value := psi.Row(i)
				own := psi.At(i, int(node))
				for k, j := range index {
					term := own * value[k] * x[int(j)*m+c]
					if variances[i] += term; !q.loose[j] {
						variances[i] += term
					}
				}
			}
		}
	}
	for batch := range slices.Chunk(wide, solveBatch) {
		m := len(batch)
		x := make([]float64, q.size()*m)
		for c, i := range batch {
			index, value := psi.Row(i)
			for k, j := range index {
				x[int(j)*m+c] = value[k]
			}
		}
		if err := q.applyLocal(ctx, x, m, frequentist); err != nil {
			return nil, err
		}
		for c, i := range batch {
			index, value := psi.Row(i)
			for k, j := range index {
				variances[i] += value[k] * x[int(j)*m+c]
			}
		}
	}
	for i, v := range variances {
		variances[i] = max(0, v)
	}
	return variances, nil
}

// Coefficient is the place of one unknown: in β, or else in f.
type Coefficient struct {
	Border bool
	Index  int
}

// Covary returns Vx, where V is the covariance of some coefficients and x has a
// row for each, and m columns. It costs a solve for each column, unless all of the
// coefficients are in the border.
func (q *Posterior) Covary(ctx context.Context, of []Coefficient, x []float64, m int, frequentist bool) ([]float64, error) {
	p, n := q.p, q.unknowns
	onGraph := slices.ContainsFunc(of, func(c Coefficient) bool { return !c.Border })
	beta, f := make([]float64, p*m), []float64(nil)
	if onGraph {
		f = make([]float64, q.size()*m)
	}
	row := func(c Coefficient) []float64 {
		if c.Border {
			return beta[c.Index*m:][:m]
		}
		return f[c.Index*m:][:m]
	}
	for k, c := range of {
		copy(row(c), x[k*m:])
	}
	side := func(data []float64) dense.Matrix { return dense.Matrix{Data: data, Stride: m} }
	tall := func(data []float64) dense.Matrix { return dense.Matrix{Data: data, Stride: p} }

	// The estimate is f = f0 − Uβ, where f0 is what a known β would give.
	var cross []float64
	given := slices.Clone(beta)
	clear(beta)
	if onGraph && p > 0 {
		dense.Mul(dense.TransA|dense.Negate, p, m, n, side(given), tall(q.u), side(f))
	}
	if onGraph && p > 0 && frequentist {
		var err error
		if cross, err = q.crossTerm(ctx); err != nil {
			return nil, err
		}
		dense.Mul(dense.TransA, p, m, n, side(beta), tall(cross), side(f))
	}
	if p > 0 {
		dense.Mul(0, p, m, p, side(beta), tall(q.BetaCovariance(frequentist)), side(given))
	}
	if onGraph {
		if err := q.applyLocal(ctx, f, m, frequentist); err != nil {
			return nil, err
		}
	}
	if cross != nil {
		dense.Mul(0, n, m, p, side(f), tall(cross), side(given))
	}
	if onGraph && p > 0 {
		dense.Mul(dense.Negate, n, m, p, side(f), tall(q.u), side(beta))
	}
	out := make([]float64, 0, len(x))
	for _, c := range of {
		out = append(out, row(c)...)
	}
	return out, nil
}

// Wald returns bᵀV⁻¹b, where V is the covariance of some coefficients, whose values
// and variances are given. V is never formed. It is close to a diagonal plus a few
// directions, for which conjugate gradients need few steps.
func (q *Posterior) Wald(ctx context.Context, of []Coefficient, b, variances []float64, frequentist bool) (float64, error) {
	x := make([]float64, len(b))
	err := conjugateGradients(x, b, variances, 1e-14, 3*len(b)+100, func(dst, v []float64) error {
		product, err := q.Covary(ctx, of, v, 1, frequentist)
		copy(dst, product)
		return err
	})
	if err != nil {
		return math.NaN(), err
	}
	return floats.Dot(x, b), nil
}

// Inflation returns the most by which the variance of one of some nodes exceeds what its
// own rows would leave it. That is large where the data cannot tell it from other nodes.
// The frequentist variances there lose twice as many digits as it has.
func (q *Posterior) Inflation(ctx context.Context, first, count int) (most float64, err error) {
	a0, err := q.local(ctx, false)
	for i := first; i < first+count && err == nil; i++ {
		own := q.data[q.diagonal(i)]
		for e := q.Start[i+1] - 1; int(q.Index[e]) >= q.unknowns; e-- {
			hub := int(q.Index[e])
			own += math.Pow(q.cross[q.seek(hub, q.Start[hub], int32(i))], 2)
		}
		most = max(most, own*a0[q.diagonal(i)])
	}
	return most, err
}
