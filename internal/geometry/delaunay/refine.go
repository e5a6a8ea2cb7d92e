package delaunay

import (
	"context"
	"math"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// Criteria say which triangles are good enough, and how far to go to get them.
type Criteria struct {
	MinAngle float64 // In radians.
	MaxEdge  float64 // May be +Inf.

	// TooLarge, if set, judges a triangle by its centroid and its longest edge.
	TooLarge func(centre plane.Point, edge float64) bool

	// MinSplit is the length under which a boundary edge is not split to mend an
	// angle, and Resolution that under which no edge is mended at all.
	MinSplit, Resolution float64

	// Unit is a length that scales with the region. Edges are ranked in terms of it.
	Unit float64

	Budget int // The most points to add.
}

// BudgetError reports that refinement needs more points than it may add.
type BudgetError struct {
	At plane.Point // The last point added, in the area that was taking them.
}

func (*BudgetError) Error() string { return "refinement exceeds its budget of points" }

// Refine adds points until every triangle meets the criteria, except that angles
// stay small beside corners that are themselves sharp.
//
// This is Delaunay refinement (Ruppert 1995) with off-centres (Üngör 2004). A bad
// triangle gets a point in its circumcircle, unless that would land beyond or
// close to a boundary edge, which is then split in its place.
func (r *Region) Refine(ctx context.Context, c Criteria) error {
	sin := math.Sin(c.MinAngle)
	f := &refiner{
		Region: r, Criteria: c, given: int32(len(r.Points)),
		sin2:      sin * sin * (1 + 1e-9),
		maxEdge2:  c.MaxEdge * c.MaxEdge * (1 - 1e-12),
		offCentre: 0.475 / math.Tan(c.MinAngle/2),
	}
	f.findCorners()
	for t := range r.Len() {
		f.inspect(t)
	}
	for step := 0; len(f.queue) > 0; step++ {
		if step%checkEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if len(r.Points)-int(f.given) > c.Budget {
			return &BudgetError{At: r.Points[len(r.Points)-1]}
		}
		if bad := f.queue.pop(); f.exists(bad) && f.mend(bad.edge) && f.exists(bad) {
			f.queue.push(bad)
		}
	}
	return nil
}

type refiner struct {
	*Region
	Criteria
	given     int32   // The number of points before refinement.
	sin2      float64 // sin² MinAngle.
	maxEdge2  float64
	offCentre float64 // The height, over its base, of an isosceles triangle whose tip just exceeds MinAngle.
	queue     queue

	startsAt, endsAt map[int32]*corner // The sharp corners, by the labels of their segments.
}

// inspect queues triangle t if it may be bad. TooLarge is costly, and most triangles
// are gone before their turn, so it is not asked until then.
func (f *refiner) inspect(t int32) {
	a, b, c := f.Corners(t)
	ab, bc, ca := plane.Dist2(a, b), plane.Dist2(b, c), plane.Dist2(c, a)
	if f.skinny(ab, bc, ca, plane.Area2(a, b, c)) || max(ab, bc, ca) > f.maxEdge2 || f.TooLarge != nil {
		h := 3 * t
		for e := h + 1; e < 3*t+3; e++ {
			if f.Origin[e] < f.Origin[h] {
				h = e
			}
		}
		f.queue.push(task{rank(min(ab, bc, ca) / (f.Unit * f.Unit)), f.vertices(h), h})
	}
}

// large takes a triangle and the square of its longest side.
func (f *refiner) large(t int32, longest2 float64) bool {
	if longest2 > f.maxEdge2 {
		return true
	}
	if f.TooLarge == nil || longest2 < f.Resolution*f.Resolution {
		return false
	}
	a, b, c := f.Corners(t)
	return f.TooLarge(plane.Lerp(plane.Lerp(a, b, 0.5), c, 1.0/3), math.Sqrt(longest2))
}

// skinny takes a triangle's squared sides and doubled area. The sine of an angle
// is that area over the product of the sides that enclose it.
func (f *refiner) skinny(ab, bc, ca, area2 float64) bool {
	limit := area2 * area2 / f.sin2
	return ab*bc > limit && ca <= min(ab, bc) || bc*ca > limit && ab <= min(bc, ca) || ca*ab > limit && bc <= min(ca, ab)
}

func (g *Graph) vertices(h int32) [3]int32 {
	return [3]int32{g.Origin[h], g.Origin[Next(h)], g.Origin[Prev(h)]}
}

func (f *refiner) exists(t task) bool { return f.vertices(t.edge) == t.vertices }

// mend tries to add a point for the bad triangle of h, and reports whether it did.
func (f *refiner) mend(h int32) bool {
	// Start from the shortest side. The margin makes ties immune to rounding.
	shortest, longest := math.Inf(1), 0.0
	for _, e := range [3]int32{h, Next(h), Prev(h)} {
		length2 := plane.Dist2(f.Ends(e))
		longest = max(longest, length2)
		if length2 < shortest*(1-1e-6) {
			h, shortest = e, length2
		}
	}
	large := f.large(h/3, longest)
	if !large && shortest < f.Resolution*f.Resolution {
		return false
	}
	a, b := f.Ends(h)
	c := f.Points[f.Origin[Prev(h)]]
	if f.TooLarge != nil && !large && !f.skinny(plane.Dist2(a, b), plane.Dist2(b, c), plane.Dist2(c, a), plane.Area2(a, b, c)) {
		return false
	}
	// The circumcentre is half the cotangent of the angle at c above the middle
	// of ab, in units of ab.
	height := min(plane.Dot(plane.Sub(a, c), plane.Sub(b, c))/(2*math.Abs(plane.Orient(a, b, c))), f.offCentre)
	d := plane.Sub(b, a)
	p := plane.Point{X: a.X + (d.X/2 - height*d.Y), Y: a.Y + (d.Y/2 + height*d.X)}

	e, reached := f.approach(h, plane.Lerp(a, b, 0.5), p)
	if reached {
		f.dig(p, e, Next(e), Prev(e))
		if e = f.encroached(p); e < 0 {
			return f.insert(p, 0)
		}
	}
	return (large || f.maySplit(e, h)) && f.split(e)
}

// approach follows the line from the middle of h to p. It returns a half-edge of
// the triangle that holds p, or else the boundary edge that is in the way.
func (g *Graph) approach(h int32, middle, p plane.Point) (e int32, reached bool) {
	for {
		a, b := g.Ends(h)
		c := g.Points[g.Origin[Prev(h)]]
		right, left := plane.Orient(b, c, p) < 0, plane.Orient(c, a, p) < 0
		switch {
		case !right && !left:
			return h, true
		case right && (!left || plane.Orient(middle, p, c) > 0):
			e = Next(h)
		default:
			e = Prev(h)
		}
		if h = g.Twin[e]; h < 0 {
			return e, false
		}
	}
}

// encroached returns the boundary edge on the rim that p sees under the widest
// angle, if that is too wide, or else −1.
func (f *refiner) encroached(p plane.Point) int32 {
	edge, widest := int32(-1), lensCos
	for _, s := range f.rim {
		if s.twin < 0 {
			u, v := plane.Sub(f.Points[s.from], p), plane.Sub(f.Points[s.to], p)
			if cos := plane.Dot(u, v) / math.Sqrt(plane.Dot(u, u)*plane.Dot(v, v)); cos < widest {
				edge, widest = s.edge, cos
			}
		}
	}
	return edge
}

// lensCos is the cosine of the widest angle under which a new point may see a
// boundary edge. Ruppert's right angle splits the boundary more than is needed.
const lensCos = -0.3

// split adds a point on the boundary edge h, and reports whether it could.
func (f *refiner) split(h int32) bool {
	from, to := f.Origin[h], f.Origin[Next(h)]
	a, b := f.Points[from], f.Points[to]
	p := plane.Lerp(a, b, f.splitFraction(from, to))
	if c := f.Points[f.Origin[Prev(h)]]; plane.Orient(a, p, c) <= 0 || plane.Orient(p, b, c) <= 0 {
		return false
	}
	f.dig(p, Next(h), Prev(h))
	if !f.insert(p, f.out[from]) {
		return false
	}
	f.noteSplit(from, to, int32(len(f.Points)-1))
	return true
}

// insert fills the cavity from a new point, on the segment with the given label
// if that is not 0. It declines if rounding has put the point out of place.
func (f *refiner) insert(p plane.Point, label int32) bool {
	for _, s := range f.rim {
		if plane.Orient(f.Points[s.from], f.Points[s.to], p) <= 0 {
			return false
		}
	}
	f.fill(f.add(p, label), label == 0)
	for _, t := range f.cavity {
		f.inspect(t)
	}
	return true
}
