package layout

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/internal/geometry/plane"
	"github.com/spatialspline/ssrfit/mesh"
)

// A survey draws places in a square of side 1,000 about the origin.
type survey struct{ *rand.Rand }

func newSurvey(seed uint64) survey { return survey{rand.New(rand.NewPCG(seed, 0))} }

func (s survey) uniform(n int) []mesh.Point {
	points := make([]mesh.Point, n)
	for i := range points {
		points[i] = mesh.Point{X: 1000*s.Float64() - 500, Y: 1000*s.Float64() - 500}
	}
	return points
}

// round draws so many places round each centre.
func (s survey) round(centres []mesh.Point, each int, sd float64) (points []mesh.Point) {
	for _, c := range centres {
		for range each {
			points = append(points, mesh.Point{X: c.X + sd*s.NormFloat64(), Y: c.Y + sd*s.NormFloat64()})
		}
	}
	return points
}

func tracks(count, soundings int) (points []mesh.Point) {
	for k := range count {
		for i := range soundings {
			along := float64(i) / float64(soundings)
			points = append(points, mesh.Point{X: 1000*along - 500, Y: (float64(k)+0.5)*1000/float64(count) - 500 + 20*math.Sin(9*along)})
		}
	}
	return points
}

var origin = []mesh.Point{{}}

func following(points []mesh.Point) Spec {
	spec := Spec{Element: fem.Linear, Default: Default{Places: len(points), Follow: true}}.within(500)
	for _, p := range points {
		spec.X, spec.Y = append(spec.X, p.X), append(spec.Y, p.Y)
	}
	return spec
}

// evenFor describes the even mesh for n places.
func evenFor(n int) Spec { return Spec{Element: fem.Linear, Default: Default{Places: n}}.within(500) }

