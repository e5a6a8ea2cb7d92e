package mesh

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// TestMain seeds the property tests. The flag -rapid.seed overrides it.
func TestMain(m *testing.M) {
	if err := errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.nofailfile", "true")); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func mustTriangulate(t failer, d *Domain, o Options) *Mesh {
	t.Helper()
	m, err := Triangulate(context.Background(), d, o)
	if err != nil {
		t.Fatalf("Triangulate: %v", err)
	}
	return m
}

func TestAwkwardDomains(t *testing.T) {
	for name, d := range awkwardDomains() {
		t.Run(name, func(t *testing.T) {
			clean := mustClean(t, d)
			edge := math.Sqrt(d.Area()) / 15
			for _, o := range []Options{{}, {Nodes: 1}, {MinAngle: 33}, {MinAngle: 5, Nodes: 500}, {MaxEdge: edge}, {MaxEdge: edge, MinAngle: 30}} {
				m := mustTriangulate(t, d, o)
				verifyCover(t, m, d)
				hasVertices(t, m, slices.Concat(allRings(clean)...))
				if o.MinAngle == 0 {
					o.MinAngle = 25
				}
				verifyAngles(t, m, o.MinAngle, d)
				if longest := m.Quality().MaxEdge; o.MaxEdge > 0 && !(longest <= edge) {
					t.Errorf("longest edge = %g, want at most %g", longest, edge)
				}
			}
			verifyCover(t, mustTriangulate(t, d, Options{Unrefined: true}), d)
		})
	}
}

// drawFrame draws a change of coordinates, often one that causes rounding.
func drawFrame(t *rapid.T) func(Point) Point {
	return rapid.SampledFrom([]func(Point) Point{
		similarity(0, 1, Point{}), similarity(0, 0.1, Point{}), similarity(1, 1, utm),
		similarity(0, 0.3, utm), similarity(2, 1e-7, Point{}), similarity(0.7, 1e4, utm),
	}).Draw(t, "frame")
}

func drawRand(t *rapid.T) *rand.Rand {
	return rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
}

// scribbles returns overlapping triangles and rectangles, some with holes. If
// coarse, their corners lie on a small lattice, give or take the noise.
func scribbles(rng *rand.Rand, coarse bool, noise float64) *Domain {
	ring := func() []Point {
		for {
			r := scatter(rng, 3, Box{Max: Point{8, 8}})
			if coarse {
				r = moveAll(r, func(p Point) Point { return Point{math.Round(p.X), math.Round(p.Y)} })
			}
			if rng.IntN(2) == 0 {
				r = rectangle(r[0].X, r[0].Y, r[1].X, r[1].Y)
			}
			if math.Abs(plane.RingArea(r)) > 0.4 {
				return moveAll(r, func(p Point) Point { return Point{p.X + noise*rng.NormFloat64(), p.Y + noise*rng.NormFloat64()} })
			}
		}
	}
	d := union(ring())
	for range rng.IntN(10) {
		p := Polygon{Outer: ring()}
		for range rng.IntN(3) {
			p.Holes = append(p.Holes, ring())
		}
		d.Polygons = append(d.Polygons, p)
	}
	return d
}

func TestRandomDomains(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng, frame := drawRand(t), drawFrame(t)
		d := mustClean(t, move(scribbles(rng, rapid.Bool().Draw(t, "coarse"), 0), frame))
		o := Options{
			Nodes:    rapid.SampledFrom([]int{1, 50, 400}).Draw(t, "nodes"),
			MinAngle: rapid.SampledFrom([]float64{10, 25, 25, 29, 33}).Draw(t, "angle"),
			MaxEdge:  float64(rng.IntN(2)) * d.Bounds().Diagonal() / (2 + 20*rng.Float64()),
			Points:   moveAll(rapid.SampledFrom([][]Point{nil, grid(9, 9, 1, 1), scatter(rng, 40, Box{Max: Point{8, 8}})}).Draw(t, "points"), frame),
		}
		m := mustTriangulate(t, d, o)
		verifyCover(t, m, d)
		verifyAngles(t, m, o.MinAngle, d)
		if longest := m.Quality().MaxEdge; o.MaxEdge > 0 && !(longest <= o.MaxEdge) {
			t.Fatalf("longest edge = %g, want at most %g", longest, o.MaxEdge)
		}
		o.Unrefined = true
		plain := mustTriangulate(t, d, o)
		verifyCover(t, plain, d)
		for _, p := range o.Points {
			if contains(d, p) && distanceToBoundary(d, p) > d.Bounds().resolution() {
				hasVertices(t, m, []Point{p})
				hasVertices(t, plain, []Point{p})
			}
		}
	})
}

