package sparse

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Product returns AB, by Gustavson's algorithm. Its pattern depends only on
// the two patterns: entries that cancel are stored as zeros.
func Product(a, b *Matrix) *Matrix {
	if a.cols != b.rows {
		panic(mat.ErrShape)
	}
	c := &Matrix{rows: a.rows, cols: b.cols, start: make([]int, a.rows+1)}
	sum := make([]float64, b.cols) // the current row, scattered
	seen := make([]bool, b.cols)
	for i := range a.rows {
		inner, left := a.Row(i)
		for p, k := range inner {
			index, right := b.Row(int(k))
			for q, j := range index {
				if !seen[j] {
					seen[j] = true
					c.index = append(c.index, j)
				}
				sum[j] += left[p] * right[q] // cᵢⱼ += aᵢₖ bₖⱼ
			}
		}
		row := c.index[c.start[i]:]
		slices.Sort(row)
		for _, j := range row {
			c.value = append(c.value, sum[j])
			sum[j], seen[j] = 0, false
		}
		c.start[i+1] = len(c.index)
	}
	return c
}
