package mesh

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

func TestClean(t *testing.T) {
	square := rectangle(0, 0, 4, 4)
	var tiles [][]Point
	for _, p := range grid(10, 10, 1, 1) {
		offset := math.Mod(p.Y, 2) / 3 // Each row's corners fall on the sides of the next.
		tiles = append(tiles, moveAll(rectangle(p.X+offset, p.Y, p.X+offset+1, p.Y+1), similarity(0.5, 1, utm)))
	}
	for _, c := range []struct {
		name         string
		domain       *Domain
		area         float64
		parts, holes int
	}{
		{"adjoining", union(square, rectangle(4, 1, 5, 2)), 17, 1, 0},
		{"overlapping", union(square, rectangle(3, 3, 5, 5)), 19, 1, 0},
		{"nested", union(square, rectangle(1, 1, 2, 2)), 16, 1, 0},
		{"repeated", union(square, square, square), 16, 1, 0},
		{"brickwork", union(tiles...), 100, 1, 0},
		{"hairline gap", union(square, rectangle(4+1e-6, 1, 8, 3)), 24, 1, 0},
		{"sliver", union(square, []Point{{4, 0}, {8, 0}, {8, 4}, {4, 4}, {4.0005, 2}}), 32, 1, 0},
		{"true gap", union(square, rectangle(4.01, 0, 8.01, 4)), 32, 2, 0},
		{"courtyard", union(rectangle(0, 0, 3, 1), rectangle(0, 2, 3, 3), rectangle(0, 0, 1, 3), rectangle(2, 0, 3, 3)), 8, 1, 1},
		{"thin hole", region(square, rectangle(1, 1, 3, 1+1e-6)), 16, 1, 1},
		{"hole outside", region(square, rectangle(5, 5, 6, 6)), 16, 1, 0},
		{"hole astride", region(square, rectangle(3, 1, 5, 2)), 15, 1, 0},
		{"hole across", region(square, rectangle(1, 0, 2, 4)), 12, 2, 0},
		{"holes overlap", region(square, rectangle(1, 1, 2.5, 2), rectangle(2, 1, 3, 2)), 14, 1, 1},
		{"island in a hole", &Domain{Polygons: []Polygon{{square, [][]Point{rectangle(1, 1, 3, 3)}}, {Outer: rectangle(1.5, 1.5, 2.5, 2.5)}}}, 13, 2, 1},
		{"spikes", region([]Point{{0, 0}, {4, 0}, {9, 1}, {4, 0}, {4, 4}, {2, 2}, {4, 4}, {0, 4}}), 16, 1, 0},
		{"keyhole", region([]Point{{0, 0}, {1, 1}, {1, 2}, {2, 2}, {2, 1}, {1, 1}, {0, 0}, {4, 0}, {4, 4}, {0, 4}}), 15, 1, 1},
		{"touches itself", region([]Point{{0, 0}, {4, 0}, {4, 4}, {2, 0}, {0, 4}}), 8, 2, 0},
		{"empty rings", union(nil, square, []Point{{7, 7}}, []Point{{5, 5}, {6, 6}}), 16, 1, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			c.domain.CRS = CRS{Kind: Planar, EPSG: 32633}
			d := mustClean(t, c.domain)
			if holes := len(allRings(d)) - len(d.Polygons); len(d.Polygons) != c.parts || holes != c.holes || !(math.Abs(d.Area()-c.area) < 1e-5) {
				t.Errorf("%d parts, %d holes, area %g; want %d, %d, %g", len(d.Polygons), holes, d.Area(), c.parts, c.holes, c.area)
			}
			if _, crossings, _ := c.domain.Clean(); len(crossings) > 0 || d.CRS != c.domain.CRS {
				t.Errorf("crossings %v and CRS %v", crossings, d.CRS)
			}
		})
	}
}

