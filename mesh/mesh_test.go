package mesh

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

func mustNew(t *testing.T, vertices []Point, triangles [][3]int32) *Mesh {
	t.Helper()
	m, err := New(vertices, triangles)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestNew(t *testing.T) {
	m := mustNew(t, []Point{{0, 0}, {math.NaN(), 9}, {4, 0}, {4, 3}, {0, 3}}, [][3]int32{{0, 2, 3}, {0, 4, 3}})
	if want := [][3]int32{{0, 1, 2}, {0, 2, 3}}; !slices.Equal(m.Triangles(), want) || !slices.Equal(m.Vertices(), rectangle(0, 0, 4, 3)) {
		t.Errorf("got %v and %v", m.Vertices(), m.Triangles())
	}
	if want := []Edge{{0, 1, 0, 0}, {1, 2, 0, 1}, {2, 3, 1, 1}, {3, 0, 1, 2}}; !slices.Equal(m.Boundary(), want) {
		t.Errorf("boundary = %v, want %v", m.Boundary(), want)
	}
	q := m.Quality()
	if !(math.Abs(q.MinAngle-math.Asin(0.6)/degree)+math.Abs(q.MaxAngle-90) < 1e-12) || q.MinEdge != 3 || q.MaxEdge != 5 || m.Area() != 12 {
		t.Errorf("quality %+v and area %g", q, m.Area())
	}
	if got := m.Map(similarity(0, 2, Point{1, 1})).Bounds(); got != (Box{Point{1, 1}, Point{9, 7}}) {
		t.Errorf("mapped bounds = %v", got)
	}
}

func TestNewAcceptsSlitsAndContacts(t *testing.T) {
	frame := similarity(0.3, 1, utm)
	// The upper side of the slit has a vertex in the middle, and the lower none.
	vertices := moveAll([]Point{{0, 0}, {3, 0}, {1, -1}, {0, 0}, {1, 0}, {1, 1}, {5, 0}, {4, 1}}, frame)
	m := mustNew(t, vertices, [][3]int32{{0, 2, 1}, {3, 4, 5}, {4, 1, 5}, {1, 6, 7}})
	if _, parts := m.Parts(); parts != 1 || len(m.Outline().Polygons) != 3 {
		t.Errorf("%d parts and outline %v, want 1 and three polygons", parts, m.Outline())
	}
}

func TestNewRefuses(t *testing.T) {
	vertices := []Point{{0, 0}, {4, 0}, {0, 4}, {4, 4}, {1, 1}, {2, 1}, {1, 2}, {math.Inf(1), 0}, {0.1, 0.3}, {0.3, 0.9}, {0, 0}, {4, 0}, {0, 4}, {3, -1}, {3, 5}}
	for words, meshes := range map[string][][][3]int32{
		"no triangles":          {nil},
		"triangle 2 has a":      {{{0, 1, 2}, {1, 2, 15}}, {{0, 1, 2}, {-1, 1, 2}}, {{0, 1, 2}, {1, 2, 7}}},
		"triangle 1 is flat":    {{{0, 4, 3}}, {{0, 1, 1}}, {{0, 8, 9}}},
		"1 and 3 are the same":  {{{0, 1, 2}, {1, 3, 2}, {2, 1, 0}}},
		"1 and 2 overlap near ": {{{0, 1, 2}, {0, 1, 3}}, {{0, 1, 2}, {4, 5, 6}}, {{0, 1, 2}, {10, 11, 12}}, {{0, 1, 2}, {13, 14, 3}}, {{0, 1, 2}, {0, 5, 6}}},
	} {
		for _, triangles := range meshes {
			_, err := New(vertices, triangles)
			wantError(t, err, ErrInvalidMesh, words)
		}
	}
	// A speck laid deep inside a mesh touches none of that mesh's boundary.
	m := mustTriangulate(t, region(rectangle(0, 0, 4, 4)), Options{})
	n := int32(len(m.vertices))
	_, err := New(slices.Concat(m.vertices, circle(Point{2, 2}, 1e-3, 3)), slices.Concat(m.triangles, [][3]int32{{n, n + 1, n + 2}}))
	wantError(t, err, ErrInvalidMesh, "overlap")
}

func TestSubsetAndOutline(t *testing.T) {
	d := mustClean(t, &Domain{Polygons: []Polygon{{rectangle(0, 0, 4, 4), [][]Point{{{2, 0}, {3, 1}, {1, 1}}}}, {Outer: rectangle(5, 0, 6, 1)}}})
	m := mustTriangulate(t, d, Options{Unrefined: true})
	if got := mustClean(t, m.Outline()); !reflect.DeepEqual(got, d) {
		t.Errorf("outline = %v, want %v", got, d)
	}
	m = mustTriangulate(t, d, Options{})
	part, count := m.Parts()
	if count != 2 {
		t.Fatalf("%d parts, want 2", count)
	}
	loc, _ := m.Locate(Point{5.5, 0.5})
	if small := m.Subset(func(t int) bool { return part[t] == part[loc.Triangle] }); small.Bounds() != Bounds(rectangle(5, 0, 6, 1)) {
		t.Errorf("the small part has bounds %v", small.Bounds())
	}
	// Random subsets touch themselves at many vertices.
	rng := rand.New(rand.NewPCG(1, 0))
	ragged := m.Subset(func(int) bool { return rng.IntN(4) > 0 })
	outline := ragged.Outline()
	for i := range int32(len(m.triangles)) {
		if _, want := ragged.Locate(m.centroid(i)); contains(outline, m.centroid(i)) != want {
			t.Fatalf("the outline is wrong at %v", m.centroid(i))
		}
	}
	empty := m.Subset(func(int) bool { return false })
	if _, distance := empty.Nearest(Point{}); !math.IsInf(distance, 1) || len(empty.Outline().Polygons) != 0 {
		t.Errorf("the empty mesh is %g away, with outline %v", distance, empty.Outline())
	}
}

func TestLocateAndNearest(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for name, d := range awkwardDomains() {
		for _, o := range []Options{{Nodes: 500}, {Unrefined: true}} {
			m, slack := mustTriangulate(t, d, o), 4*d.Bounds().resolution()
			wider := d.Bounds().plane().Grow(d.Bounds().Diagonal() / 10)
			for _, p := range scatter(rng, 300, Box{wider.Min, wider.Max}) {
				want := 0.0
				if !contains(d, p) {
					want = distanceToBoundary(d, p)
				}
				loc, distance := m.Nearest(p)
				if _, ok := m.Locate(p); ok != (want == 0) || !(math.Abs(distance-want)+math.Abs(plane.Dist(m.At(loc), p)-want) < slack) {
					t.Fatalf("%s: %v is %g away; got %v, %v and %g", name, p, want, ok, loc, distance)
				}
			}
			// Points on edges, inner or outer, are rounded to either side of them.
			for i := range int32(len(m.triangles)) {
				a, b, _ := m.corners(i)
				for _, p := range []Point{a, plane.Lerp(a, b, rng.Float64())} {
					if loc, ok := m.Locate(p); !ok || !(plane.Dist(m.At(loc), p) < slack) || min(loc.U, loc.V, 1+1e-15-loc.U-loc.V) < 0 {
						t.Fatalf("%s: Locate(%v) = %v, %v", name, p, loc, ok)
					}
				}
			}
		}
	}
	m := mustTriangulate(t, region(rectangle(0, 0, 1, 1)), Options{Nodes: 20})
	for _, p := range []Point{{math.NaN(), 0.5}, {0.5, math.Inf(-1)}, {-1e-6, 0.5}} {
		if loc, ok := m.Locate(p); ok {
			t.Errorf("Locate(%v) = %v", p, loc)
		}
	}
}

func TestOverlapping(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	m := mustTriangulate(t, region(coast(300, 1)), Options{})
	for range 50 {
		box := Bounds(scatter(rng, 1+rng.IntN(2), m.Bounds()))
		var got, want []int
		m.Overlapping(box, func(t int) { got = append(got, t) })
		for i, corners := range m.triangles {
			if Bounds(pick(m.vertices, corners[:])).plane().Meets(box.plane()) {
				want = append(want, i)
			}
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Fatalf("%v meets %v, want %v", box, got, want)
		}
	}
}
