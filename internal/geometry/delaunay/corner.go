package delaunay

import (
	"math"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

const (
	// Under this angle, a split of one side of a corner can call for a split of
	// the other, and so on without end.
	sharpAngle = math.Pi/3 + 1e-6

	// Good triangles in a wedge of angle θ number about 2/θ for each e-fold of
	// its length. Under this angle they are not worth it.
	needleAngle = 0.1 * math.Pi / 180
)

// A corner is a sharp angle of the boundary. Its legs, the two edges at the apex,
// are split only on circles whose radii are powers of two times unit (Ruppert
// 1995). They soon have one length, and are then left alone.
type corner struct {
	apex    int32
	tips    [2]int32 // The far ends of the legs that leave and reach the apex.
	angle   float64
	unit    float64
	retries int // Further splits of equal legs, for corners wide enough to hold a good triangle.
}

func (f *refiner) findCorners() {
	f.startsAt, f.endsAt = map[int32]*corner{}, map[int32]*corner{}
	for h, twin := range f.Twin {
		if twin >= 0 {
			continue
		}
		apex, last := f.Origin[h], int32(h)
		if f.in[apex] == f.out[apex] {
			continue
		}
		for f.Twin[Prev(last)] >= 0 {
			last = f.Twin[Prev(last)]
		}
		tips := [2]int32{f.Origin[Next(int32(h))], f.Origin[Prev(last)]}
		p, after, before := f.Points[apex], f.Points[tips[0]], f.Points[tips[1]]
		if angle := plane.Angle(before, p, after); angle < sharpAngle {
			c := &corner{apex: apex, tips: tips, angle: angle, unit: min(plane.Dist(p, after), plane.Dist(p, before))}
			if angle >= f.MinAngle {
				c.retries = 4
			}
			f.startsAt[f.out[apex]], f.endsAt[f.in[apex]] = c, c
		}
	}
}

// cornersOf returns the sharp corners, or nil, at the start and the end of the
// segment that leaves a point.
func (f *refiner) cornersOf(from int32) [2]*corner {
	return [2]*corner{f.startsAt[f.out[from]], f.endsAt[f.out[from]]}
}

// maySplit decides whether to split the boundary edge e for the sake of the
// skinny triangle whose shortest side is h.
func (f *refiner) maySplit(e, h int32) bool {
	length := plane.Dist(f.Ends(e))
	if length < max(f.MinSplit, f.Resolution) {
		return false
	}
	ends := [2]int32{f.Origin[e], f.Origin[Next(e)]}
	for leg, c := range f.cornersOf(ends[0]) {
		switch {
		case c == nil:
		case c.angle < needleAngle && f.spans(c, h):
			return false
		case c.apex != ends[leg]:
		case length > 1.001*plane.Dist(f.Points[c.apex], f.Points[c.tips[1-leg]]):
		case f.crowds(c, length, h):
		case c.retries > 0:
			c.retries--
		default:
			return false
		}
	}
	return true
}

// spans reports whether all of h's triangle lies on the segments of c.
func (f *refiner) spans(c *corner, h int32) bool {
	in, out := f.in[c.apex], f.out[c.apex]
	for _, v := range f.vertices(h) {
		if f.in[v] != in && f.out[v] != in && f.in[v] != out && f.out[v] != out {
			return false
		}
	}
	return true
}

// crowds reports whether the triangle with shortest side h owes its shape to
// something other than the corner: a given point nearer the apex than the leg is
// long, or an edge much shorter than the corner is wide.
func (f *refiner) crowds(c *corner, leg float64, h int32) bool {
	for _, v := range f.vertices(h) {
		if v < f.given && v != c.apex && plane.Dist(f.Points[v], f.Points[c.apex]) < 0.999*leg {
			return true
		}
	}
	return plane.Dist(f.Ends(h)) < 0.3*c.angle*leg
}

// splitFraction returns how far along a boundary edge to split it.
func (f *refiner) splitFraction(from, to int32) float64 {
	shell := func(c *corner) float64 {
		length := plane.Dist(f.Points[from], f.Points[to]) / c.unit
		return math.Exp2(math.Round(math.Log2(length/2)-0.01)) / length
	}
	switch c := f.cornersOf(from); {
	case c[0] != nil && c[0].apex == from:
		return shell(c[0])
	case c[1] != nil && c[1].apex == to:
		return 1 - shell(c[1])
	}
	return 0.5
}

// noteSplit records that point v now divides a boundary edge.
func (f *refiner) noteSplit(from, to, v int32) {
	ends := [2]int32{from, to}
	for leg, c := range f.cornersOf(from) {
		if c != nil && c.apex == ends[leg] {
			c.tips[leg] = v
		}
	}
}
