package ssr_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func rectangle(x0, y0, x1, y1 float64) mesh.Polygon {
	return mesh.Polygon{Outer: []mesh.Point{{X: x0, Y: y0}, {X: x1, Y: y0}, {X: x1, Y: y1}, {X: x0, Y: y1}}}
}

func domainOf(polygons ...mesh.Polygon) *mesh.Domain {
	return &mesh.Domain{Polygons: polygons, CRS: mesh.CRS{Kind: mesh.Planar}}
}

// islands returns a holed square and a smaller one beside it.
func islands() *mesh.Domain {
	main := rectangle(0, 0, 1, 1)
	main.Holes = [][]mesh.Point{rectangle(0.4, 0.4, 0.6, 0.7).Outer}
	return domainOf(main, rectangle(1.2, 0, 1.8, 0.6))
}

// scatter returns n random points of a domain.
func scatter(rng *rand.Rand, d *mesh.Domain, n int) (points []mesh.Point) {
	box := d.Bounds()
	for len(points) < n {
		p := mesh.Point{X: box.Min.X + rng.Float64()*(box.Max.X-box.Min.X), Y: box.Min.Y + rng.Float64()*(box.Max.Y-box.Min.Y)}
		if slices.ContainsFunc(d.Polygons, func(polygon mesh.Polygon) bool { return polygon.Contains(p) }) {
			points = append(points, p)
		}
	}
	return points
}

// randomMesh returns an irregular mesh, slivers and all.
func randomMesh(t testing.TB, rng *rand.Rand, d *mesh.Domain, n int) *mesh.Mesh {
	return must(mesh.Triangulate(t.Context(), d, mesh.Options{Points: scatter(rng, d, n), Unrefined: true}))
}

func wave(p mesh.Point) float64 { return math.Sin(4*p.X) * math.Cos(3*p.Y) }

// columns is a table under construction.
type columns map[string][]float64

// survey returns z = w1/2 − w2/4 + wave + noise at the points, with weights d.
func survey(rng *rand.Rand, points []mesh.Point, sigma float64) columns {
	c := columns{}
	for _, p := range points {
		w1, w2, d := rng.NormFloat64(), 3+p.X+rng.NormFloat64(), 0.5+2*rng.Float64()
		z := w1/2 - w2/4 + wave(p) + sigma*rng.NormFloat64()
		for name, v := range map[string]float64{"x": p.X, "y": p.Y, "w1": w1, "w2": w2, "d": d, "z": z} {
			c[name] = append(c[name], v)
		}
	}
	return c
}

// with returns a copy of c, with a column that f computes for each row.
func (c columns) with(name string, f func(i int) float64) columns {
	out := columns{name: make([]float64, len(c["x"]))}
	for i := range out[name] {
		out[name][i] = f(i)
	}
	for other, values := range c {
		if other != name {
			out[other] = values
		}
	}
	return out
}

func (c columns) table(more ...frame.Column) *frame.Table {
	for name, values := range c {
		more = append(more, frame.Numbers(name, values))
	}
	return must(frame.New(more...))
}

// labels returns a text column.
func labels(name string, n int, f func(i int) string) frame.Column {
	text := make([]string, n)
	for i := range text {
		text[i] = f(i)
	}
	return frame.Text(name, text)
}

// tiles returns rectangles that cover the islands' box, most of them in part.
func tiles(across, up int) (*gis.Regions, []string) {
	regions := &gis.Regions{ByID: map[string][]mesh.Polygon{}}
	var ids []string
	for i := range across {
		for j := range up {
			w, h := 1.8/float64(across), 1/float64(up)
			x, y := float64(i)*w, float64(j)*h
			inGap, aboveIslet, inHole := x >= 1 && x+w <= 1.2001, x >= 0.9999 && y >= 0.5999, x >= 0.3999 && x+w <= 0.6001 && y >= 0.3999 && y+h <= 0.7001
			if !inGap && !aboveIslet && !inHole {
				id := string(rune('a'+i)) + string(rune('a'+j)) + "_"
				regions.ByID[id], ids = []mesh.Polygon{rectangle(x, y, x+w, y+h)}, append(ids, id)
			}
		}
	}
	return regions, ids
}

func fit(t testing.TB, data *frame.Table, formula string, o ssr.Options) *ssr.Model {
	t.Helper()
	model, err := ssr.Fit(t.Context(), data, formula, o)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func estimates(s ssr.Summary) (beta, se []float64) {
	for _, c := range s.Coefficients {
		beta, se = append(beta, c.Estimate), append(se, c.SE)
	}
	return beta, se
}

// near compares lists, relative to the largest wanted magnitude. It fails on NaN.
func near(t *testing.T, name string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has %d values, want %d", name, len(got), len(want))
	}
	scale := floats.Norm(want, math.Inf(1))
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance*scale) {
			t.Errorf("%s[%d] = %.12g, want %.12g", name, i, got[i], want[i])
			return
		}
	}
}

func nearOne(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	near(t, name, []float64{got}, []float64{want}, tolerance)
}

func mentions(lines []string, text string) bool {
	return slices.ContainsFunc(lines, func(line string) bool { return strings.Contains(line, text) })
}
