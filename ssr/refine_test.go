package ssr

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/mesh"
)

// spills is a survey of a square of side 1,000, with most samples round some
// centres, where the surface has fine detail.
type spills struct {
	centres          []mesh.Point
	each, background int
	radius, noise    float64
	degrees          bool
}

func (s spills) truth(p mesh.Point) float64 {
	z := 0.5 * math.Sin(p.X/200) * math.Cos(p.Y/250)
	for _, c := range s.centres {
		u, v := (p.X-c.X)/s.radius, (p.Y-c.Y)/s.radius
		z += 3 * math.Exp(-u*u-v*v) * math.Cos(4*u)
	}
	return z
}

func (s spills) written(p mesh.Point) mesh.Point {
	if s.degrees {
		return mesh.Point{X: 10 + p.X/55_600, Y: 60 + p.Y/111_200}
	}
	return p
}

func (s spills) options() Options {
	o := Options{Domain: &mesh.Domain{Polygons: []mesh.Polygon{{Outer: []mesh.Point{
		s.written(mesh.Point{}), s.written(mesh.Point{X: 1000}), s.written(mesh.Point{X: 1000, Y: 1000}), s.written(mesh.Point{Y: 1000}),
	}}}}}
	if s.degrees {
		o.CRS.Kind = mesh.LonLat
	}
	return o
}

func (s spills) draw(t *testing.T, seed uint64) *frame.Table {
	rng := rand.New(rand.NewPCG(seed, 0))
	var x, y, z []float64
	add := func(p mesh.Point) bool {
		if min(p.X, p.Y) < 0 || max(p.X, p.Y) > 1000 {
			return false
		}
		x, y, z = append(x, s.written(p).X), append(y, s.written(p).Y), append(z, s.truth(p)+s.noise*rng.NormFloat64())
		return true
	}
	for range s.background {
		add(mesh.Point{X: 1000 * rng.Float64(), Y: 1000 * rng.Float64()})
	}
	for _, c := range s.centres {
		for added := 0; added < s.each; {
			if add(mesh.Point{X: c.X + s.radius*(2*rng.Float64()-1), Y: c.Y + s.radius*(2*rng.Float64()-1)}) {
				added++
			}
		}
	}
	table, err := frame.New(frame.Numbers("x", x), frame.Numbers("y", y), frame.Numbers("z", z))
	if err != nil {
		t.Fatal(err)
	}
	return table
}

// rmse returns a model's error on a grid over each spill.
func (s spills) rmse(t *testing.T, m *Model) float64 {
	var x, y, want []float64
	for _, c := range s.centres {
		for k := range 100 {
			p := mesh.Point{X: c.X + s.radius*(float64(k%10)-4.5)/6, Y: c.Y + s.radius*(float64(k/10)-4.5)/6}
			if min(p.X, p.Y) > 0 && max(p.X, p.Y) < 1000 {
				x, y, want = append(x, s.written(p).X), append(y, s.written(p).Y), append(want, s.truth(p))
			}
		}
	}
	got, err := m.Surface(t.Context(), x, y, PredictOptions{})
	if err != nil {
		t.Fatal(err)
	}
	var sum float64
	for i, f := range got.Field {
		sum += (f - want[i]) * (f - want[i])
	}
	return math.Sqrt(sum / float64(len(want)))
}

var oneSpill = []mesh.Point{{X: 400, Y: 600}}

func TestDefaultMeshResolvesSpills(t *testing.T) {
	for name, s := range map[string]spills{
		"one":             {centres: oneSpill, each: 400, radius: 15},
		"tight":           {centres: oneSpill, each: 400, radius: 0.2},
		"several":         {centres: []mesh.Point{{X: 100, Y: 200}, {X: 400, Y: 600}, {X: 800, Y: 300}}, each: 300, radius: 10},
		"at the boundary": {centres: []mesh.Point{{Y: 500}, {X: 1000, Y: 1000}}, each: 200, radius: 15},
		"in degrees":      {centres: oneSpill, each: 400, radius: 15, degrees: true},
	} {
		s.background, s.noise = 150, 0.1
		m, err := Fit(t.Context(), s.draw(t, 1), "z ~ 1", s.options())
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got := s.rmse(t, m); !(got < 0.075) {
			t.Errorf("%s: RMSE = %.3f, want under 0.075", name, got)
		}
	}
}

// fitStarved fits on a mesh that starts with the nodes of so many places, as does
// a small part of a large survey.
func fitStarved(t *testing.T, data *frame.Table, formula string, places int, o Options) (first, last *setting, m *Model) {
	first, err := newSetting(data, formula, o)
	if err == nil {
		err = first.build(t.Context(), data, places)
	}
	if err == nil {
		last, m, err = first.fitRefining(t.Context(), &sample{table: data}, first.spec)
	}
	if err != nil {
		t.Fatal(err)
	}
	return first, last, m
}

func refinements(remarks ...[]string) int {
	return strings.Count(strings.Join(slices.Concat(remarks...), "\n"), "was refined")
}

