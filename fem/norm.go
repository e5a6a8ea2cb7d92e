package fem

import (
	"math"

	"github.com/spatialspline/ssrfit/mesh"
)

// L2Error returns (∫(f − u)²)^½, for the function with nodal values f.
func (s *Space) L2Error(f []float64, u Func) float64 {
	return s.norm(func(tri *triangle, nodes []int32, q *sample) float64 {
		e := u(tri.at(q.at))
		for a, i := range nodes {
			e -= f[i] * q.psi[a]
		}
		return e * e
	})
}

// H1Error returns the seminorm (∫|∇f − ∇u|²)^½, for the function with nodal
// values f. The full H¹ norm is the hypotenuse of this and [Space.L2Error].
func (s *Space) H1Error(f []float64, gradient func(mesh.Point) (ux, uy float64)) float64 {
	grad := make([]vector, s.element.size)
	return s.norm(func(tri *triangle, nodes []int32, q *sample) float64 {
		ex, ey := gradient(tri.at(q.at))
		tri.gradients(grad, &q.partials)
		for a, i := range nodes {
			ex -= f[i] * grad[a].x
			ey -= f[i] * grad[a].y
		}
		return ex*ex + ey*ey
	})
}

// norm returns the root of the integral of square.
func (s *Space) norm(square func(tri *triangle, nodes []int32, q *sample) float64) float64 {
	samples := s.element.tabulate(degree8())
	var sum float64
	var tri triangle
	for t := range s.triangles {
		tri = s.triangle(t)
		for k := range samples {
			sum += tri.area * samples[k].weight * square(&tri, s.TriangleNodes(t), &samples[k])
		}
	}
	return math.Sqrt(sum)
}
