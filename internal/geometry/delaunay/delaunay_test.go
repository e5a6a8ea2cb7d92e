package delaunay

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// verify checks that g is consistent, anticlockwise and, but for the edges that
// are fixed, locally Delaunay. It returns the area.
func verify(t *testing.T, g *Graph, fixed func(h int32) bool) (area float64) {
	t.Helper()
	for h := range int32(len(g.Origin)) {
		a, b, c := g.Corners(h / 3)
		if plane.Orient(a, b, c) <= 0 {
			t.Fatalf("triangle %v %v %v is not anticlockwise", a, b, c)
		}
		area += plane.Area2(a, b, c) / 6
		twin := g.Twin[h]
		if twin < 0 {
			continue
		}
		if g.Twin[twin] != h || g.Origin[twin] != g.Origin[Next(h)] {
			t.Fatalf("half-edges %d and %d do not match", h, twin)
		}
		if d := g.Points[g.Origin[Prev(twin)]]; !fixed(h) && plane.InCircle(a, b, c, d) > 0 {
			t.Fatalf("%v is in the circumcircle of %v %v %v", d, a, b, c)
		}
	}
	return area
}

func TestConstrain(t *testing.T) {
	for seed := range uint64(200) {
		// Points of a small lattice are often collinear and cocircular. Squeezing
		// it makes long segments leave spikes in their cavities.
		rng := rand.New(rand.NewPCG(seed, 0))
		side, squeeze := 12+int(seed%3)*100, math.Exp2(-float64(seed%5))
		var points []plane.Point
		for _, i := range rng.Perm(side * side)[:100] {
			points = append(points, plane.Point{X: float64(i % side), Y: squeeze * float64(i/side)})
		}
		cdt, err := New(context.Background(), slices.Clone(points))
		if err != nil || cdt.Len() != 2*100+1 {
			t.Fatalf("%d triangles, error %v", cdt.Len(), err)
		}
		var segments [][2]plane.Point
		for range 60 {
			a, b := rng.Int32N(100), rng.Int32N(100)
			p, q := points[a], points[b]
			if slices.ContainsFunc(segments, func(s [2]plane.Point) bool {
				return plane.Crosses(p, q, s[0], s[1]) || plane.Orient(p, q, s[0]) == 0 && plane.Orient(p, q, s[1]) == 0
			}) {
				continue
			}
			if segments = append(segments, [2]plane.Point{p, q}); !cdt.Constrain(a, b, int32(len(segments))) {
				t.Fatalf("seed %d: refused %v to %v", seed, p, q)
			}
		}
		verify(t, &cdt.Graph, func(h int32) bool { return cdt.Label[h] != 0 })
		lengths := make([]float64, len(segments))
		for h, label := range cdt.Label {
			if label > 0 && cdt.Label[cdt.Twin[h]] == -label {
				lengths[label-1] += plane.Dist(cdt.Ends(int32(h)))
			}
		}
		for i, s := range segments {
			if want := plane.Dist(s[0], s[1]); !(math.Abs(lengths[i]-want) < 1e-9) {
				t.Fatalf("seed %d: the edges of %v are %g long, want %g", seed, s, lengths[i], want)
			}
		}
	}
}

func triangulateRing(t *testing.T, ring ...plane.Point) *Triangulation {
	t.Helper()
	cdt, err := New(context.Background(), ring)
	if err != nil {
		t.Fatal(err)
	}
	for i := range int32(len(ring)) {
		if !cdt.Constrain(i, (i+1)%int32(len(ring)), i+1) {
			t.Fatalf("refused side %d", i)
		}
	}
	return cdt
}

func TestConstrainRefusesCrossing(t *testing.T) {
	cdt := triangulateRing(t, plane.Point{}, plane.Point{X: 1}, plane.Point{X: 1, Y: 1}, plane.Point{Y: 1})
	if !cdt.Constrain(0, 2, 5) || cdt.Constrain(1, 3, 6) {
		t.Error("want the first diagonal accepted and the second refused")
	}
}

func TestRefineCorners(t *testing.T) {
	criteria := Criteria{MinAngle: 25 * math.Pi / 180, MaxEdge: 0.2, Resolution: 1e-10, Unit: 1, Budget: 5000}
	for degrees := 0.5; degrees < 60; degrees *= 1.2 {
		sin, cos := math.Sincos(degrees * math.Pi / 180)
		r := triangulateRing(t, plane.Point{}, plane.Point{X: 1}, plane.Point{X: cos, Y: sin}).Carve()
		if err := r.Refine(context.Background(), criteria); err != nil {
			t.Fatalf("%g°: %v", degrees, err)
		}
		if area := verify(t, &r.Graph, func(int32) bool { return false }); !(math.Abs(area-sin/2) < 1e-12) {
			t.Errorf("%g°: area = %g, want %g", degrees, area, sin/2)
		}
		for i := range r.Len() {
			a, b, c := r.Corners(i)
			least := min(plane.Angle(a, b, c), plane.Angle(b, c, a), plane.Angle(c, a, b))
			if !(least >= criteria.MinAngle) && (degrees > 25 || min(a.X, b.X, c.X) > criteria.MaxEdge) {
				t.Errorf("%g°: triangle %v %v %v is skinny", degrees, a, b, c)
			}
		}
	}
}

func TestRefineKeepsToBudget(t *testing.T) {
	r := triangulateRing(t, plane.Point{}, plane.Point{X: 1}, plane.Point{Y: 1}).Carve()
	err := r.Refine(context.Background(), Criteria{MinAngle: 0.4, MaxEdge: 1e-6, Unit: 1, Budget: 100})
	if spent := new(BudgetError); !errors.As(err, &spent) || len(r.Points) > 3+101 {
		t.Errorf("%d points, error %v", len(r.Points), err)
	}
}
