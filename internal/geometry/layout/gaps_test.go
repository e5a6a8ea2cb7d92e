package layout

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/mesh"
)

var unitSquare = []mesh.Point{{}, {X: 1}, {X: 1, Y: 1}, {Y: 1}}

func layoutOf(t testing.TB, outline []mesh.Point, nodes int) *Layout {
	m, err := mesh.Triangulate(t.Context(), &mesh.Domain{Polygons: []mesh.Polygon{{Outer: outline}}}, mesh.Options{Nodes: nodes})
	if err != nil {
		t.Fatal(err)
	}
	return &Layout{Space: fem.NewSpace(m, fem.Linear), Region: m}
}

func gapsOf(l *Layout, places []mesh.Point) *Gaps {
	return l.Gaps(func(yield func(mesh.Point, []int32) bool) {
		for _, p := range places {
			if at, _ := l.Locate(p); !yield(p, l.Space.TriangleNodes(int(at.Triangle))) {
				return
			}
		}
	}, len(places))
}

// strewn returns random points of the square from the origin with the given side.
func strewn(n int, side float64) (places []mesh.Point) {
	random := rand.New(rand.NewPCG(1, uint64(n)))
	for range n {
		places = append(places, mesh.Point{X: side * random.Float64(), Y: side * random.Float64()})
	}
	return places
}

func transects(count int) (places []mesh.Point) {
	for k := range count {
		for i := range 300 {
			places = append(places, mesh.Point{X: (float64(i) + 0.5) / 300, Y: (float64(k) + 0.5) / float64(count)})
		}
	}
	return places
}

func TestDistanceGoesRoundAPeninsula(t *testing.T) {
	u := []mesh.Point{{}, {X: 1}, {X: 1, Y: 1}, {X: 0.55, Y: 1}, {X: 0.55, Y: 0.3}, {X: 0.45, Y: 0.3}, {X: 0.45, Y: 1}, {Y: 1}}
	g := gapsOf(layoutOf(t, u, 5000), []mesh.Point{{X: 0.4, Y: 0.9}})
	if got, want := g.At(mesh.Point{X: 0.6, Y: 0.9}), 0.1+2*math.Hypot(0.05, 0.6); !(math.Abs(got/want-1) < 0.03) {
		t.Errorf("the way round is %.3f, want %.3f", got, want)
	}
	for x := 0.0; x < 0.4; x += 0.05 { // Ways along edges would be too long in most directions.
		if got, want := g.At(mesh.Point{X: x, Y: 0.4}), math.Hypot(0.4-x, 0.5); !(math.Abs(got/want-1) < 0.03) {
			t.Errorf("the straight way to x = %.2f is %.3f, want %.3f", x, got, want)
		}
	}
	if d := g.At(mesh.Point{X: 0.5, Y: 0.9}); !math.IsNaN(d) {
		t.Errorf("the distance on the peninsula is %g", d)
	}
}

func TestReachTakesInOrdinaryGaps(t *testing.T) {
	l := layoutOf(t, unitSquare, 5000)
	for _, c := range []struct {
		name        string
		places      []mesh.Point
		least, most float64 // Of the share of the area that is beyond reach.
	}{
		{"scattered", strewn(500, 1), 0, 0.002},
		{"few", strewn(12, 1), 0, 0.002},
		{"tracks", transects(6), 0, 0},
		{"hot spot", slices.Concat(strewn(2000, 0.05), strewn(100, 1)), 0, 0.01},
		{"one transect", transects(1), 0.6, 0.7},
		{"one corner", strewn(1000, 0.3), 0.8, 0.9},
	} {
		g, beyond := gapsOf(l, c.places), 0.0
		for v, d := range g.Distance {
			if d > g.Reach {
				beyond += g.Area[v]
			}
		}
		if !(beyond >= c.least && beyond <= c.most) {
			t.Errorf("%s: %.4f of the area is beyond the reach of %.3f, want %g to %g", c.name, beyond, g.Reach, c.least, c.most)
		}
	}
}

func BenchmarkGaps(b *testing.B) {
	l, places := layoutOf(b, unitSquare, 1e6), strewn(1e6, 0.8)
	for b.Loop() {
		gapsOf(l, places)
	}
}
