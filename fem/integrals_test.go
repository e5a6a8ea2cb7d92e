package fem

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/internal/geometry/lattice"
	"github.com/spatialspline/ssrfit/mesh"
)

func rectangle(x0, y0, x1, y1 float64) []mesh.Point {
	return []mesh.Point{{X: x0, Y: y0}, {X: x1, Y: y0}, {X: x1, Y: y1}, {X: x0, Y: y1}}
}

// star returns a jagged anticlockwise ring about the centre of the unit square.
func star(rng *rand.Rand, n int, inner, outer float64) []mesh.Point {
	points := make([]mesh.Point, n)
	for k := range points {
		r := inner + (outer-inner)*rng.Float64()
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(n))
		points[k] = mesh.Point{X: 0.5 + r*cos, Y: 0.5 + r*sin}
	}
	return points
}

// green returns ∫xⁱyʲ over a ring as ∮xⁱ⁺¹yʲ/(i+1) dy, by Simpson's rule.
func green(points []mesh.Point, i, j int) float64 {
	f, sum := monomial(i+1, j), 0.0
	for k, a := range points {
		b := points[(k+1)%len(points)]
		sum += (b.Y - a.Y) * (f(a) + 4*f(mesh.Point{X: (a.X + b.X) / 2, Y: (a.Y + b.Y) / 2}) + f(b)) / 6
	}
	return sum / float64(i+1)
}

func scattered(s *Space, region ...mesh.Polygon) []float64 {
	all := make([]float64, s.Len())
	nodes, values, _ := s.Integrals(region)
	for k, i := range nodes {
		all[i] = values[k]
	}
	return all
}

func TestIntegralsOverConcaveRegions(t *testing.T) {
	forEachElement(t, lattice.Square(12, 0.15), func(t *testing.T, s *Space) {
		rng := rand.New(rand.NewPCG(3, 4))
		for range 20 {
			outer, hole := star(rng, 8+rng.IntN(200), 0.25, 0.5), star(rng, 3+rng.IntN(40), 0.02, 0.2)
			clockwise := append(slices.Clone(outer), outer[0])
			slices.Reverse(clockwise)
			band := mesh.Polygon{Outer: clockwise, Holes: [][]mesh.Point{hole}}
			got := scattered(s, band)
			for _, p := range powers(s) {
				near(t, "∫xⁱyʲ", floats.Dot(got, nodal(s, monomial(p[0], p[1]))), green(outer, p[0], p[1])-green(hole, p[0], p[1]), 1e-13)
			}
			beyond := mesh.Polygon{Outer: rectangle(-3, -1, 2, 7), Holes: [][]mesh.Point{outer}}
			if !floats.EqualApprox(scattered(s, beyond, band, mesh.Polygon{Outer: hole}), scattered(s), 1e-14) {
				t.Fatal("the integrals over a partition do not add up to the whole")
			}
		}
	})
}

func TestIntegralsIgnoreWhatOnlyTouches(t *testing.T) {
	// Turning the square and moving it far leaves its vertices rounded off the
	// straight lines of the regions.
	for _, offset := range []float64{0, 5e6} {
		move := func(p mesh.Point) mesh.Point {
			return mesh.Point{X: 0.8*p.X - 0.6*p.Y + offset/10, Y: 0.6*p.X + 0.8*p.Y + offset}
		}
		s := NewSpace(lattice.Square(10, 0).Map(move), Linear)
		for _, c := range []struct {
			name  string
			ring  []mesh.Point
			nodes int
			area  float64
		}{
			{"beside", rectangle(1, -1, 2, 2), 0, 0},
			{"at a corner", rectangle(1, 1, 2, 2), 0, 0},
			{"far", rectangle(8, 8, 9, 9), 0, 0},
			{"empty", nil, 0, 0},
			{"on three sides", append(rectangle(0, -1, 1, 1)[2:], mesh.Point{}, mesh.Point{X: -1}, mesh.Point{X: -1, Y: 2},
				mesh.Point{X: 2, Y: 2}, mesh.Point{X: 2}, mesh.Point{X: 1}), 0, 0},
			{"along edges", rectangle(0.2, 0.3, 0.5, 0.7), 20, 0.12},
			{"tiny", rectangle(0.25, 0.21, 0.2501, 0.2101), 3, 1e-8},
		} {
			for k, p := range c.ring {
				c.ring[k] = move(p)
			}
			nodes, _, area := s.Integrals([]mesh.Polygon{{Outer: c.ring}})
			if len(nodes) != c.nodes || !slices.IsSorted(nodes) {
				t.Errorf("%s, offset %g: nodes = %v, want %d ascending", c.name, offset, nodes, c.nodes)
			}
			near(t, c.name, area, c.area, 1e-4*c.area)
		}
	}
}

func BenchmarkIntegrals(b *testing.B) {
	s := NewSpace(lattice.Square(315, 0.15), Linear)
	region := []mesh.Polygon{{Outer: star(rand.New(rand.NewPCG(1, 1)), 20000, 0.49, 0.5)}}
	for b.Loop() {
		s.Integrals(region)
	}
}
