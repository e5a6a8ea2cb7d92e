package fem

import (
	"maps"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/mesh"
)

// Integrals returns ∫ψ over the part of region that lies in the mesh, and the
// area of that part. The nodes are those of the triangles that it overlaps, in
// ascending order; the other integrals are zero. If the region only touches the
// mesh, or misses it, there are no nodes and the area is zero.
//
// The polygons are clipped to each triangle, so the result is exact. They may be
// concave and have holes, but must not overlap. A nil region is the whole mesh.
func (s *Space) Integrals(region []mesh.Polygon) (nodes []int32, values []float64, area float64) {
	if region == nil {
		nodes = make([]int32, s.Len())
		for i := range nodes {
			nodes[i] = int32(i)
		}
		values, area = s.wholeIntegrals()
		return nodes, values, area
	}
	sum := regionSum{space: s, rule: degree5(), integrals: map[int32]float64{}}
	for _, polygon := range region {
		sum.addPolygon(polygon)
	}
	nodes = slices.Sorted(maps.Keys(sum.integrals))
	for _, i := range nodes {
		values = append(values, sum.integrals[i])
	}
	return nodes, values, sum.area
}

// regionSum accumulates the integrals over a region.
type regionSum struct {
	space     *Space
	rule      rule
	integrals map[int32]float64
	area      float64

	clipper
	origin   mesh.Point // of the current polygon's rings
	rounding float64    // how far rounding may have moved one of their points
}

func (r *regionSum) addPolygon(p mesh.Polygon) {
	if len(p.Outer) < 3 {
		return
	}
	var triangles []int
	r.space.mesh.Overlapping(mesh.Bounds(p.Outer), func(t int) { triangles = append(triangles, t) })
	if len(triangles) == 0 {
		return
	}
	r.origin = r.space.triangle(triangles[0]).origin
	lo, hi := r.bounds(triangles)
	r.rounding = 0x1p-50 * (math.Abs(r.origin.X) + math.Abs(r.origin.Y) + hi.minus(lo).length())

	rings := []ring{newRing(p.Outer, r.origin, +1)}
	for _, hole := range p.Holes {
		rings = append(rings, newRing(hole, r.origin, -1))
	}
	r.add(rings, triangles)
}

// add adds the integrals over the rings' overlap with some triangles. Clipping
// a long coast to each of many triangles would take quadratic time, so it halves
// the triangles, and hands each half only what lies in its bounding box.
func (r *regionSum) add(rings []ring, triangles []int) {
	const few = 12 // triangles, or vertices, that it does not pay to divide
	if len(triangles) <= few || len(rings) == 1 && len(rings[0]) <= few {
		for _, t := range triangles {
			r.addTriangle(rings, t)
		}
		return
	}
	lo, hi := r.bounds(triangles)
	box := ring{lo, {hi.x, lo.y}, hi, {lo.x, hi.y}}
	var inBox []ring
	for _, whole := range rings {
		if part := r.clip(whole, box); len(part) >= 3 {
			inBox = append(inBox, slices.Clone(part))
		}
	}
	if len(inBox) > 0 {
		half := r.partition(triangles, lo, hi)
		r.add(inBox, triangles[:half])
		r.add(inBox, triangles[half:])
	}
}

// corners returns triangle t as offsets from the origin.
func (r *regionSum) corners(t int) (c [3]vector) {
	for k, v := range r.space.triangles[t] {
		c[k] = between(r.origin, r.space.nodes[v])
	}
	return c
}

func (r *regionSum) bounds(triangles []int) (lo, hi vector) {
	lo = r.corners(triangles[0])[0]
	hi = lo
	for _, t := range triangles {
		for _, c := range r.corners(t) {
			lo = vector{min(lo.x, c.x), min(lo.y, c.y)}
			hi = vector{max(hi.x, c.x), max(hi.y, c.y)}
		}
	}
	return lo, hi
}

// partition moves to the front the triangles centred in one half of their
// bounding box, and counts them. It leaves neither group empty.
func (r *regionSum) partition(triangles []int, lo, hi vector) int {
	size, axis := hi.minus(lo), vector{1, 0}
	if size.y > size.x {
		axis = vector{0, 1}
	}
	middle, front := dot(axis, lo)+dot(axis, size)/2, 0
	for k, t := range triangles {
		if c := r.corners(t); dot(axis, c[0])+dot(axis, c[1])+dot(axis, c[2]) < 3*middle {
			triangles[front], triangles[k] = t, triangles[front]
			front++
		}
	}
	if front == 0 || front == len(triangles) {
		return len(triangles) / 2
	}
	return front
}

func (r *regionSum) addTriangle(rings []ring, t int) {
	tri, window := r.space.triangle(t), r.corners(t)
	var local localVector
	var area, perimeter float64
	for _, whole := range rings {
		part := r.clip(whole, window[:])
		perimeter += part.perimeter()
		// The signed triangles of a fan add up to the part, convex or not.
		for k := 2; k < len(part); k++ {
			blade := ring{part[0], part[k-1], part[k]}
			bladeArea := blade.area()
			area += bladeArea
			a, b, c := tri.weights(blade[0].minus(window[0])), tri.weights(blade[1].minus(window[0])), tri.weights(blade[2].minus(window[0]))
			for _, q := range r.rule {
				for i, psi := range r.space.element.values(q.at.within(a, b, c)) {
					local[i] += bladeArea * q.weight * psi
				}
			}
		}
	}
	// An overlap that is no wider than the rounding of its points is a touch.
	if area > r.rounding*perimeter {
		r.area += area
		for a, i := range r.space.TriangleNodes(t) {
			r.integrals[i] += local[a]
		}
	}
}

// within returns the point that has the weights l in the triangle abc.
func (l barycentric) within(a, b, c barycentric) (p barycentric) {
	for k := range p {
		p[k] = l[0]*a[k] + l[1]*b[k] + l[2]*c[k]
	}
	return p
}
