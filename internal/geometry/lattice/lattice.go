// Package lattice makes the structured meshes on which rates of convergence are
// measured, in tests and in studies.
package lattice

import (
	"math/rand/v2"

	"github.com/spatialspline/ssrfit/mesh"
)

// Square returns the unit square in n×n cells, each cut along its rising
// diagonal. The vertices run along the rows from the origin. Each inner one is
// moved in x and y by up to jitter times a cell, the same way on every call.
// Square panics if that folds the mesh, which a jitter below 1/6 cannot.
func Square(n int, jitter float64) *mesh.Mesh {
	rng := rand.New(rand.NewPCG(uint64(n), 0))
	var vertices []mesh.Point
	var triangles [][3]int32
	for row := range n + 1 {
		for col := range n + 1 {
			x, y := float64(col), float64(row)
			if 0 < min(row, col) && max(row, col) < n {
				x += jitter * (2*rng.Float64() - 1)
				y += jitter * (2*rng.Float64() - 1)
			}
			if max(row, col) < n {
				here, above := int32(len(vertices)), int32(len(vertices)+n+1)
				triangles = append(triangles, [3]int32{here, here + 1, above + 1}, [3]int32{here, above + 1, above})
			}
			vertices = append(vertices, mesh.Point{X: x / float64(n), Y: y / float64(n)})
		}
	}
	m, err := mesh.New(vertices, triangles)
	if err != nil {
		panic(err)
	}
	return m
}
