// Package plane holds the geometric primitives under the mesher: exact
// predicates, the Hilbert order and a tree of boxes.
package plane

import "math"

// Point is an alias, so that any struct with these fields is assignable to it.
type Point = struct{ X, Y float64 }

// Sub returns a − b.
func Sub(a, b Point) Point { return Point{a.X - b.X, a.Y - b.Y} }

// Dot returns the inner product of two vectors.
func Dot(a, b Point) float64 { return a.X*b.X + a.Y*b.Y }

// Cross returns the determinant of two vectors.
func Cross(a, b Point) float64 { return a.X*b.Y - a.Y*b.X }

// Dist2 returns |a − b|².
func Dist2(a, b Point) float64 {
	d := Sub(a, b)
	return Dot(d, d)
}

// Dist returns |a − b|.
func Dist(a, b Point) float64 { return math.Sqrt(Dist2(a, b)) }

// Lerp returns a + t(b − a).
func Lerp(a, b Point, t float64) Point {
	return Point{a.X + t*(b.X-a.X), a.Y + t*(b.Y-a.Y)}
}

// Area2 returns twice the signed area of the triangle abc, with rounding.
// It subtracts first: products of UTM coordinates would swamp small areas.
func Area2(a, b, c Point) float64 { return Cross(Sub(b, a), Sub(c, a)) }

// RingArea returns the area of a ring, negative if it runs clockwise. The
// conversions forbid fused products, so a ring that doubles back has no area on
// any processor.
func RingArea[P ~Point](ring []P) float64 {
	sum := 0.0
	for i := 2; i < len(ring); i++ {
		a, b := Sub(Point(ring[i-1]), Point(ring[0])), Sub(Point(ring[i]), Point(ring[0]))
		sum += float64(a.X*b.Y) - float64(a.Y*b.X)
	}
	return sum / 2
}

// Angle returns the angle at b on the left of the path abc, from 0 to 2π.
func Angle(a, b, c Point) float64 {
	u, v := Sub(c, b), Sub(a, b)
	angle := math.Atan2(Cross(u, v), Dot(u, v))
	if angle < 0 {
		angle += 2 * math.Pi
	}
	return angle
}

// Project returns the t in [0, 1] for which Lerp(a, b, t) is nearest to p, and
// the squared distance.
func Project(p, a, b Point) (t, dist2 float64) {
	d, q := Sub(b, a), Sub(p, a)
	along, length2 := Dot(d, q), Dot(d, d)
	switch {
	case along <= 0:
		return 0, Dot(q, q)
	case along >= length2:
		return 1, Dist2(p, b)
	}
	across := Cross(d, q)
	return along / length2, across * across / length2
}

// Box is a closed rectangle with sides along the axes.
type Box struct{ Min, Max Point }

// BoxOf returns the least box that holds the points, of which there must be one.
func BoxOf(points ...Point) Box {
	b := Box{points[0], points[0]}
	for _, p := range points[1:] {
		b = b.Union(Box{p, p})
	}
	return b
}

// Union returns the least box that holds b and c.
func (b Box) Union(c Box) Box {
	return Box{
		Point{min(b.Min.X, c.Min.X), min(b.Min.Y, c.Min.Y)},
		Point{max(b.Max.X, c.Max.X), max(b.Max.Y, c.Max.Y)},
	}
}

// Grow returns b with each side moved out by d.
func (b Box) Grow(d float64) Box {
	return Box{Point{b.Min.X - d, b.Min.Y - d}, Point{b.Max.X + d, b.Max.Y + d}}
}

// Meets reports whether b and c share a point.
func (b Box) Meets(c Box) bool {
	return b.Min.X <= c.Max.X && c.Min.X <= b.Max.X && b.Min.Y <= c.Max.Y && c.Min.Y <= b.Max.Y
}

// RightOf reports whether all of b lies to the right of the line from p to q.
func (b Box) RightOf(p, q Point) bool {
	leftmost := b.Min
	if q.Y < p.Y {
		leftmost.X = b.Max.X
	}
	if q.X > p.X {
		leftmost.Y = b.Max.Y
	}
	return Area2(p, q, leftmost) < 0
}

func (b Box) dist2(p Point) float64 {
	dx := max(b.Min.X-p.X, p.X-b.Max.X, 0)
	dy := max(b.Min.Y-p.Y, p.Y-b.Max.Y, 0)
	return dx*dx + dy*dy
}
