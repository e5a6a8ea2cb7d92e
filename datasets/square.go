package datasets

import (
	"math"
	"math/rand/v2"

	"github.com/spatialspline/ssrfit/mesh"
)

// Square returns the problem of the paper's section 6.2: side × side
// observations, at the centres of the cells of a lattice on the unit square.
// The paper's side is 20. β = (−0.5, 0.25), w1 ~ N(0.3, 0.5²), w2 ~ N(0.7, 1.3²)
// and σ = 0.15. The paper gives no formula for its surface; this one is
//
//	f = sin(2πx + 1) cos(3πy/2 − 1/2) + xy,
//
// whose value and normal derivative vary along every side.
// Square panics if side is negative.
func Square(side int, seed uint64) *Problem {
	if side < 0 {
		panic("datasets: negative side")
	}
	p := &Problem{
		Domain: domain([]mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 1, Y: 1}, {X: 0, Y: 1}}),
		Surface: func(q mesh.Point) float64 {
			return math.Sin(2*math.Pi*q.X+1)*math.Cos(1.5*math.Pi*q.Y-0.5) + q.X*q.Y
		},
		Beta:  []float64{-0.5, 0.25},
		Sigma: 0.15,
	}
	centre := func(cell int) float64 { return (float64(cell) + 0.5) / float64(side) }
	site := func(row int, _ *rand.Rand) mesh.Point {
		return mesh.Point{X: centre(row % side), Y: centre(row / side)}
	}
	p.simulate(side*side, seed, site, normal{0.3, 0.5}, normal{0.7, 1.3})
	return p
}
