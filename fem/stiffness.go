package fem

import "github.com/spatialspline/ssrfit/sparse"

// Stiffness returns R1 = ∫∇ψ·∇ψᵀ. It shares the pattern of [Space.Mass].
func (s *Space) Stiffness() *sparse.Matrix {
	// The cotangent formula holds for any element. With Dₖ the derivative along
	// side k, per length of that side, and θₖ the opposite angle,
	//
	//	∫∇ψᵢ·∇ψⱼ = Σₖ ½ cot θₖ · mean(Dₖψᵢ Dₖψⱼ).
	var along [3]localMatrix
	samples := s.element.tabulate(degree5())
	for k := range along {
		along[k] = meanProducts(samples, func(q *sample, i int) float64 {
			return q.partials[i][(k+1)%3] - q.partials[i][k]
		})
	}

	m := s.newAssembly()
	var local localMatrix
	for t := range s.triangles {
		tri, nodes := s.triangle(t), s.TriangleNodes(t)
		// Each is 2·area·cot θₖ.
		c0 := -dot(tri.side[1], tri.side[2])
		c1 := -dot(tri.side[2], tri.side[0])
		c2 := -dot(tri.side[0], tri.side[1])
		for i := range nodes {
			for j := range nodes {
				local[i][j] = c0*along[0][i][j] + c1*along[1][i][j] + c2*along[2][i][j]
			}
		}
		m.add(nodes, 1/(4*tri.area), &local)
	}
	return m.matrix()
}
