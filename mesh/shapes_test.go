package mesh

import (
	"math"
	"math/rand/v2"
	"slices"
)

func rectangle(x0, y0, x1, y1 float64) []Point {
	return []Point{{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}}
}

// polar returns n points round centre at the radii that r gives.
func polar(centre Point, n int, r func(angle float64) float64) []Point {
	ring := make([]Point, n)
	for i := range ring {
		angle := 2 * math.Pi * float64(i) / float64(n)
		radius := r(angle)
		ring[i] = Point{centre.X + radius*math.Cos(angle), centre.Y + radius*math.Sin(angle)}
	}
	return ring
}

func circle(centre Point, r float64, n int) []Point {
	return polar(centre, n, func(float64) float64 { return r })
}

// coast returns a simple ring with detail at every scale down to its edges.
func coast(n int, seed uint64) []Point {
	rng := rand.New(rand.NewPCG(seed, 1))
	var phases []float64
	for k := 2; k < n/2; k *= 2 {
		phases = append(phases, 2*math.Pi*rng.Float64())
	}
	return polar(Point{}, n, func(angle float64) float64 {
		r := 1.0
		for i, phase := range phases {
			k := float64(int(2)<<i + 1)
			r += 0.6 / k * math.Sin(k*angle+phase)
		}
		return r
	})
}

func spiral(turns float64, n int) []Point {
	var outer, inner []Point
	for i := range n {
		angle := 2 * math.Pi * turns * float64(i) / float64(n-1)
		sin, cos := math.Sincos(angle)
		outer = append(outer, Point{(angle + 6) * cos, (angle + 6) * sin})
		inner = append(inner, Point{(angle + 2) * cos, (angle + 2) * sin})
	}
	slices.Reverse(inner)
	return append(outer, inner...)
}

func horseshoe() []Point {
	var ring []Point
	arc := func(centre Point, r, from, to float64, n int) {
		for i := range n + 1 {
			sin, cos := math.Sincos(from + (to-from)*float64(i)/float64(n))
			ring = append(ring, Point{centre.X + r*cos, centre.Y + r*sin})
		}
	}
	arc(Point{3, 0.5}, 0.4, -math.Pi/2, math.Pi/2, 16)
	arc(Point{}, 0.9, math.Pi/2, 3*math.Pi/2, 32)
	arc(Point{3, -0.5}, 0.4, -math.Pi/2, math.Pi/2, 16)
	arc(Point{}, 0.1, 3*math.Pi/2, math.Pi/2, 8)
	return ring
}

func wedge(degrees, ratio float64) []Point {
	sin, cos := math.Sincos(degrees * degree)
	return []Point{{0, 0}, {1, 0}, {ratio * cos, ratio * sin}}
}

func region(outer []Point, holes ...[]Point) *Domain {
	return &Domain{Polygons: []Polygon{{Outer: outer, Holes: holes}}}
}

func union(rings ...[]Point) *Domain {
	d := &Domain{}
	for _, ring := range rings {
		d.Polygons = append(d.Polygons, Polygon{Outer: ring})
	}
	return d
}

// similarity returns the map that turns, scales and then shifts a point.
func similarity(angle, scale float64, shift Point) func(Point) Point {
	sin, cos := math.Sincos(angle)
	return func(p Point) Point {
		return Point{shift.X + scale*(cos*p.X-sin*p.Y), shift.Y + scale*(sin*p.X+cos*p.Y)}
	}
}

var utm = Point{612345.678, 5123456.789}

func moveAll(points []Point, f func(Point) Point) []Point {
	out := make([]Point, len(points))
	for i, p := range points {
		out[i] = f(p)
	}
	return out
}

func move(d *Domain, f func(Point) Point) *Domain {
	out := &Domain{}
	for _, p := range d.Polygons {
		q := Polygon{Outer: moveAll(p.Outer, f)}
		for _, hole := range p.Holes {
			q.Holes = append(q.Holes, moveAll(hole, f))
		}
		out.Polygons = append(out.Polygons, q)
	}
	return out
}

