package fem

import (
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/mesh"
)

// ring is a closed path, as offsets from some origin.
//
// What counts is its winding number, which clipping to a half-plane preserves
// inside that half-plane (Sutherland and Hodgman). So a ring need not be convex:
// where it falls into pieces, they stay joined by paths that enclose nothing.
// And a hole is just a ring that runs the other way.
type ring []vector

// newRing returns points as a ring whose area has the given sign.
func newRing(points []mesh.Point, origin mesh.Point, sign float64) ring {
	r := make(ring, len(points))
	for k, p := range points {
		r[k] = between(origin, p)
	}
	if sign*r.area() < 0 {
		slices.Reverse(r)
	}
	return r
}

// area is positive if r runs anticlockwise.
func (r ring) area() float64 {
	var twice float64
	for k := 2; k < len(r); k++ {
		twice += cross(r[k-1].minus(r[0]), r[k].minus(r[0]))
	}
	return twice / 2
}

// perimeter is measured along the axes, which is close enough for a tolerance.
func (r ring) perimeter() float64 {
	var sum float64
	for k, p := range r {
		d := p.minus(r[(k+1)%len(r)])
		sum += math.Abs(d.x) + math.Abs(d.y)
	}
	return sum
}

// clipper keeps its buffers from one clipping to the next.
type clipper struct{ front, back ring }

// clip returns the part of r inside a convex anticlockwise window. The result
// is valid until the next call.
func (c *clipper) clip(r, window ring) ring {
	for k, from := range window {
		c.back = appendLeftOf(c.back[:0], r, from, window[(k+1)%len(window)].minus(from))
		c.front, c.back = c.back, c.front
		r = c.front
	}
	return r
}

// appendLeftOf appends the part of r that lies left of a directed line.
func appendLeftOf(dst, r ring, from, direction vector) ring {
	if len(r) < 3 {
		return dst
	}
	a := r[len(r)-1]
	heightA := cross(direction, a.minus(from))
	for _, b := range r {
		heightB := cross(direction, b.minus(from))
		if heightA < 0 && heightB > 0 || heightA > 0 && heightB < 0 {
			t := heightA / (heightA - heightB)
			dst = append(dst, vector{a.x + t*(b.x-a.x), a.y + t*(b.y-a.y)})
		}
		if heightB >= 0 {
			dst = append(dst, b)
		}
		a, heightA = b, heightB
	}
	return dst
}
