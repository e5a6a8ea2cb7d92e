package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// dependenceTolerance is the share of a column's sum of squares that must
// remain, after regression on the earlier columns, for it to count as new.
const dependenceTolerance = 1e-11

// dependence says that a column is a linear combination of others, or, if on is
// empty, of none.
type dependence struct {
	column       int
	on           []int
	coefficients []float64 // Of all the earlier columns.
}

// basis is the Cholesky factor of a Gram matrix, without the columns that
// depend on earlier ones. Unlike a pivoted factor it blames the later column,
// which is the one that a user expects to be named.
type basis struct {
	n         int
	lower     []float64 // A dependent column has a zero row.
	dependent []dependence
}

// newBasis factorises the lower triangle of the leading n×n block of gram, whose
// rows are stride apart. If gram is what some elimination has left, sizes holds
// its diagonal from before that. Otherwise sizes is nil.
func newBasis(gram []float64, n, stride int, sizes []float64) *basis {
	for j := len(sizes); j < n; j++ {
		sizes = append(sizes, gram[j*stride+j])
	}
	b := &basis{n: n, lower: make([]float64, n*n)}
	for j := range n {
		row := b.lower[j*n : j*n+j]
		copy(row, gram[j*stride:])
		b.forward(row)
		size, rest := sizes[j], gram[j*stride+j]
		for _, v := range row {
			rest -= v * v
		}
		if rest > dependenceTolerance*size {
			b.lower[j*n+j] = math.Sqrt(rest)
			continue
		}
		b.backward(row)
		d := dependence{column: j, coefficients: slices.Clone(row)}
		for k, coefficient := range row {
			if coefficient*coefficient*sizes[k] > dependenceTolerance*size {
				d.on = append(d.on, k)
			}
		}
		b.dependent = append(b.dependent, d)
		clear(row)
	}
	return b
}

// forward solves Ly = x in place, on the first len(x) columns.
func (b *basis) forward(x []float64) {
	for i := range x {
		row := b.lower[i*b.n:]
		if row[i] == 0 {
			x[i] = 0
			continue
		}
		x[i] = (x[i] - floats.Dot(row[:i], x[:i])) / row[i]
	}
}

// backward solves Lᵀy = x in place, for an x that forward gave.
func (b *basis) backward(x []float64) {
	for i := len(x) - 1; i >= 0; i-- {
		row := b.lower[i*b.n:]
		if row[i] == 0 {
			x[i] = 0
			continue
		}
		x[i] /= row[i]
		addScaled(x[:i], -x[i], row)
	}
}

// solve solves the normal equations in place for the m columns of x. A
// dependent column gets a zero coefficient.
func (b *basis) solve(x []float64, m int) {
	column := make([]float64, b.n)
	for c := range m {
		for i := range column {
			column[i] = x[i*m+c]
		}
		b.forward(column)
		b.backward(column)
		for i, v := range column {
			x[i*m+c] = v
		}
	}
}

// inverse returns the inverse of a Gram matrix with no dependent column.
func (b *basis) inverse() []float64 {
	x := make([]float64, b.n*b.n)
	for i := range b.n {
		x[i*b.n+i] = 1
	}
	b.solve(x, b.n)
	return x
}

// inverseRoot returns L⁻ᵀ, whose product with its transpose is the inverse.
func (b *basis) inverseRoot() []float64 {
	x := make([]float64, b.n*b.n)
	for i := range b.n {
		x[i*b.n+i] = 1
		b.forward(x[i*b.n:][:b.n])
	}
	return x
}

func (b *basis) logDet() float64 {
	var sum float64
	for i := range b.n {
		sum += 2 * math.Log(b.lower[i*b.n+i])
	}
	return sum
}
