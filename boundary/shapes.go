package boundary

import (
	"fmt"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/mesh"
)

// shapes is the place that is along any of some lines, or within any of some
// polygons.
type shapes struct {
	lines    [][]mesh.Point
	polygons []mesh.Polygon
}

func (s shapes) String() string {
	if len(s.polygons) > 0 {
		return "within polygons"
	}
	return "along lines"
}

func (s shapes) vertices() []mesh.Point {
	points := slices.Concat(s.lines...)
	for _, p := range s.polygons {
		points = append(append(points, p.Outer...), slices.Concat(p.Holes...)...)
	}
	return points
}

func (s shapes) on(o *outline) (selector, error) {
	for _, q := range s.vertices() {
		if sum := q.X + q.Y; math.IsNaN(sum) || math.IsInf(sum, 0) {
			return nil, fmt.Errorf("its vertex (%.10g, %.10g) is not finite", q.X, q.Y)
		}
		if o.projection != nil && (math.Abs(q.X) > 540 || math.Abs(q.Y) > 90) {
			return nil, fmt.Errorf("%w: its vertex (%.10g, %.10g) is not a longitude and latitude, as the boundary's are (%v)",
				ErrNoEdge, q.X, q.Y, o.extent())
		}
	}
	var u union
	if len(s.lines) > 0 {
		u = append(u, newLineSelector(s.lines, o))
	}
	if len(s.polygons) > 0 {
		u = append(u, newPolygonSelector(s.polygons, o))
	}
	return u, nil
}

// union matches what any of its members does.
type union []selector

func (u union) matches(s segment) (bool, error) {
	for _, member := range u {
		if ok, err := member.matches(s); ok || err != nil {
			return ok, err
		}
	}
	return false, nil
}

func (u union) appendCuts(cuts []float64, s segment) []float64 {
	for _, member := range u {
		cuts = member.appendCuts(cuts, s)
	}
	return cuts
}
