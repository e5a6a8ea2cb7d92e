package datasets

import (
	"math/rand/v2"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/mesh"
)

// Problem is a simulated regression, with the truth behind it.
type Problem struct {
	Domain  *mesh.Domain
	Data    *frame.Table             // Columns x, y, w1, w2 and z.
	Surface func(mesh.Point) float64 // f
	Beta    []float64                // The coefficients of w1 and w2.
	Sigma   float64                  // The standard deviation of the noise.
}

type normal struct{ mean, sd float64 }

func (d normal) draw(rng *rand.Rand) float64 { return d.mean + d.sd*rng.NormFloat64() }

// simulate sets p.Data to n rows, whose places come from site.
func (p *Problem) simulate(n int, seed uint64, site func(row int, rng *rand.Rand) mesh.Point, first, second normal) {
	rng := rand.New(rand.NewPCG(seed, 2013))
	x, y, w1, w2, z := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range n {
		q := site(i, rng)
		x[i], y[i], w1[i], w2[i] = q.X, q.Y, first.draw(rng), second.draw(rng)
		z[i] = normal{p.Beta[0]*w1[i] + p.Beta[1]*w2[i] + p.Surface(q), p.Sigma}.draw(rng)
	}
	data, err := frame.New(frame.Numbers("x", x), frame.Numbers("y", y),
		frame.Numbers("w1", w1), frame.Numbers("w2", w2), frame.Numbers("z", z))
	if err != nil {
		panic(err) // the columns have distinct names and one length
	}
	p.Data = data
}

func domain(ring []mesh.Point) *mesh.Domain {
	return &mesh.Domain{Polygons: []mesh.Polygon{{Outer: ring}}, CRS: mesh.CRS{Kind: mesh.Planar}}
}
