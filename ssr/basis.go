package ssr

import (
	"github.com/spatialspline/ssrfit/internal/geometry/layout"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/sparse"
)

// basisAt returns Ψ at some points, and the rows that lie outside the domain.
// Those are given the nearest point of the domain, or else an arbitrary one.
func basisAt(l *layout.Layout, x, y []float64, nearest bool) (psi *sparse.Matrix, outside []int) {
	lost := make([]bool, len(x))
	psi = l.Space.Basis(len(x), func(i int) mesh.Location {
		p := mesh.Point{X: x[i], Y: y[i]}
		at, ok := l.Locate(p)
		if lost[i] = !ok; !ok && nearest {
			at, _ = l.Nearest(p)
		}
		return at
	})
	for i, out := range lost {
		if out {
			outside = append(outside, i)
		}
	}
	return psi, outside
}

// rowStack builds a sparse matrix from its rows.
type rowStack struct {
	start []int
	index []int32
	value []float64
}

// push adds a row, multiplied by scale, and returns its number.
func (s *rowStack) push(index []int32, value []float64, scale float64) int {
	s.start = append(s.start, len(s.index))
	s.index = append(s.index, index...)
	for _, v := range value {
		s.value = append(s.value, scale*v)
	}
	return len(s.start) - 1
}

func (s *rowStack) matrix(columns int) *sparse.Matrix {
	return sparse.New(len(s.start), columns, append(s.start, len(s.index)), s.index, s.value)
}