func scatter(rng *rand.Rand, n int, b Box) []Point {
	points := make([]Point, n)
	for i := range points {
		points[i] = Point{b.Min.X + rng.Float64()*(b.Max.X-b.Min.X), b.Min.Y + rng.Float64()*(b.Max.Y-b.Min.Y)}
	}
	return points
}

func grid(cols, rows int, dx, dy float64) []Point {
	var points []Point
	for i := range cols * rows {
		points = append(points, Point{float64(i%cols) * dx, float64(i/cols) * dy})
	}
	return points
}

func contains(d *Domain, p Point) bool {
	return slices.ContainsFunc(d.Polygons, func(polygon Polygon) bool { return polygon.Contains(p) })
}

func allRings(d *Domain) (rings [][]Point) {
	for _, p := range d.Polygons {
		rings = append(rings, p.rings()...)
	}
	return rings
}

// awkwardDomains returns valid domains, so that Area gives their true area.
func awkwardDomains() map[string]*Domain {
	var holes, chequer [][]Point
	for _, p := range grid(17, 17, 1, 1) {
		holes = append(holes, circle(Point{p.X + 1, p.Y + 1}, 0.1+0.02*p.X, 3+int(p.Y)%5))
	}
	for _, p := range grid(4, 4, 1, 1) {
		if int(p.X+p.Y)%2 == 0 {
			chequer = append(chequer, rectangle(p.X, p.Y, p.X+1, p.Y+1))
		}
	}
	var collinear []Point
	for i := range 31 {
		collinear = append(collinear, Point{0.1 * float64(i), 0.03 * float64(i)})
	}
	tip := 0
	return map[string]*Domain{
		"square":     region(rectangle(0, 0, 1, 1)),
		"horseshoe":  region(horseshoe()),
		"coast":      region(coast(500, 1), circle(Point{}, 0.2, 40)),
		"spiral":     region(spiral(5, 300)),
		"cocircular": region([]Point{{5, 0}, {4, 3}, {3, 4}, {0, 5}, {-3, 4}, {-4, 3}, {-5, 0}, {-4, -3}, {-3, -4}, {0, -5}, {3, -4}, {4, -3}}),
		"collinear":  region(append(collinear, Point{2.5, 3}, Point{-0.5, 2})),
		"utm plot":   move(region(rectangle(0, 0, 2, 2), circle(Point{1, 1}, 0.1, 12)), similarity(0.3, 1, utm)),
		"many holes": region(rectangle(0, 0, 18, 18), holes...),
		"touching":   region(rectangle(0, 0, 4, 4), rectangle(1, 1, 2, 2), rectangle(2, 2, 3, 3), []Point{{2, 0}, {3, 0.5}, {2.5, 1}}),
		"chequer":    union(chequer...),
		"repeats":    region([]Point{{0, 0}, {0, 0}, {1, 0}, {1, 1e-13}, {1, 1}, {1 - 1e-7, 1}, {0, 1}, {1e-15, 0}, {0, 0}}),
		"wedge":      region(wedge(0.5, 1)),
		"needle":     region([]Point{{0, 0}, {1, 0}, {1, 0.5}, {3, 0.50001}, {1, 0.50002}, {1, 1}, {0, 1}}),
		"notch":      region([]Point{{0, 0}, {1, 0}, {1, 0.5}, {0.1, 0.50001}, {1, 0.5000001}, {1, 1}, {0, 1}}),
		"strip":      region(rectangle(0, 0, 300, 1)),
		"far apart":  union(rectangle(0, 0, 1, 1), rectangle(1e5, 1e5, 1e5+2, 1e5+1)),
		"star": region(polar(Point{}, 40, func(float64) float64 {
			tip = 1 - tip
			return 0.3 + float64(tip)
		})),
	}
}
