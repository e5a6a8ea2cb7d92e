package mesh

import (
	"math"
	"testing"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

func TestTooLargeGradesTheMesh(t *testing.T) {
	wedge := &Domain{Polygons: []Polygon{{Outer: []Point{{0, 0}, {1, 0}, {1, 0.7}}}}}
	for _, focus := range []Point{{0.7, 0.2}, {0.5, 0}, {0, 0}} {
		tooLarge := func(centre Point, edge float64) bool { return edge > 1e-4+plane.Dist(centre, focus)/3 }
		m, err := Triangulate(t.Context(), wedge, Options{MaxEdge: 0.1, TooLarge: tooLarge})
		if err != nil {
			t.Fatal(err)
		}
		for k := range int32(len(m.triangles)) {
			a, b, c := m.corners(k)
			if edge := max(plane.Dist(a, b), plane.Dist(b, c), plane.Dist(c, a)); tooLarge(m.centroid(k), edge*(1-1e-9)) {
				t.Fatalf("focus %v: an edge of %g is left at %v", focus, edge, m.centroid(k))
			}
		}
		if q := m.Quality(); !(q.MinAngle >= 25 && math.Abs(m.Area()-0.35) < 1e-12 && len(m.vertices) < 2000) {
			t.Errorf("focus %v: %d vertices on an area of %g, with %+v", focus, len(m.vertices), m.Area(), q)
		}
	}
}