func TestNodes(t *testing.T) {
	domains := awkwardDomains()
	for _, name := range []string{"square", "horseshoe", "coast", "touching", "strip", "utm plot"} {
		for _, angle := range []float64{25, 32} {
			least := len(mustTriangulate(t, domains[name], Options{Nodes: 1, MinAngle: angle}).Vertices())
			for nodes := max(10, least); nodes < 6000; nodes = nodes * 3 / 2 {
				tolerance := 0.2
				if nodes > 1000 && name != "strip" {
					tolerance = 0.05
				}
				got := len(mustTriangulate(t, domains[name], Options{Nodes: nodes, MinAngle: angle}).Vertices())
				if !(math.Abs(float64(got-nodes)) <= tolerance*float64(nodes)) {
					t.Errorf("%s at %g°: %d vertices, want %d", name, angle, got, nodes)
				}
			}
		}
	}
}

func TestDefaultSizeAndEvenness(t *testing.T) {
	d := region(horseshoe())
	m := mustTriangulate(t, d, Options{})
	if extra := len(m.Vertices()) - len(mustTriangulate(t, d, Options{Nodes: 1}).Vertices()); extra < 1700 || extra > 2300 {
		t.Errorf("%d vertices more than the boundary needs, want about 2000", extra)
	}
	even := 0
	for i := range m.triangles {
		a, b, c := m.corners(int32(i))
		even += indicator(min(plane.Angle(a, b, c), plane.Angle(b, c, a), plane.Angle(c, a, b)) > 55*degree)
	}
	if even < len(m.triangles)*2/3 {
		t.Errorf("only %d of %d triangles are nearly equilateral", even, len(m.triangles))
	}
}

func TestDataNodes(t *testing.T) {
	// The outer points of the lattice lie on the slanted sides, but for rounding.
	frame := similarity(0.4, 10, utm)
	d, inside := move(region(rectangle(0, 0, 19, 19)), frame), moveAll(grid(20, 20, 1, 1), frame)
	points := slices.Concat(inside, inside, moveAll([]Point{{-1, 3}, {5 + 1e-10, 5}, {100, 100}}, frame), []Point{{math.NaN(), 0}})
	m := mustTriangulate(t, d, Options{Points: points, Unrefined: true})
	verifyCover(t, m, d)
	hasVertices(t, m, inside)
	if v, n, angle := len(m.Vertices()), len(m.Triangles()), m.Quality().MinAngle; v != 400 || n != 2*19*19 || !(angle > 44.99) {
		t.Errorf("%d vertices, %d triangles and %g°, want 400, 722 and 45°", v, n, angle)
	}
}

func TestContactsDoNotLeak(t *testing.T) {
	m := mustTriangulate(t, awkwardDomains()["chequer"], Options{Nodes: 300})
	if _, parts := m.Parts(); parts != 8 {
		t.Errorf("%d parts, want 8", parts)
	}
}

func TestHairlineChannel(t *testing.T) {
	const w = 1e-7 // Good triangles in the channel would number ten million.
	d := region([]Point{{0, 0}, {3, 0}, {3, 1}, {2, 1}, {2, w}, {1, w}, {1, 1}, {0, 1}})
	m := mustTriangulate(t, d, Options{Nodes: 3000})
	verifyCover(t, m, d)
	if n := len(m.Vertices()); n > 3600 {
		t.Errorf("%d vertices, want about 3000", n)
	}
}

func TestEquivariance(t *testing.T) {
	for _, d := range []*Domain{region(coast(200, 3)), region([]Point{{0, 0}, {3, 0.2}, {2.5, 2}, {1, 0.9}, {-0.3, 1.6}})} {
		want := mustTriangulate(t, d, Options{Nodes: 1000})
		for _, f := range []func(Point) Point{similarity(0, 1e-7, Point{}), similarity(0, 1000, utm), similarity(2, 1e4, Point{})} {
			got := mustTriangulate(t, move(d, f), Options{Nodes: 1000})
			if len(got.triangles) != len(want.triangles) {
				t.Fatalf("%d triangles, want %d", len(got.triangles), len(want.triangles))
			}
			for i := range int32(len(want.triangles)) {
				if loc, ok := got.Locate(f(want.centroid(i))); !ok || !(math.Hypot(loc.U-1.0/3, loc.V-1.0/3) < 1e-5) {
					t.Fatalf("triangle %d has no counterpart: its centroid is at %v", i, loc)
				}
			}
		}
	}
}

