package fem

import (
	"runtime"
	"sync"

	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/sparse"
)

// BasisTo returns the nodes of loc's triangle, as [Space.TriangleNodes] does,
// and the values at loc of their basis functions. All the others are zero there.
// The values overwrite dst, so nothing is allocated if its capacity is 7 or more.
func (s *Space) BasisTo(dst []float64, loc mesh.Location) (nodes []int32, values []float64) {
	nodes, psi := s.TriangleNodes(int(loc.Triangle)), s.element.values(weights(loc))
	return nodes, append(dst[:0], psi[:len(nodes)]...)
}

// Value returns the value at loc of the function with nodal values f.
func (s *Space) Value(f []float64, loc mesh.Location) float64 {
	psi := s.element.values(weights(loc))
	var sum float64
	for a, i := range s.TriangleNodes(int(loc.Triangle)) {
		sum += f[i] * psi[a]
	}
	return sum
}

// Basis returns the n×K matrix Ψ whose row i is the basis at locate(i). Each row
// stores all the nodes of its triangle. Basis calls locate once for each row,
// from several goroutines, and uses no memory but the result.
func (s *Space) Basis(n int, locate func(i int) mesh.Location) *sparse.Matrix {
	size := s.element.size
	start, index, value := make([]int, n+1), make([]int32, n*size), make([]float64, n*size)
	const leastRows = 4096 // to repay starting a goroutine
	workers := min(runtime.GOMAXPROCS(0), 1+n/leastRows)
	var wg sync.WaitGroup
	for w := range workers {
		wg.Go(func() {
			for i := w * n / workers; i < (w+1)*n/workers; i++ {
				loc := locate(i)
				nodes, psi := s.TriangleNodes(int(loc.Triangle)), s.element.values(weights(loc))
				for a, j := range nodes {
					at := i*size + rank(nodes, j)
					index[at], value[at] = j, psi[a]
				}
				start[i+1] = (i + 1) * size
			}
		})
	}
	wg.Wait()
	return sparse.New(n, s.Len(), start, index, value)
}
