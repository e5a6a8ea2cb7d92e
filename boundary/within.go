package boundary

import (
	"math"

	"github.com/spatialspline/ssrfit/mesh"
)

// polygonSelector matches the edges whose midpoints are in some polygons.
type polygonSelector struct {
	*outline
	sides   *segmentIndex
	polygon []int // that each side belongs to
}

func newPolygonSelector(polygons []mesh.Polygon, o *outline) polygonSelector {
	var sides []segment
	var owner []int
	for k, p := range o.projection.Polygons(polygons) {
		sides = appendRings(sides, p)
		for len(owner) < len(sides) {
			owner = append(owner, k)
		}
	}
	return polygonSelector{o, newSegmentIndex(sides), owner}
}

// matches counts the sides that a ray from the midpoint crosses, for each
// polygon apart, since they may overlap.
func (p polygonSelector) matches(s segment) (bool, error) {
	q := s.at(0.5)
	touches, odd := false, map[int]bool{}
	p.sides.near(segment{q, mesh.Point{X: math.MaxFloat64, Y: q.Y}}, p.exact, func(k int, side segment) {
		touches = touches || side.distanceTo(q) <= p.exact
		if rises := side.b.Y > q.Y; rises != (side.a.Y > q.Y) && rises == (side.side(q) > 0) {
			if odd[p.polygon[k]] {
				delete(odd, p.polygon[k])
			} else {
				odd[p.polygon[k]] = true
			}
		}
	})
	return touches || len(odd) > 0, nil
}

// appendCuts cuts where a side crosses s, or ends on it.
func (p polygonSelector) appendCuts(cuts []float64, s segment) []float64 {
	p.sides.near(s, p.exact, func(_ int, side segment) {
		if s.distanceTo(side.a) <= p.exact {
			cuts = append(cuts, s.foot(side.a))
		}
		if a, b := s.side(side.a), s.side(side.b); (a < 0) != (b < 0) {
			cuts = append(cuts, s.foot(side.at(a/(a-b))))
		}
	})
	return cuts
}
