package sparse

import "gonum.org/v1/gonum/mat"

// Sum returns αA + βB. Its pattern is the union of the two patterns, whatever
// the values. If that is the pattern of a or of b, the result shares it.
func Sum(alpha float64, a *Matrix, beta float64, b *Matrix) *Matrix {
	if a.rows != b.rows || a.cols != b.cols {
		panic(mat.ErrShape)
	}
	start, index := unionPattern(a, b)
	sum := &Matrix{a.rows, a.cols, start, index, make([]float64, len(index))}
	sum.add(alpha, a)
	sum.add(beta, b)
	return sum
}

// add adds αA to m, whose pattern must include that of a.
func (m *Matrix) add(alpha float64, a *Matrix) {
	for i := range a.rows {
		index, value := a.Row(i)
		at := m.start[i]
		for k, j := range index {
			for m.index[at] != j {
				at++
			}
			m.value[at] += alpha * value[k]
		}
	}
}

// unionPattern merges the rows twice: first to count, since the union is
// usually one of the two patterns and then needs no storage.
func unionPattern(a, b *Matrix) (start []int, index []int32) {
	var row []int32
	count := 0
	for i := range a.rows {
		row = appendUnion(row[:0], a, b, i)
		count += len(row)
	}
	switch count {
	case a.NNZ():
		return a.start, a.index
	case b.NNZ():
		return b.start, b.index
	}
	start, index = make([]int, a.rows+1), make([]int32, 0, count)
	for i := range a.rows {
		index = appendUnion(index, a, b, i)
		start[i+1] = len(index)
	}
	return start, index
}

// appendUnion appends the columns that a or b stores in row i, ascending.
func appendUnion(dst []int32, a, b *Matrix, i int) []int32 {
	p, _ := a.Row(i)
	q, _ := b.Row(i)
	for len(p) > 0 && len(q) > 0 {
		j := min(p[0], q[0])
		dst = append(dst, j)
		if p[0] == j {
			p = p[1:]
		}
		if q[0] == j {
			q = q[1:]
		}
	}
	return append(append(dst, p...), q...)
}
