// Package delaunay builds and refines constrained Delaunay triangulations.
//
// The stages are [New], which triangulates points; [Triangulation.Constrain],
// which forces in segments; [Triangulation.Carve], which removes what they do
// not enclose; and [Region.Refine], which adds points until the triangles are
// good. Every decision on topology is exact.
package delaunay

import (
	"context"
	"math/bits"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// Graph holds anticlockwise triangles as half-edges: h is side h%3 of triangle
// h/3, and has that triangle on its left.
type Graph struct {
	Points []plane.Point
	Origin []int32 // The point at which each half-edge starts.
	Twin   []int32 // The half-edge that runs the other way, or −1.

	cavity []int32 // Triangles that a new point or segment would destroy.
	rim    []side  // The cavity's boundary, anticlockwise.
	stack  []int32
}

// A side is a half-edge recorded by value, so that it outlives its triangle.
type side struct{ from, to, twin, edge int32 }

// Next returns the half-edge after h in its triangle.
func Next(h int32) int32 {
	if uint32(h)%3 == 2 {
		return h - 2
	}
	return h + 1
}

// Prev returns the half-edge before h in its triangle.
func Prev(h int32) int32 {
	if uint32(h)%3 == 0 {
		return h + 2
	}
	return h - 1
}

// Ends returns the positions at which h starts and ends.
func (g *Graph) Ends(h int32) (from, to plane.Point) {
	return g.Points[g.Origin[h]], g.Points[g.Origin[Next(h)]]
}

// Corners returns the positions of the corners of triangle t.
func (g *Graph) Corners(t int32) (a, b, c plane.Point) {
	v := g.Origin[3*t : 3*t+3]
	return g.Points[v[0]], g.Points[v[1]], g.Points[v[2]]
}

// Len returns the number of triangles.
func (g *Graph) Len() int32 { return int32(len(g.Origin) / 3) }

func (g *Graph) side(h int32) side { return side{g.Origin[h], g.Origin[Next(h)], g.Twin[h], h} }

func (g *Graph) link(h, twin int32) {
	g.Twin[h] = twin
	if twin >= 0 {
		g.Twin[twin] = h
	}
}

// Triangulation covers a frame, a large triangle round all the points, whose
// corners are the last three of Points.
type Triangulation struct {
	Graph
	Label []int32 // For each half-edge, the label of the segment along it, or 0.

	leaving []int32 // For each point, a half-edge that starts there.
	moved   []int32 // Scratch for Constrain, zero between calls.
}

// checkEvery is the number of insertions between looks at the context.
const checkEvery = 4096

// New returns the Delaunay triangulation of distinct points and a frame. It takes
// ownership of points, and O(n log n) expected time.
func New(ctx context.Context, points []plane.Point) (*Triangulation, error) {
	n := int32(len(points))
	box := plane.BoxOf(points...)
	// A distant frame seldom cuts across the convex hull.
	centre, r := plane.Lerp(box.Min, box.Max, 0.5), 4096*plane.Dist(box.Min, box.Max)
	t := &Triangulation{}
	t.Points = append(points,
		plane.Point{X: centre.X - r, Y: centre.Y - r},
		plane.Point{X: centre.X + r, Y: centre.Y - r},
		plane.Point{X: centre.X, Y: centre.Y + r})
	t.Origin = append(make([]int32, 0, 6*n+3), n, n+1, n+2)
	t.Twin = append(make([]int32, 0, 6*n+3), -1, -1, -1)
	var last int32
	for i, v := range insertionOrder(t.Points[:n]) {
		if i%checkEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		p := t.Points[v]
		h := t.walk(last, p)
		t.dig(p, h, Next(h), Prev(h))
		t.fill(v, true)
		last = 3 * t.cavity[0]
	}
	t.Label = make([]int32, len(t.Origin))
	t.leaving = make([]int32, len(t.Points))
	for h, v := range t.Origin {
		t.leaving[v] = int32(h)
	}
	return t, nil
}

// insertionOrder deals the points at random into rounds that grow eightfold, and
// follows a Hilbert curve within each (Amenta, Choi and Rote 2003). The rounds
// keep cavities small whatever the input, and the curve keeps walks short.
func insertionOrder(points []plane.Point) []int32 {
	const rounds = 12
	round := func(v int32) int {
		x := uint64(v+1) * 0x9e3779b97f4a7c15
		x = (x ^ x>>29) * 0xbf58476d1ce4e5b9
		return rounds - 1 - bits.LeadingZeros32(uint32(x>>32))/3
	}
	curve := plane.HilbertOrder(len(points), func(v int32) plane.Point { return points[v] })
	var start [rounds + 1]int
	for _, v := range curve {
		start[round(v)+1]++
	}
	for r := range rounds {
		start[r+1] += start[r]
	}
	order := make([]int32, len(points))
	for _, v := range curve {
		r := round(v)
		order[start[r]] = v
		start[r]++
	}
	return order
}

// walk returns a half-edge of a triangle that holds p, starting from that of h.
// It cannot cycle, because the triangulation is Delaunay.
func (g *Graph) walk(h int32, p plane.Point) int32 {
	if a, b := g.Ends(h); plane.Orient(a, b, p) < 0 {
		h = g.Twin[h]
	}
	for {
		next, prev := Next(h), Prev(h)
		apex := g.Points[g.Origin[prev]]
		switch {
		case plane.Orient(g.Points[g.Origin[next]], apex, p) < 0:
			h = g.Twin[next]
		case plane.Orient(apex, g.Points[g.Origin[h]], p) < 0:
			h = g.Twin[prev]
		default:
			return h
		}
	}
}

// dig finds the cavity of p: the triangles whose circumcircles hold it, reached
// through the given consecutive sides of the triangle that holds it. It changes
// no triangle. The cavity has no inner vertex, so a search depth first meets no
// triangle twice and finds the rim in order.
func (g *Graph) dig(p plane.Point, sides ...int32) {
	cavity, rim, stack := append(g.cavity[:0], sides[0]/3), g.rim[:0], g.stack[:0]
	for i := len(sides) - 1; i >= 0; i-- {
		stack = append(stack, sides[i])
	}
	points, origin := g.Points, g.Origin
	for len(stack) > 0 {
		h := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		from, to, twin := origin[h], origin[Next(h)], g.Twin[h]
		if twin >= 0 {
			if prev := Prev(twin); plane.InCircle(points[to], points[from], points[origin[prev]], p) > 0 {
				cavity, stack = append(cavity, twin/3), append(stack, prev, Next(twin))
				continue
			}
		}
		rim = append(rim, side{from, to, twin, h})
	}
	g.cavity, g.rim, g.stack = cavity, rim, stack
}

// fill replaces the cavity by a fan of triangles from v to the rim, and leaves
// their numbers in g.cavity. The fan is open if v splits a boundary edge.
func (g *Graph) fill(v int32, closed bool) {
	for len(g.cavity) < len(g.rim) {
		g.cavity = append(g.cavity, g.Len())
		g.Origin, g.Twin = append(g.Origin, 0, 0, 0), append(g.Twin, 0, 0, 0)
	}
	spoke := int32(-1)
	if closed {
		spoke = 3*g.cavity[len(g.cavity)-1] + 1
	}
	for i, s := range g.rim {
		h := 3 * g.cavity[i]
		corners := g.Origin[h : h+3]
		corners[0], corners[1], corners[2] = s.from, s.to, v
		g.link(h, s.twin)
		g.link(h+2, spoke)
		spoke = h + 1
	}
	if !closed {
		g.Twin[spoke] = -1
	}
}