func TestCleanIsTheUnion(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng, frame := drawRand(t), drawFrame(t)
		noise := rapid.SampledFrom([]float64{0, 1e-15, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 0.1}).Draw(t, "noise")
		d := move(scribbles(rng, true, noise), frame)
		clean := mustClean(t, d)
		for _, p := range moveAll(scatter(rng, 200, Box{Max: Point{8, 8}}), frame) {
			if contains(clean, p) != contains(d, p) && distanceToBoundary(d, p) > 2e-4*d.Bounds().Diagonal() {
				t.Fatalf("Clean changed whether %v is inside", p)
			}
		}
		verifyCover(t, mustTriangulate(t, d, Options{Unrefined: true}), clean)
	})
}

func TestSelfCrossings(t *testing.T) {
	// The bottom and right sides overshoot, and are joined behind the corner.
	overshoot := func(by float64) *Domain {
		return region([]Point{{0, 0}, {10 + by, 0}, {10, -by}, {10, 10}, {0, 10}})
	}
	// A spike returns along itself, and ends a hair on the wrong side.
	graze := region([]Point{{0, 0}, {12, 0}, {10, -1e-14}, {10, 10}, {0, 10}})
	curl := region([]Point{{0, 0}, {5, 0}, {5.5, 0.5}, {4, 0.5}, {4.5, 0.25}, {5, 0}, {10, 0}, {10, 10}, {0, 10}})
	for _, c := range []struct {
		domain *Domain
		at     Point
	}{{overshoot(1), Point{10, 0}}, {curl, Point{5, 0}}, {graze, Point{10, 0}}} {
		d, crossings, err := c.domain.Clean()
		if err != nil || len(crossings) != 1 || !(plane.Dist(crossings[0], c.at) < 1e-12) || !(math.Abs(d.Area()-100) < 1e-12) {
			t.Errorf("got %v, crossings %v, error %v; want the square and %v", d, crossings, err, c.at)
		}
	}
	for _, c := range []struct {
		domain *Domain
		want   CrossingError
	}{
		{overshoot(2), CrossingError{Point{10, 0}, 2.0 / 102}},
		{region([]Point{{0, 0}, {2, 2}, {2, 0}, {0, 2}}), CrossingError{Point{1, 1}, 0.5}},
	} {
		_, _, err := c.domain.Clean()
		var got *CrossingError
		if !errors.As(err, &got) || !(plane.Dist(got.At, c.want.At)+math.Abs(got.Share-c.want.Share) < 1e-12) {
			t.Errorf("error = %v, want %v", err, &c.want)
		}
		wantError(t, err, ErrInvalidDomain, place(c.want.At))
	}
}

func TestCleanRefuses(t *testing.T) {
	square := rectangle(0, 0, 1, 1)
	for words, domains := range map[string][]*Domain{
		"no area": {{}, region(nil), region(square[:2]), region(grid(5, 1, 1, 0)), region(square, square), region(slices.Repeat(square[:1], 4))},
		"vertex 2 of ring 2 of polygon 1": {
			region(square, []Point{{}, {math.NaN(), 0}}), region(square, []Point{{}, {0, math.Inf(1)}}), region(square, []Point{{}, {1e300, 0}}),
		},
		"in order": {region(scatter(rand.New(rand.NewPCG(1, 1)), 5000, Bounds(square)))},
	} {
		for _, d := range domains {
			_, _, err := d.Clean()
			wantError(t, err, ErrInvalidDomain, words)
		}
	}
}

func TestContains(t *testing.T) {
	p := Polygon{[]Point{{0, 0}, {4, 0}, {4, 4}, {2, 6}, {0, 4}, {0, 0}}, [][]Point{rectangle(1, 1, 2, 2)}}
	for q, want := range map[Point]bool{
		{3, 1}: true, {3, 4}: true, {2, 6}: true, {3, 5}: true, {1, 0}: true, {1, 1.5}: true, {1.5, 2}: true, {0.5, 2}: true,
		{1.5, 1.5}: false, {-1, 0}: false, {5, 4}: false, {1, 6}: false, {math.NaN(), 1}: false,
	} {
		if p.Contains(q) != want {
			t.Errorf("Contains(%v) = %v", q, !want)
		}
	}
}

func TestBounds(t *testing.T) {
	got := Bounds([]Point{{math.NaN(), 0}, {1, 5123456.789}, {-2.5, 3}}).String()
	if want := "x -2.5 to 1, y 3 to 5123456.789"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
