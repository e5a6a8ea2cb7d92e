package fem

import (
	"errors"

	"github.com/spatialspline/ssrfit/sparse"
)

// ErrNotLumpable is returned when the mass of [Quadratic] elements is lumped.
var ErrNotLumpable = errors.New("the mass of quadratic elements cannot be lumped: " +
	"their corner functions integrate to zero, so the diagonal would be singular; use bubble or linear elements")

// Mass returns R0 = ∫ψψᵀ. It stores every pair of nodes that share a triangle.
func (s *Space) Mass() *sparse.Matrix {
	mean := meanProducts(s.element.tabulate(degree8()), func(q *sample, i int) float64 { return q.psi[i] })
	m := s.newAssembly()
	for t := range s.triangles {
		m.add(s.TriangleNodes(t), s.triangle(t).area, &mean)
	}
	return m.matrix()
}

// LumpedMass returns the diagonal of C̃, the mass matrix as integrated by the
// rule whose points are the nodes. Linear elements give each corner 1/3 of a
// triangle's area. Bubble elements give 1/20 to a corner, 2/15 to a midpoint and
// 9/20 to the centroid. Quadratic elements give [ErrNotLumpable].
func (s *Space) LumpedMass() ([]float64, error) {
	if s.kind == Quadratic {
		return nil, ErrNotLumpable
	}
	integrals, _ := s.wholeIntegrals()
	return integrals, nil
}

// wholeIntegrals returns ∫ψ and ∫1 over the mesh.
func (s *Space) wholeIntegrals() (integrals []float64, total float64) {
	integrals = make([]float64, s.Len())
	for t := range s.triangles {
		area := s.triangle(t).area
		total += area
		for a, i := range s.TriangleNodes(t) {
			integrals[i] += area * s.element.means[a]
		}
	}
	return integrals, total
}

// meanProducts returns the means of fᵢfⱼ. It is symmetric to the last bit.
func meanProducts(samples []sample, f func(q *sample, i int) float64) (mean localMatrix) {
	for k := range samples {
		q := &samples[k]
		for i := range mean {
			for j := range i + 1 {
				mean[i][j] += q.weight * f(q, i) * f(q, j)
				mean[j][i] = mean[i][j]
			}
		}
	}
	return mean
}
