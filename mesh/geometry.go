package mesh

import (
	"fmt"
	"math"
	"strconv"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// Point is a position in the plane.
type Point struct{ X, Y float64 }

// Box is a closed rectangle with sides along the axes.
type Box struct{ Min, Max Point }

// Bounds returns the least box that holds the points, ignoring any with a NaN
// coordinate. It returns the zero Box if there are none.
func Bounds(points []Point) Box {
	var b Box
	empty := true
	for _, p := range points {
		switch {
		case math.IsNaN(p.X) || math.IsNaN(p.Y):
		case empty:
			b, empty = Box{p, p}, false
		case !b.holds(p):
			b = b.union(Box{p, p})
		}
	}
	return b
}

// String returns the box in the form "x 1 to 2, y 3 to 4".
func (b Box) String() string {
	return fmt.Sprintf("x %s to %s, y %s to %s", number(b.Min.X), number(b.Max.X), number(b.Min.Y), number(b.Max.Y))
}

func (b Box) holds(p Point) bool {
	return b.Min.X <= p.X && p.X <= b.Max.X && b.Min.Y <= p.Y && p.Y <= b.Max.Y
}

func (b Box) union(c Box) Box {
	u := b.plane().Union(c.plane())
	return Box{u.Min, u.Max}
}

func (b Box) plane() plane.Box { return plane.Box{Min: b.Min, Max: b.Max} }

// Diagonal returns the distance from Min to Max.
func (b Box) Diagonal() float64 { return math.Hypot(b.Max.X-b.Min.X, b.Max.Y-b.Min.Y) }

// ulp bounds the spacing of floating-point numbers in b.
func (b Box) ulp() float64 {
	return 0x1p-52 * max(-b.Min.X, -b.Min.Y, b.Max.X, b.Max.Y)
}

// resolution returns the distance under which two points of b count as one.
func (b Box) resolution() float64 { return max(1e-9*b.Diagonal(), 1024*b.ulp()) }

// number formats a coordinate with enough digits for millimetres in UTM.
func number(v float64) string { return strconv.FormatFloat(v, 'g', 10, 64) }

func place(p Point) string { return "(" + number(p.X) + ", " + number(p.Y) + ")" }

// The exact predicates take fourth powers of lengths, which must neither
// overflow nor underflow.
const (
	maxCoordinate = 1e30
	minExtent     = 1e-30
)

// usable reports whether p is finite and small enough to compute with.
func usable(p Point) bool {
	return math.Abs(p.X) <= maxCoordinate && math.Abs(p.Y) <= maxCoordinate
}

// Polygon is the area inside Outer and outside all of Holes. A ring may run in
// either direction, and may repeat its first point at the end or not.
type Polygon struct {
	Outer []Point
	Holes [][]Point
}

// Contains reports whether q is inside p or exactly on its boundary. It takes
// time in proportion to the number of vertices.
func (p Polygon) Contains(q Point) bool {
	if !usable(q) {
		return false
	}
	if inside, on := inRing(p.Outer, q); !inside && !on {
		return false
	}
	for _, hole := range p.Holes {
		if inside, _ := inRing(hole, q); inside {
			return false
		}
	}
	return true
}

func (p Polygon) rings() [][]Point { return append([][]Point{p.Outer}, p.Holes...) }

// inRing reports whether q is strictly inside the ring, or else on it.
func inRing(ring []Point, q Point) (inside, on bool) {
	if len(ring) == 0 {
		return false, false
	}
	a := ring[len(ring)-1]
	for _, b := range ring {
		switch {
		case (a.Y > q.Y) != (b.Y > q.Y):
			side := plane.Orient(a, b, q)
			if side == 0 {
				return false, true
			}
			inside = inside != ((side > 0) == (b.Y > a.Y))
		case b == q, a.Y == q.Y && b.Y == q.Y && (a.X < q.X) != (b.X < q.X):
			return false, true
		}
		a = b
	}
	return inside, false
}

// CRSKind says what sort of coordinates a reference system has.
type CRSKind int

// The kinds of coordinates.
const (
	Unknown CRSKind = iota
	Planar          // Lengths, in one unit on both axes.
	LonLat          // Degrees of longitude and latitude.
)

// CRS names a coordinate reference system. This package carries it from domains
// to meshes and never interprets it. The zero value is an unknown system.
type CRS struct {
	Kind CRSKind
	EPSG int    // Zero if not known.
	WKT  string // Empty if not known.
}

// Domain is the union of its polygons, which may adjoin or overlap.
type Domain struct {
	Polygons []Polygon
	CRS      CRS
}

// Bounds returns the least box that holds the domain.
func (d *Domain) Bounds() Box {
	var corners []Point
	for _, p := range d.Polygons {
		if len(p.Outer) > 0 {
			b := Bounds(p.Outer)
			corners = append(corners, b.Min, b.Max)
		}
	}
	return Bounds(corners)
}

// Area returns the sum of the polygons' areas. That is the area of the domain
// if they do not overlap, as after [Domain.Clean].
func (d *Domain) Area() float64 {
	area := 0.0
	for _, p := range d.Polygons {
		area += math.Abs(plane.RingArea(p.Outer))
		for _, hole := range p.Holes {
			area -= math.Abs(plane.RingArea(hole))
		}
	}
	return area
}
