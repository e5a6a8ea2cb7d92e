package mesh

import (
	"math"
	"reflect"
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// failer is what testing.T and rapid.T share.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func perimeter(d *Domain) (sum float64) {
	for _, ring := range allRings(d) {
		for i, p := range ring {
			sum += plane.Dist(p, ring[(i+1)%len(ring)])
		}
	}
	return sum
}

func distanceToBoundary(d *Domain, p Point) float64 {
	least := math.Inf(1)
	for _, ring := range allRings(d) {
		for i, a := range ring {
			_, dist2 := plane.Project(p, a, ring[(i+1)%len(ring)])
			least = min(least, dist2)
		}
	}
	return math.Sqrt(least)
}

// mustClean cleans d, and checks that cleaning again changes nothing.
func mustClean(t failer, d *Domain) *Domain {
	t.Helper()
	clean, _, err := d.Clean()
	if err != nil {
		t.Fatalf("Clean: %v", err)
	}
	again, crossings, err := clean.Clean()
	if err != nil || len(crossings) > 0 || !reflect.DeepEqual(again, clean) {
		t.Fatalf("Clean is not idempotent (crossings %v, error %v):\n%v\n%v", crossings, err, clean, again)
	}
	for _, p := range clean.Polygons {
		for i, ring := range p.rings() {
			if area := plane.RingArea(ring); !(area > 0 == (i == 0)) || ring[0] == ring[len(ring)-1] {
				t.Fatalf("ring %d has area %g, or is closed", i, area)
			}
		}
	}
	return clean
}

// verifyCover checks that m is a constrained Delaunay triangulation of exactly d.
func verifyCover(t failer, m *Mesh, d *Domain) {
	t.Helper()
	again, err := New(m.Vertices(), m.Triangles())
	if err != nil {
		t.Fatalf("New refuses the mesh: %v", err)
	}
	if !slices.Equal(again.Vertices(), m.Vertices()) || !slices.Equal(again.Triangles(), m.Triangles()) {
		t.Fatalf("the mesh has unused vertices or clockwise triangles")
	}
	slack := d.Bounds().resolution()
	if got, want := m.Area(), d.Area(); !(math.Abs(got-want) <= slack*perimeter(d)) {
		t.Fatalf("area = %.15g, want %.15g", got, want)
	}
	if got, want := perimeter(m.Outline()), perimeter(d); !(math.Abs(got-want) <= 1e-7*want+10*slack) {
		t.Fatalf("perimeter = %.15g, want %.15g", got, want)
	}
	edges := m.Boundary()
	for i := 0; i < len(edges); i += 1 + len(edges)/100 {
		if p := plane.Lerp(m.vertices[edges[i].From], m.vertices[edges[i].To], 0.5); !(distanceToBoundary(d, p) <= slack) {
			t.Fatalf("boundary edge at %v is off the boundary", p)
		}
	}
	for h, twin := range m.twins() {
		if twin > int32(h) {
			a, b, c := m.corners(int32(h / 3))
			if far := m.vertices[m.triangles[twin/3][(twin+2)%3]]; plane.InCircle(a, b, c, far) > 0 {
				t.Fatalf("%v is in the circumcircle of %v %v %v", far, a, b, c)
			}
		}
	}
}

func hasVertices(t failer, m *Mesh, points []Point) {
	t.Helper()
	have := map[Point]bool{}
	for _, p := range m.Vertices() {
		have[p] = true
	}
	for _, p := range points {
		if !have[p] {
			t.Fatalf("%v is not a vertex", p)
		}
	}
}

// verifyAngles checks that each triangle under the angle lies at a sharp corner:
// no further from it than the corner's longer segment, nor than a few of the
// triangle's own lengths, unless the corner is a needle.
func verifyAngles(t failer, m *Mesh, degrees float64, d *Domain) {
	t.Helper()
	type corner struct {
		at           Point
		angle, reach float64
	}
	var sharp []corner
	for _, l := range boundaryCorners(m) {
		if angle := plane.Angle(l[0], l[1], l[2]) / degree; angle <= 60.001 {
			sharp = append(sharp, corner{l[1], angle, max(plane.Dist(l[0], l[1]), plane.Dist(l[1], l[2]))})
		}
	}
	for i := range m.triangles {
		a, b, c := m.corners(int32(i))
		least := min(plane.Angle(a, b, c), plane.Angle(b, c, a), plane.Angle(c, a, b)) / degree
		if !(least >= degrees) && !slices.ContainsFunc(sharp, func(s corner) bool {
			distance := min(plane.Dist(s.at, a), plane.Dist(s.at, b), plane.Dist(s.at, c))
			return distance <= 1.5*s.reach || s.angle < 0.1 && distance <= d.Bounds().Diagonal() && plane.Area2(a, b, c) < 0.01*distance*distance
		}) {
			t.Fatalf("triangle %v %v %v has an angle of %.2f°, away from any sharp corner", a, b, c, least)
		}
	}
}

// boundaryCorners returns each boundary vertex between its two neighbours.
func boundaryCorners(m *Mesh) (corners [][3]Point) {
	after := map[int32]int32{}
	for _, e := range m.Boundary() {
		after[e.From] = e.To
	}
	for _, e := range m.Boundary() {
		corners = append(corners, [3]Point{m.vertices[e.From], m.vertices[e.To], m.vertices[after[e.To]]})
	}
	return corners
}