func TestMeshIsRefinedWhereItLimitsTheFit(t *testing.T) {
	s := spills{centres: oneSpill, each: 1000, background: 100, radius: 15, noise: 0.03}
	data := s.draw(t, 1)
	first, last, m := fitStarved(t, data, "z ~ 1", 40, s.options())
	if summary := m.Summary(); refinements(summary.Notes) != 1 || refinements(summary.Warnings) != 0 || refinements(last.Notes) != 1 || refinements(first.Notes) != 0 {
		t.Errorf("want one note of the refinement, and have %q and %q", summary.Notes, summary.Warnings)
	}
	far := func(s *setting) int {
		return len(slices.DeleteFunc(slices.Clone(s.layout.Space.Nodes()), func(p mesh.Point) bool { return math.Hypot(p.X-400, p.Y-600) < 250 }))
	}
	if far(last) > far(first)*11/10 {
		t.Errorf("the nodes far from the spill went from %d to %d", far(first), far(last))
	}

	fixed, chosen, sized := s.options(), s.options(), s.options()
	fixed.Lambda, chosen.Criterion, sized.Nodes = 1e-3, inference.GCV, 300
	for name, o := range map[string]Options{"Lambda": fixed, "Criterion": chosen, "Nodes": sized} {
		first, last, coarse := fitStarved(t, data, "z ~ 1", 40, o)
		if last != first {
			t.Errorf("the mesh was refined although %s was given", name)
		}
		if before, after := s.rmse(t, coarse), s.rmse(t, m); !(after < before/2) {
			t.Errorf("RMSE = %.3f after refinement, and %.3f with %s", after, before, name)
		}
	}
}

func TestRefinementStopsAndWarns(t *testing.T) {
	s := spills{centres: oneSpill, each: 8000, background: 20, radius: 15}
	o, rounds := s.options(), 0
	o.Progress = func(p Progress) {
		if p.Stage == "meshing" {
			rounds++
		}
	}
	_, _, m := fitStarved(t, s.draw(t, 1), "z ~ 1", 30, o)
	if summary := m.Summary(); rounds != 4 || refinements(summary.Warnings) != 1 || refinements(summary.Notes) != 0 {
		t.Errorf("%d meshes, with warnings %q and notes %q; want 4, and one warning of them", rounds, summary.Warnings, summary.Notes)
	}
}

func TestRefinementEndsOnExactOrTinyData(t *testing.T) {
	for _, s := range []spills{{background: 5}, {background: 30}, {background: 1000}, {centres: oneSpill, each: 500, background: 20, radius: 15}} {
		data := s.draw(t, 1)
		if first, last, _ := fitStarved(t, data, "z ~ 1", data.Len(), s.options()); last != first {
			t.Errorf("the mesh for %d exact rows was refined", data.Len())
		}
		if first, last, _ := fitStarved(t, data, "z ~ 1", 20, s.options()); last.layout.Space.Len() > first.layout.Space.Len()+10*data.Len() {
			t.Errorf("the mesh for %d exact rows grew to %d nodes", data.Len(), last.layout.Space.Len())
		}
	}
}

// With fine triangles at the data alone, a rough field's intervals in the gaps are too narrow.
func TestTensionKeepsNodesInTheGaps(t *testing.T) {
	s := spills{centres: oneSpill, each: 1000, background: 100, radius: 15, noise: 0.03}
	data, o := s.draw(t, 1), s.options()
	o.Tension, o.TensionLength = true, 0.1
	if first, last, _ := fitStarved(t, data, "z ~ 1", 40, o); last != first {
		t.Error("the mesh was refined although its edges exceed the tension length")
	}
	start, err := Triangulate(t.Context(), data, o)
	if err != nil || !(start.Quality.MaxEdge < 20) {
		t.Errorf("got %+v and error %v, want the edges of the even mesh", start, err)
	}
}

func TestOtherTermsDoNotRefineTheMesh(t *testing.T) {
	const n = 3000
	rng := rand.New(rand.NewPCG(1, 0))
	x, y, z, pair := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range n {
		x[i], y[i], pair[i] = 1000*rng.Float64(), 1000*rng.Float64(), float64(i/2)
		z[i] = math.Sin(1000*pair[i]*pair[i]) + x[i]/1000 + 0.1*rng.NormFloat64()
	}
	data, err := frame.New(frame.Numbers("x", x), frame.Numbers("y", y), frame.Numbers("z", z), frame.Numbers("pair", pair))
	if err != nil {
		t.Fatal(err)
	}
	if first, last, m := fitStarved(t, data, "z ~ (1 | pair)", 20, spills{}.options()); last != first {
		t.Errorf("the mesh was refined for a surface of %.0f degrees of freedom", m.Summary().SurfaceEDF)
	}
}

func TestGroupsShareAMeshSizedByPlaces(t *testing.T) {
	s := spills{background: 600, noise: 0.1}
	once := s.draw(t, 1)
	var rows []int
	var group []float64
	for i := range 3 * once.Len() {
		rows, group = append(rows, i%once.Len()), append(group, float64(i%2))
	}
	columns := []frame.Column{frame.Numbers("g", group)}
	for _, name := range []string{"x", "y", "z"} {
		values, _ := once.Subset(rows).Floats(name)
		columns = append(columns, frame.Numbers(name, values))
	}
	data, err := frame.New(columns...)
	if err != nil {
		t.Fatal(err)
	}
	o := s.options()
	o.Lambda = 1000
	want, err := Triangulate(t.Context(), spills{background: 300}.draw(t, 2), o)
	if err == nil {
		err = FitGroups(t.Context(), data, "z ~ 1", "g", o, func(g Group) error {
			if g.Err == nil && !slices.Equal(g.Model.Mesh().Vertices(), want.Mesh.Vertices()) {
				t.Errorf("group %s has %d nodes, want the %d of 300 places", g.Name, g.Model.Summary().Nodes, len(want.Mesh.Vertices()))
			}
			return g.Err
		})
	}
	if err != nil {
		t.Fatal(err)
	}
}
