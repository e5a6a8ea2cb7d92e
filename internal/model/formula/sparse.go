package formula

import (
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/sparse"
)

// sparseWidth returns the most entries that the sparse terms have in a row.
// Only polynomials give a term more than one.
func (e *Encoder) sparseWidth() int {
	total := 0
	for j, term := range e.terms {
		if term.Sparse {
			width := 1
			for _, c := range e.codings[j] {
				width *= max(1, e.formula.variables[c.variable].degree)
			}
			total += width
		}
	}
	return total
}

// sparseColumns returns the columns of a term, in time that does not depend on
// the numbers of levels.
func sparseColumns(operands []operand, codings []coding, rows, count int) (*sparse.Matrix, *overflow) {
	start, index, value := make([]int, rows+1), make([]int32, 0, rows), make([]float64, 0, rows)
	var row, spare []entry
	for i := range rows {
		if slices.ContainsFunc(codings, func(c coding) bool { return operands[c.variable].missing(i) }) {
			index, value = append(index, 0), append(value, math.NaN())
			start[i+1] = len(index)
			continue
		}
		row = append(row[:0], entry{0, 1})
		stride := 1
		for _, c := range codings {
			row, spare = operands[c.variable].cross(spare[:0], row, i, c.from, stride), row
			stride *= len(c.suffixes)
		}
		for _, e := range row {
			if !finite(e.value) {
				return nil, &overflow{i, e.column, e.value}
			}
			index, value = append(index, int32(e.column)), append(value, e.value)
		}
		start[i+1] = len(index)
	}
	return sparse.New(rows, count, start, index, value), nil
}

type entry struct {
	column int
	value  float64
}

func (o operand) missing(i int) bool {
	if o.columns != nil {
		return math.IsNaN(o.columns[0][i])
	}
	return o.level[i] == Missing
}

// cross appends to dst the Kronecker product of the operand's row i, less its
// first `from` levels, with a row that is stride columns wide. If that row's
// columns ascend, so do the product's.
func (o operand) cross(dst, row []entry, i, from, stride int) []entry {
	add := func(which int, x float64) {
		for _, e := range row {
			dst = append(dst, entry{which*stride + e.column, e.value * x})
		}
	}
	for which, column := range o.columns {
		add(which, column[i])
	}
	if o.columns == nil && int(o.level[i]) >= from {
		add(int(o.level[i])-from, 1)
	}
	return dst
}
