package sparse

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Matrix is a sparse matrix stored by compressed rows.
type Matrix struct {
	rows, cols int
	start      []int
	index      []int32
	value      []float64
}

var _ mat.Matrix = (*Matrix)(nil)

// New returns the rows×cols matrix whose row i has the columns
// index[start[i]:start[i+1]] and the values at the same positions of value.
// It takes ownership of the slices. It panics if their lengths disagree, or
// unless the columns of each row are in range and strictly ascending.
func New(rows, cols int, start []int, index []int32, value []float64) *Matrix {
	if rows < 0 || cols < 0 {
		panic(mat.ErrNegativeDimension)
	}
	if len(start) != rows+1 || start[0] != 0 || start[rows] != len(index) || len(value) != len(index) {
		panic(mat.ErrShape)
	}
	for i := range rows {
		previous := int32(-1)
		for _, j := range index[start[i]:start[i+1]] {
			if j <= previous {
				panic("sparse: columns do not ascend from zero")
			}
			previous = j
		}
		if int(previous) >= cols {
			panic(mat.ErrColAccess)
		}
	}
	return &Matrix{rows, cols, start, index, value}
}

// Diagonal returns the square matrix with a copy of d on its diagonal.
func Diagonal(d []float64) *Matrix {
	n := len(d)
	m := &Matrix{n, n, make([]int, n+1), make([]int32, n), slices.Clone(d)}
	for i := range n {
		m.start[i+1], m.index[i] = i+1, int32(i)
	}
	return m
}

// Dims returns the numbers of rows and columns.
func (m *Matrix) Dims() (rows, cols int) { return m.rows, m.cols }

// At returns the entry in row i and column j, by binary search of the row.
func (m *Matrix) At(i, j int) float64 {
	index, value := m.Row(i)
	if uint(j) >= uint(m.cols) {
		panic(mat.ErrColAccess)
	}
	if k, ok := slices.BinarySearch(index, int32(j)); ok {
		return value[k]
	}
	return 0
}

// T returns the transpose as a view. See [Matrix.Transpose] for a copy.
func (m *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// NNZ returns the number of stored entries, zeros included.
func (m *Matrix) NNZ() int { return len(m.index) }

// Row returns the columns and values stored in row i. The slices are the
// matrix's own and must not be modified.
func (m *Matrix) Row(i int) (index []int32, value []float64) {
	if uint(i) >= uint(m.rows) {
		panic(mat.ErrRowAccess)
	}
	lo, hi := m.start[i], m.start[i+1]
	return m.index[lo:hi:hi], m.value[lo:hi:hi]
}

// Raw returns the storage described at [New], without copying. Other matrices
// may share start and index, which must not be modified.
func (m *Matrix) Raw() (start []int, index []int32, value []float64) {
	return m.start, m.index, m.value
}

// Transpose returns the transpose as a new matrix, in O(NNZ + columns) time.
func (m *Matrix) Transpose() *Matrix {
	t := &Matrix{m.cols, m.rows, make([]int, m.cols+1), make([]int32, m.NNZ()), make([]float64, m.NNZ())}
	for _, j := range m.index {
		t.start[j+1]++
	}
	for j := range m.cols {
		t.start[j+1] += t.start[j]
	}
	next := slices.Clone(t.start)
	for i := range m.rows {
		index, value := m.Row(i)
		for k, j := range index {
			t.index[next[j]], t.value[next[j]] = int32(i), value[k]
			next[j]++
		}
	}
	return t
}

// MulVecTo writes Mx to dst, or Mᵀx if trans is true. dst must not overlap x.
func (m *Matrix) MulVecTo(dst []float64, trans bool, x []float64) {
	if trans {
		m.mulTransposeVecTo(dst, x)
		return
	}
	if len(dst) != m.rows || len(x) != m.cols {
		panic(mat.ErrShape)
	}
	for i := range dst {
		lo, hi := m.start[i], m.start[i+1]
		value := m.value[lo:hi]
		var sum float64
		for k, j := range m.index[lo:hi] {
			sum += value[k] * x[j]
		}
		dst[i] = sum
	}
}

func (m *Matrix) mulTransposeVecTo(dst, x []float64) {
	if len(dst) != m.cols || len(x) != m.rows {
		panic(mat.ErrShape)
	}
	clear(dst)
	for i, xi := range x {
		lo, hi := m.start[i], m.start[i+1]
		value := m.value[lo:hi]
		for k, j := range m.index[lo:hi] {
			dst[j] += value[k] * xi
		}
	}
}
