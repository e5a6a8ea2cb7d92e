package mesh

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// Extend returns a clean domain with few vertices that holds every point within
// distance of d, and none beyond 1.25 times that, except in small holes that it
// fills.
func (d *Domain) Extend(distance float64) (*Domain, error) {
	if !(distance >= 0 && distance <= maxCoordinate) {
		return nil, fmt.Errorf("%w: the distance to extend by (--extend) is %g, and must be a positive length", ErrOptions, distance)
	}
	clean, _, err := d.Clean()
	if err != nil || distance == 0 {
		return clean, err
	}
	return buffer(clean, distance)
}

// buffer extends a domain whose rings are simple, and spoils it.
func buffer(d *Domain, distance float64) (*Domain, error) {
	// The boundary is simplified before and after. Each time it may move in by
	// the slack, which the radius makes good.
	const chainEdges = 16
	distance = max(distance, 100*d.Bounds().resolution())
	slack := 0.05 * distance
	radius := distance + 2*slack
	var strips []Polygon
	for i := range d.Polygons {
		polygon := &d.Polygons[i]
		polygon.Holes = slices.DeleteFunc(polygon.Holes, func(hole []Point) bool {
			b := Bounds(hole)
			return min(b.Max.X-b.Min.X, b.Max.Y-b.Min.Y) <= 2*distance // It would be filled anyway.
		})
		for _, ring := range polygon.rings() {
			p := polyline{append(slices.Clone(ring), ring[0]), make([]bool, len(ring)+1)}
			p.keepTriangle(0, len(ring))
			p.reduce(slack)
			for path := p.kept(0, len(p.points)); len(path) > 1; {
				n := min(chainEdges, len(path)-1)
				strips, path = append(strips, Polygon{Outer: offset(path[:n+1], radius)}), path[n:]
			}
		}
	}
	margin, err := uniteInStages(strips)
	if err != nil {
		return nil, err
	}
	padded, _, err := unite(context.Background(), append(margin, d.Polygons...))
	if err != nil {
		return nil, err
	}
	padded.dropSpecks(distance)
	padded.normalise()
	padded.CRS = d.CRS
	return simplify(padded, slack)
}

// uniteInStages unites neighbours first. That discards most crossings early,
// where one overlay of many wide strips would compute them all.
func uniteInStages(polygons []Polygon) ([]Polygon, error) {
	const fanIn = 4
	var groups [][]Polygon
	for _, i := range plane.HilbertOrder(len(polygons), func(i int32) plane.Point { return polygons[i].Outer[0] }) {
		groups = append(groups, polygons[i:i+1])
	}
	for {
		var merged [][]Polygon
		for batch := range slices.Chunk(groups, fanIn) {
			union, _, err := unite(context.Background(), slices.Concat(batch...))
			if err != nil {
				return nil, err
			}
			merged = append(merged, union.Polygons)
		}
		if groups = merged; len(groups) == 1 {
			return groups[0], nil
		}
	}
}

// offset returns a ring that winds anticlockwise round exactly the union of a
// rectangle on each side of each edge of the path, and a fan in each gap between
// those rectangles. It runs out along the path's right and back along its left.
func offset(path []Point, radius float64) []Point {
	const maxStep = math.Pi / 6
	back := slices.Clone(path[1 : len(path)-1])
	slices.Reverse(back)
	tour := slices.Concat(path, back)
	var ring []Point
	for i, p := range tour {
		in, out := plane.Sub(p, tour[(i+len(tour)-1)%len(tour)]), plane.Sub(tour[(i+1)%len(tour)], p)
		normal, turn := math.Atan2(-in.X, in.Y), math.Atan2(plane.Cross(in, out), plane.Dot(in, out))
		if i == 0 || i == len(path)-1 {
			turn = math.Pi
		}
		towards := func(angle, r float64) Point {
			sin, cos := math.Sincos(angle)
			return Point{p.X + r*cos, p.Y + r*sin}
		}
		if turn < -1e-6 {
			ring = append(ring, towards(normal, radius), p, towards(normal+turn, radius))
			continue
		}
		steps := max(1, math.Ceil(turn/maxStep-1e-6))
		for k := 0.5; k < steps; k++ { // The corners of a polygon drawn round the arc.
			ring = append(ring, towards(normal+k*turn/steps, radius/math.Cos(turn/steps/2)))
		}
	}
	return ring
}
