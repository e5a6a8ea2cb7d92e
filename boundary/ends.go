package boundary

import (
	"slices"

	"github.com/spatialspline/ssrfit/mesh"
)

// Ends returns the points between the vertices of d at which one condition gives
// way to another. A mesh that has them as vertices (see mesh.Options) gives each
// condition just its stretch. The domain must be clean and planar.
//
// A point that is very near a vertex is left out, since the vertex serves. So
// x < 0.001 selects the left side of a unit square, and adds no slivers to the
// top and bottom. Faults in the conditions are left for [Apply] to report.
func Ends(d *mesh.Domain, conditions []Condition, options Options) []mesh.Point {
	if !slices.ContainsFunc(conditions, func(c Condition) bool { return len(c.places) > 0 }) {
		return nil
	}
	var edges []segment
	for _, polygon := range d.Polygons {
		edges = appendRings(edges, polygon)
	}
	o := newOutline(edges, options.Projection)
	stretches, err := o.stretches(conditions)
	if err != nil {
		return nil
	}

	// A stub is a short piece beside a vertex. It is absorbed, unless its
	// condition has nothing else.
	isStub := func(e segment, p piece) bool {
		return (p.from == 0 || p.to == 1) && p.to-p.from < min(0.1, o.reach/e.length())
	}
	pieces := make([][]piece, len(edges))
	hasMore := map[int]bool{-1: true}
	for k, e := range edges {
		pieces[k] = o.divide(e, stretches)
		for _, p := range pieces[k] {
			hasMore[p.condition] = hasMore[p.condition] || !isStub(e, p)
		}
	}
	var ends []mesh.Point
	for k, e := range edges {
		kept := slices.DeleteFunc(pieces[k], func(p piece) bool { return isStub(e, p) && hasMore[p.condition] })
		for _, p := range kept[1:] {
			ends = append(ends, e.at(p.from))
		}
	}
	return ends
}

// piece is a part of an edge that one condition holds.
type piece struct {
	from, to  float64 // shares of the way along the edge
	condition int
}

// divide returns the pieces of e in order. There is at least one.
func (o *outline) divide(e segment, stretches []stretch) []piece {
	var cuts []float64
	for _, st := range stretches {
		cuts = union(st).appendCuts(cuts, e)
	}
	slices.Sort(cuts)
	least := 10 * exactShare * o.diagonal / e.length()

	var pieces []piece
	from := 0.0
	for _, to := range append(cuts, 1) {
		if to < 1 && (to-from < least || 1-to < least) || to == from {
			continue
		}
		condition, _ := lastMatch(stretches, segment{e.at(from), e.at(to)})
		if n := len(pieces); n > 0 && pieces[n-1].condition == condition {
			pieces[n-1].to = to
		} else {
			pieces = append(pieces, piece{from, to, condition})
		}
		from = to
	}
	return pieces
}
