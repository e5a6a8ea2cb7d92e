package mesh

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// archipelago returns a detailed coast with many islands, some close to it.
func archipelago(rng *rand.Rand) *Domain {
	d := region(coast(600, rng.Uint64()))
	for _, p := range scatter(rng, 40, d.Bounds()) {
		island := moveAll(coast(30, rng.Uint64()), similarity(0, 0.02+0.15*rng.Float64(), p))
		d.Polygons[0].Holes = append(d.Polygons[0].Holes, island)
	}
	return d
}

func TestSimplifyKeepsTopology(t *testing.T) {
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 0))
		tolerance := 0.003 * math.Pow(50, rng.Float64())
		d := mustClean(t, archipelago(rng))
		simple, err := d.Simplify(tolerance)
		if err != nil {
			t.Fatal(err)
		}
		d.dropSpecks(tolerance)
		before, after := slices.Concat(allRings(d)...), slices.Concat(allRings(simple)...)
		if len(simple.Polygons) != len(d.Polygons) || len(allRings(simple)) != len(allRings(d)) || len(after) >= len(before) {
			t.Fatalf("seed %d: %d rings and %d vertices became %d and %d", seed, len(allRings(d)), len(before), len(allRings(simple)), len(after))
		}
		for _, p := range before {
			if distance := distanceToBoundary(simple, p); !(distance <= tolerance) {
				t.Fatalf("seed %d: the boundary moved by %g at %v, over %g", seed, distance, p, tolerance)
			}
		}
		for _, p := range after {
			if !slices.Contains(before, p) {
				t.Fatalf("seed %d: new vertex %v", seed, p)
			}
		}
	}
}

func TestSimplifyExtremes(t *testing.T) {
	for name, d := range awkwardDomains() {
		simple, err := d.Simplify(1e9)
		if err != nil || !(simple.Area() > 0) {
			t.Errorf("%s: %v, %v", name, simple, err)
		}
	}
	// A chord may stray by tolerance, so it spans 2·acos(1 − 0.01) at most: 23 edges.
	simple, err := region(circle(Point{}, 1, 10000)).Simplify(0.01)
	if err != nil || len(simple.Polygons[0].Outer) > 2*23 {
		t.Errorf("circle: %v, %v", simple, err)
	}
	_, err = simple.Simplify(-1)
	wantError(t, err, ErrOptions, "--simplify")
}

func TestExtend(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := drawRand(t)
		d := mustClean(t, move(scribbles(rng, rapid.Bool().Draw(t, "coarse"), 0), drawFrame(t)))
		verifyExtension(t, d, d.Bounds().Diagonal()*math.Pow(10, 1-4*rng.Float64()), rng)
	})
	rng := rand.New(rand.NewPCG(1, 0))
	for _, distance := range []float64{0.002, 0.05, 1} {
		verifyExtension(t, mustClean(t, archipelago(rng)), distance, rng)
	}
	wide, err := region(coast(5000, 1)).Extend(0.5)
	if err != nil || len(slices.Concat(allRings(wide)...)) > 50 {
		t.Errorf("want few vertices, got %v, %v", wide, err)
	}
	_, err = wide.Extend(math.NaN())
	wantError(t, err, ErrOptions, "--extend")
}

func verifyExtension(t failer, d *Domain, distance float64, rng *rand.Rand) {
	t.Helper()
	wide, err := d.Extend(distance)
	if err != nil {
		t.Fatalf("Extend: %v", err)
	}
	for _, ring := range allRings(d) {
		for i, a := range ring {
			p := similarity(7*rng.Float64(), distance, plane.Lerp(a, ring[(i+1)%len(ring)], float64(rng.IntN(3))/3))(Point{1, 0})
			if !contains(wide, p) || !contains(wide, a) {
				t.Fatalf("%v is within %g of the domain, but outside its extension", p, distance)
			}
		}
	}
	for _, p := range slices.Concat(allRings(wide)...) {
		if got := distanceToBoundary(d, p); !(got <= 1.25*distance) {
			t.Fatalf("%v is %g from the domain, extended by %g", p, got, distance)
		}
	}
}

func TestHull(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	unit, corner := Box{Max: Point{1, 1}}, Box{Max: Point{0.1, 0.1}}
	inL := func(n int) []Point {
		return slices.DeleteFunc(scatter(rng, n, unit), func(p Point) bool { return p.X > 0.4 && p.Y > 0.4 })
	}
	for _, c := range []struct {
		name        string
		points      []Point
		least, most float64 // Of the area. The L has 0.64, and its convex hull 0.82.
	}{
		{"triangle", []Point{{0, 0}, {1, 0}, {0, 1}}, 0.5, 0.85},
		{"lattice", grid(21, 21, 0.05, 0.05), 1, 1.15},
		{"transects", grid(6, 501, 0.2, 0.002), 1, 1.35},
		{"repeats", slices.Repeat(grid(5, 5, 0.25, 0.25), 2000), 1, 1.4},
		{"L", inL(2000), 0.62, 0.73},
		{"dense L", inL(100_000), 0.64, 0.73},
		{"clusters", slices.Concat(scatter(rng, 300, corner), moveAll(scatter(rng, 300, corner), similarity(0, 1, Point{0.9, 0})),
			moveAll(scatter(rng, 300, corner), similarity(0, 1, Point{0, 0.9}))), 0.55, 0.7},
		{"ring", circle(Point{}, 1, 200), 3.1, 4},
		{"outlier", append(scatter(rng, 20000, unit), Point{1000, 1000}), 1, 1e5},
		{"nearly a line", append(grid(20000, 1, 1e-4, 0), Point{1.00005, 1e-6}), 0, 0.5},
		{"UTM", moveAll(grid(9, 9, 0.25, 0.25), similarity(1, 1, utm)), 4, 5.5},
	} {
		t.Run(c.name, func(t *testing.T) {
			d, err := Hull(c.points)
			if err != nil {
				t.Fatal(err)
			}
			if rings := len(allRings(d)); rings != 1 || !(d.Area() >= c.least && d.Area() <= c.most) {
				t.Errorf("%d rings and area %g, want 1 and %g to %g", rings, d.Area(), c.least, c.most)
			}
			for _, p := range c.points {
				if !contains(d, p) {
					t.Fatalf("%v is outside", p)
				}
			}
			slices.Reverse(c.points)
			if again, err := Hull(c.points); err != nil || !reflect.DeepEqual(again, d) {
				t.Errorf("the hull depends on the order of the points (error %v)", err)
			}
		})
	}
}

func TestHullRefuses(t *testing.T) {
	line := grid(50, 1, 0.1, 0)
	for _, points := range [][]Point{nil, line[:2], line, slices.Repeat(line[:1], 5), moveAll(line, similarity(1, 1, utm))} {
		_, err := Hull(points)
		wantError(t, err, ErrCollinear, "--boundary")
	}
	_, err := Hull([]Point{{0, 0}, {1, 0}, {math.NaN(), 1}})
	wantError(t, err, ErrInvalidDomain, "point 3")
}
