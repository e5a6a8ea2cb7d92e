package engine

import "math"

// dependenceTolerance is the share of a column's sum of squares that must
// remain, after regression on the earlier columns, for it to count as new.
const dependenceTolerance = 1e-11

// Dependence says that a column is a linear combination of earlier ones, or,
// if On is empty, of none.
type Dependence struct {
	Column int
	On     []int
}

// basis is the Cholesky factor of a Gram matrix, without the columns that
// depend on earlier ones. Unlike a pivoted factor it blames the later column,
// which is the one that a user expects to be named.
type basis struct {
	n         int
	lower     []float64 // A dependent column has a zero row.
	dependent []Dependence
}

// newBasis factorises the leading n×n block of gram, whose rows are stride apart.
func newBasis(gram []float64, n, stride int) *basis {
	b := &basis{n: n, lower: make([]float64, n*n)}
	for j := range n {
		row := b.lower[j*n : j*n+j]
		copy(row, gram[j*stride:])
		b.forward(row)
		size := gram[j*stride+j]
		rest := size
		for _, v := range row {
			rest -= v * v
		}
		if rest > dependenceTolerance*size {
			b.lower[j*n+j] = math.Sqrt(rest)
			continue
		}
		b.backward(row)
		d := Dependence{Column: j}
		for k, coefficient := range row {
			if coefficient*coefficient*gram[k*stride+k] > dependenceTolerance*size {
				d.On = append(d.On, k)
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
		for k := range i {
			x[i] -= row[k] * x[k]
		}
		x[i] /= row[i]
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

func (b *basis) logDet() float64 {
	var sum float64
	for i := range b.n {
		sum += 2 * math.Log(b.lower[i*b.n+i])
	}
	return sum
}
