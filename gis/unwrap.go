package gis

import (
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/mesh"
)

// unwrapPolygon returns a copy of polygon with closed rings whose longitudes
// run on without jumps, near p.Lon. It reports whether a ring circles a pole.
func (p *Projection) unwrapPolygon(polygon mesh.Polygon) (unwrapped mesh.Polygon, circles bool) {
	target := p.Lon
	for i, ring := range rings(polygon) {
		ring = unwrap(ring, true)
		middle := centre(mesh.Bounds(ring)).X
		shift := turnsTo(middle, target)
		for k := range ring {
			ring[k].X += shift
		}
		circles = circles || len(ring) > 0 && math.Abs(ring[len(ring)-1].X-ring[0].X) > 180
		if i == 0 {
			unwrapped.Outer, target = ring, middle+shift
		} else {
			unwrapped.Holes = append(unwrapped.Holes, ring)
		}
	}
	return unwrapped, circles
}

// unwrap returns a copy of line in which every edge takes the shorter way
// round. If it is a ring, the copy ends by returning to the first vertex.
//
// An edge from -180 to 180 is usually a step across the seam, of no length.
// It runs the whole way round only where it leads from one side of a cut along
// the seam to the other, as in a polar cap drawn as a rectangle.
func unwrap(line []mesh.Point, ring bool) []mesh.Point {
	line = slices.Compact(slices.Clone(line))
	if ring && len(line) > 1 && line[0] == line[len(line)-1] {
		line = line[:len(line)-1]
	}
	n := len(line)
	if n == 0 {
		return nil
	}
	edges := n - 1
	if ring {
		edges = n
	}
	out := append(make([]mesh.Point, 0, edges+1), line[0])
	shift := 0.0
	for i := range edges {
		before, a, b, after := line[(i+n-1)%n], line[i], line[(i+1)%n], line[(i+2)%n]
		wholeTurn := math.Abs(math.Abs(b.X-a.X)-360) <= 2*slack &&
			(n == 2 || math.Abs(before.X-a.X) <= slack && math.Abs(after.X-b.X) <= slack && (before.Y < a.Y) == (after.Y < b.Y))
		if !wholeTurn {
			shift += turnsTo(b.X, a.X)
		}
		out = append(out, mesh.Point{X: b.X + shift, Y: b.Y})
	}
	return out
}