func TestMeshIgnoresHowInputIsWritten(t *testing.T) {
	outer, holes := horseshoe(), [][]Point{circle(Point{1, 0.5}, 0.1, 6), circle(Point{2, 0.5}, 0.1, 6)}
	points := scatter(rand.New(rand.NewPCG(1, 1)), 50, Bounds(outer))
	want := mustTriangulate(t, region(outer, holes...), Options{Points: points})
	outer = slices.Concat(outer[7:], outer[:8])
	slices.Reverse(outer)
	slices.Reverse(holes)
	slices.Reverse(points)
	got := mustTriangulate(t, region(outer, holes...), Options{Points: points})
	if !slices.Equal(got.Vertices(), want.Vertices()) || !slices.Equal(got.Triangles(), want.Triangles()) {
		t.Error("the mesh depends on the order of rings, vertices or points")
	}
}

func TestNumberingIsCoherent(t *testing.T) {
	m := mustTriangulate(t, region(rectangle(0, 0, 1, 1)), Options{Nodes: 10000})
	var vertices, triangles float64
	for i := 1; i < len(m.vertices); i++ {
		vertices += plane.Dist(m.vertices[i-1], m.vertices[i])
	}
	for i := int32(1); int(i) < len(m.triangles); i++ {
		triangles += plane.Dist(m.centroid(i-1), m.centroid(i))
	}
	// Both tours would be over 5,000 long in a random order.
	if !(vertices < 150 && triangles < 300) {
		t.Errorf("tours of the vertices and triangles are %.0f and %.0f long", vertices, triangles)
	}
}

func wantError(t *testing.T, err, sentinel error, words string) {
	t.Helper()
	if !errors.Is(err, sentinel) || !strings.Contains(fmt.Sprint(err), words) {
		t.Errorf("error = %v, want %q with %q", err, sentinel, words)
	}
}

func TestTriangulateRefuses(t *testing.T) {
	for _, c := range []struct {
		options  Options
		sentinel error
		words    string
	}{
		{Options{Nodes: -1}, ErrOptions, "--nodes"},
		{Options{Nodes: MaxNodes + 1}, ErrTooLarge, "--nodes"},
		{Options{MaxEdge: -1}, ErrOptions, "--max-edge"},
		{Options{MaxEdge: math.NaN()}, ErrOptions, "--max-edge"},
		{Options{MaxEdge: 0.001}, ErrTooLarge, "about 15537"},
		{Options{MaxEdge: 5e-324}, ErrTooLarge, "--max-edge"},
		{Options{MinAngle: 40}, ErrOptions, "--min-angle"},
		{Options{MinAngle: math.NaN()}, ErrOptions, "--min-angle"},
	} {
		_, err := Triangulate(context.Background(), region(rectangle(0, 0, 1000, 1000)), c.options)
		wantError(t, err, c.sentinel, c.words)
	}
	_, err := Triangulate(context.Background(), nil, Options{})
	wantError(t, err, ErrInvalidDomain, "none")
}

// countdown is a context that is cancelled after it has been consulted so often.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellationAtEveryStage(t *testing.T) {
	for looks := 0; ; looks++ {
		ctx := &countdown{context.Background(), looks}
		_, err := Triangulate(ctx, region(wedge(20, 1)), Options{Nodes: 30})
		if ctx.left >= 0 {
			if err != nil || looks < 4 {
				t.Fatalf("error %v after %d looks at the context", err, looks)
			}
			return
		}
		wantError(t, err, context.Canceled, "")
	}
}

func TestNearlyRepeatedPointsMerge(t *testing.T) {
	// Two of the boundary's vertices are as near as the points that merge, and stay.
	corners := []Point{{0, 0}, {1000, 0}, {1000, 1000}, {1e-4, 1000}, {0, 1000 - 1e-4}}
	apart := []Point{{200, 1e-5}, {500, 500}, {500.01, 500}}
	points := append([]Point{{200 + 1e-5, 1e-5}, {500.001, 500}, {1e-4, 1e-4}}, apart...)
	m := mustTriangulate(t, region(corners), Options{Points: points, Unrefined: true})
	want := slices.Concat(corners, apart)
	hasVertices(t, m, want)
	if got := len(m.Vertices()); got != len(want) {
		t.Errorf("%d vertices, want %d", got, len(want))
	}
}
