package vector

import (
	"math"

	"github.com/peterstace/simplefeatures/rtree"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
	"github.com/spatialspline/ssrfit/mesh"
)

type ring struct {
	points  []mesh.Point
	box     rtree.Box
	area    float64 // signed
	fixed   bool    // whether its role was given
	dropped bool
	holeOf  *ring
	polygon int
	strips  [][]int32 // the edges that meet each horizontal strip of box; built on first use
}

func newRing(points []mesh.Point, fixed bool) *ring {
	b := mesh.Bounds(points)
	return &ring{points: points, fixed: fixed, area: plane.RingArea(points),
		box: rtree.Box{MinX: b.Min.X, MinY: b.Min.Y, MaxX: b.Max.X, MaxY: b.Max.Y}}
}

func cross(o, a, b mesh.Point) float64 {
	return float64((a.X-o.X)*(b.Y-o.Y)) - float64((a.Y-o.Y)*(b.X-o.X))
}

const (
	outside = iota
	inside
	onRing
)

// locate counts the edges that a ray to the right of q crosses.
func (r *ring) locate(q mesh.Point, budget *int) int {
	if r.strips == nil {
		r.index()
	}
	where := outside
	edges := r.strips[r.strip(q.Y)]
	*budget -= len(edges)
	for _, i := range edges {
		a, b := r.points[i], r.points[(int(i)+1)%len(r.points)]
		if q.Y < min(a.Y, b.Y) || q.Y > max(a.Y, b.Y) {
			continue
		}
		side := cross(a, b, q)
		if side == 0 && min(a.X, b.X) <= q.X && q.X <= max(a.X, b.X) {
			return onRing
		}
		if (a.Y > q.Y) != (b.Y > q.Y) && (side > 0) == (b.Y > a.Y) {
			where = inside - where
		}
	}
	return where
}

// index chooses as many strips as keep their total length linear in the edges.
func (r *ring) index() {
	n := len(r.points)
	climb := 0.0
	for i, a := range r.points {
		climb += math.Abs(r.points[(i+1)%n].Y - a.Y)
	}
	count := 1
	if c := float64(n) * (r.box.MaxY - r.box.MinY) / climb; c > 1 && c <= float64(n) {
		count = int(c)
	}
	r.strips = make([][]int32, count)
	for i, a := range r.points {
		b := r.points[(i+1)%n]
		for s, last := r.strip(min(a.Y, b.Y)), r.strip(max(a.Y, b.Y)); s <= last; s++ {
			r.strips[s] = append(r.strips[s], int32(i))
		}
	}
}

func (r *ring) strip(y float64) int {
	s := float64(len(r.strips)) * (y - r.box.MinY) / (r.box.MaxY - r.box.MinY)
	if !(s > 0) {
		return 0
	}
	return int(min(s, float64(len(r.strips)-1)))
}
