package mesh

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

func BenchmarkTriangulate(b *testing.B) {
	for _, nodes := range []int{1500, 100_000, 1_000_000} {
		b.Run(fmt.Sprint(nodes), func(b *testing.B) {
			d := region(horseshoe())
			for b.Loop() {
				mustTriangulate(b, d, Options{Nodes: nodes})
			}
		})
	}
}

func BenchmarkDataNodes(b *testing.B) {
	o := Options{Points: scatter(rand.New(rand.NewPCG(1, 0)), 100_000, Box{Max: Point{1, 1}}), Unrefined: true}
	for b.Loop() {
		mustTriangulate(b, region(rectangle(0, 0, 1, 1)), o)
	}
}

func BenchmarkBoundary(b *testing.B) {
	for _, n := range []int{10_000, 100_000} {
		rng := rand.New(rand.NewPCG(1, 0))
		for _, shape := range []struct {
			name string
			ring []Point
		}{
			{"coast", coast(n, 1)},
			{"circle", circle(Point{}, 1, n)},
			{"spiral", spiral(math.Sqrt(float64(n))/10, n/2)},
			{"noise", polar(Point{}, n, func(float64) float64 { return 1 + 100*rng.Float64()/float64(n) })},
		} {
			d := region(shape.ring)
			run := func(job string, f func() (*Domain, error)) {
				b.Run(fmt.Sprintf("%s/%s/%d", job, shape.name, n), func(b *testing.B) {
					for b.Loop() {
						if _, err := f(); err != nil {
							b.Fatal(err)
						}
					}
				})
			}
			run("Clean", func() (*Domain, error) { return d.Simplify(0) })
			run("Simplify", func() (*Domain, error) { return d.Simplify(1e-3) })
			run("Extend", func() (*Domain, error) { return d.Extend(0.1) })
			run("Triangulate", func() (*Domain, error) {
				_, err := Triangulate(b.Context(), d, Options{})
				return d, err
			})
		}
	}
}

func BenchmarkHull(b *testing.B) {
	points := scatter(rand.New(rand.NewPCG(1, 0)), 10_000_000, Box{Max: Point{1, 1}})
	for b.Loop() {
		if _, err := Hull(points); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkNew(b *testing.B) {
	for name, m := range map[string]*Mesh{
		"even": mustTriangulate(b, region(horseshoe()), Options{Nodes: 100_000}),
		"fan":  mustTriangulate(b, region(circle(Point{}, 1, 100_000)), Options{Points: []Point{{}}, Unrefined: true}),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := New(m.Vertices(), m.Triangles()); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkNearest(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 0))
	even, graded := mustTriangulate(b, region(horseshoe()), Options{Nodes: 10_000}), mustTriangulate(b, region(coast(10_000, 1)), Options{})
	within := func(m *Mesh) []Point {
		points := make([]Point, 1<<16)
		for i := range points {
			points[i] = m.At(Location{rng.Int32N(int32(len(m.triangles))), rng.Float64() / 2, rng.Float64() / 2})
		}
		return points
	}
	for _, c := range []struct {
		name   string
		mesh   *Mesh
		points []Point
	}{
		{"even", even, within(even)},
		{"graded", graded, within(graded)},
		{"far", graded, circle(Point{}, 1e6, 1<<16)},
	} {
		b.Run(c.name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				c.mesh.Nearest(c.points[i%len(c.points)])
			}
		})
	}
}