func build(t testing.TB, spec Spec) *Layout {
	t.Helper()
	l, err := Build(t.Context(), spec, new(Remarks))
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func sameMesh(a, b *Layout) bool {
	return slices.Equal(a.Space.Mesh().Vertices(), b.Space.Mesh().Vertices()) && slices.Equal(a.Space.Mesh().Triangles(), b.Space.Mesh().Triangles())
}

// edgeAt returns the longest edge of the triangle at a point.
func edgeAt(l *Layout, p mesh.Point) (longest float64) {
	m := l.Space.Mesh()
	at, _ := m.Nearest(p)
	corners := m.Triangles()[at.Triangle]
	for k, v := range corners {
		longest = max(longest, plane.Dist(m.Vertices()[v], m.Vertices()[corners[(k+1)%3]]))
	}
	return longest
}

func TestCloudSumsADisc(t *testing.T) {
	s := newSurvey(1)
	for _, n := range []int{0, 1, 16, 17, 33, 129, 1000} {
		points := s.uniform(n)
		c := newCloud(points).weighted(func(i int) float64 { return float64(i) })
		for _, p := range s.uniform(20) {
			radius, want := 700*s.Float64(), 0.0
			for i, q := range points {
				if plane.Dist(p, q) <= radius {
					want += float64(i)
				}
			}
			if got := c.within(p, radius); got != want {
				t.Fatalf("%d points: weight = %g, want %g", n, got, want)
			}
		}
	}
}

func TestUniformPlacesAreSeldomFoundUneven(t *testing.T) {
	g := newGrid(following(nil).Domain.Bounds())
	for seed := range uint64(400) {
		n := []int{40, 80, 200, 500}[seed%4]
		keys, _ := g.distinct(newSurvey(seed).uniform(n))
		if c := g.cloud(keys); c.crowded(1e6) || c.visits(20, 5).usual > 1 {
			t.Errorf("seed %d: %d uniform places were found uneven", seed, n)
		}
	}
}

func TestEvenPlacesKeepTheEvenMesh(t *testing.T) {
	s := newSurvey(1)
	some := s.uniform(600)
	for name, c := range map[string]struct {
		points []mesh.Point
		places int
	}{
		"uniform":              {some, 600},
		"tripled":              {slices.Repeat(some, 3), 600},
		"a few duplicates":     {slices.Concat(some, some[:30]), 630},
		"a few close together": {slices.Concat(some, s.round(origin, 5, 0.001)), 605},
		"a third under cloud":  {slices.DeleteFunc(s.uniform(9000), func(p mesh.Point) bool { return p.X > 170 }), 0},
		"a crowd outside":      {slices.Concat(some, s.round([]mesh.Point{{X: 900}}, 300, 5)), 900},
	} {
		if c.places == 0 {
			c.places = len(c.points)
		}
		if !sameMesh(build(t, following(c.points)), build(t, evenFor(c.places))) {
			t.Errorf("%s: the mesh is not the even one for %d places", name, c.places)
		}
	}
}

func TestMeshIsFineInACrowdAndCoarseBeyond(t *testing.T) {
	s := newSurvey(1)
	for name, c := range map[string]struct {
		points []mesh.Point
		edge   float64
	}{
		"a spill":                {slices.Concat(s.uniform(150), s.round(origin, 500, 8)), 1},
		"a tight spill":          {slices.Concat(s.uniform(150), s.round(origin, 500, 0.1)), 1.0 / 80},
		"a small spill":          {slices.Concat(s.uniform(150), s.round(origin, 30, 4)), 3},
		"25 spills alone":        {s.round(append(s.uniform(24), origin...), 60, 2), 2},
		"a spill among sites":    {slices.Concat(s.round(s.uniform(60), 10, 3), s.round(origin, 200, 2)), 1},
		"one place, by rounding": {s.round(origin, 500, 1e-5), 0.01},
	} {
		l := build(t, following(c.points))
		q := l.Space.Mesh().Quality()
		if got := edgeAt(l, mesh.Point{}); !(got < c.edge && q.MaxEdge > 30 && q.MinAngle >= 25 && q.MinEdge > 1e-4) {
			t.Errorf("%s: the crowd has edges of %.3g, want under %g; quality %+v", name, got, c.edge, q)
		}
		s.Shuffle(len(c.points), func(i, j int) { c.points[i], c.points[j] = c.points[j], c.points[i] })
		if !sameMesh(l, build(t, following(slices.Repeat(c.points, 2)))) {
			t.Errorf("%s: the mesh depends on the rows' order or on their repeats", name)
		}
	}
}

func TestSomeModelsNeedNodesEverywhere(t *testing.T) {
	spec := following(newSurvey(1).round(origin, 1000, 8))
	spec.Default.Everywhere = true
	got, even := build(t, spec), build(t, evenFor(1000))
	if corner := (mesh.Point{X: 400, Y: 400}); edgeAt(got, corner) != edgeAt(even, corner) || !(edgeAt(got, mesh.Point{}) < 1) {
		t.Errorf("edges of %g far away and %g in the crowd", edgeAt(got, corner), edgeAt(got, mesh.Point{}))
	}
}

func TestVisitsToASiteCountOnce(t *testing.T) {
	s := newSurvey(1)
	var unequal []mesh.Point
	for k, site := range s.uniform(60) {
		unequal = append(unequal, s.round([]mesh.Point{site}, 1+k/2, 3)...)
	}
	coarsest := build(t, evenFor(60))
	for name, points := range map[string][]mesh.Point{
		"ten visits":     s.round(s.uniform(60), 10, 0),
		"with jitter":    s.round(s.uniform(60), 10, 3),
		"forty visits":   s.round(s.uniform(60), 40, 3),
		"unequal visits": unequal,
	} {
		if l := build(t, following(points)); !sameMesh(l, coarsest) {
			t.Errorf("%s: %d nodes, want the %d of 60 places", name, l.Space.Len(), coarsest.Space.Len())
		}
	}
	mixed := slices.Concat(s.round(s.uniform(60), 10, 2), s.uniform(100), s.round(origin, 30, 4))
	if nodes := build(t, following(mixed)).Space.Len(); nodes > 2500 {
		t.Errorf("revisited sites among single visits have %d nodes, want at most 2500", nodes)
	}
}

func TestTracksDoNotExplodeTheMesh(t *testing.T) {
	for _, points := range [][]mesh.Point{tracks(10, 250), tracks(2, 2000), tracks(1, 1000)} {
		if got, even := build(t, following(points)).Space.Len(), build(t, evenFor(len(points))).Space.Len(); got > even*3/2 {
			t.Errorf("%d soundings have %d nodes, against %d for an even mesh", len(points), got, even)
		}
	}
}

// spending returns the strain of so many degrees of freedom for each node, within
// 100 of the origin.
func spending(l *Layout, each float64) Strain {
	var x, y []float64
	for _, p := range l.Space.Nodes() {
		if math.Hypot(p.X, p.Y) < 100 {
			x, y = append(x, p.X), append(y, p.Y)
		}
	}
	return l.Strain(x, y, slices.Repeat([]float64{each}, len(x)), math.Inf(1))
}

func TestRefinementIsLocal(t *testing.T) {
	for _, element := range []fem.Element{fem.Linear, fem.Quadratic} {
		spec := following(newSurvey(1).uniform(1000))
		spec.Element = element
		l := build(t, spec)
		if spending(l, 0.3).Limiting {
			t.Error("0.3 degrees of freedom for each node are found too many")
		}
		strain := spending(l, 0.5)
		if !strain.Limiting || math.Hypot(strain.Worst.X, strain.Worst.Y) > 100 {
			t.Fatalf("0.5 degrees of freedom for each node: limiting = %v at %v", strain.Limiting, strain.Worst)
		}
		finer, err := l.Refine(t.Context(), strain, element)
		if err != nil {
			t.Fatal(err)
		}
		far := mesh.Point{X: 250, Y: 250}
		if !(edgeAt(finer, mesh.Point{}) < 0.7*edgeAt(l, mesh.Point{})) || edgeAt(finer, far) != edgeAt(l, far) {
			t.Errorf("edges went from %g to %g at the strain, and from %g to %g far away",
				edgeAt(l, mesh.Point{}), edgeAt(finer, mesh.Point{}), edgeAt(l, far), edgeAt(finer, far))
		}
	}
}

func TestRefinementIsBoundedInNodes(t *testing.T) {
	spec := following(newSurvey(1).uniform(10))
	spec.Element, spec.Default.Scale = fem.Quadratic, 65
	l := build(t, spec)
	if finer, err := l.Refine(t.Context(), spending(l, 1), fem.Quadratic); finer != nil || err != nil {
		t.Errorf("a mesh of %d nodes was refined, or failed: %v", l.Space.Len(), err)
	}
}

func BenchmarkFollow(b *testing.B) {
	s := newSurvey(1)
	even := s.uniform(300_000)
	for name, points := range map[string][]mesh.Point{"even": even, "crowded": slices.Concat(even, s.round(origin, 100_000, 8))} {
		spec := following(points)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				build(b, spec)
			}
		})
	}
}
