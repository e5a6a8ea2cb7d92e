package vector

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/peterstace/simplefeatures/rtree"

	"github.com/spatialspline/ssrfit/mesh"
)

// Nest makes polygons of loose rings: a ring directly inside an outer ring is
// its hole, and any other is an outer ring. Rings that merely overlap stay
// separate polygons. Direction counts only between two copies of one ring,
// which in opposite directions are a hole and the island that fills it.
//
// The rings of the given polygons keep their roles, and a loose ring that
// repeats one of them is dropped. The result keeps the order of the input.
func Nest(polygons []mesh.Polygon, loose [][]mesh.Point) ([]mesh.Polygon, error) {
	if len(loose) == 0 {
		return polygons, nil
	}
	if len(polygons) == 0 && len(loose) == 1 {
		return []mesh.Polygon{{Outer: loose[0]}}, nil
	}
	var all []*ring
	for _, p := range polygons {
		outer := newRing(p.Outer, true)
		all = append(all, outer)
		for _, points := range p.Holes {
			hole := newRing(points, true)
			hole.holeOf = outer
			all = append(all, hole)
		}
	}
	for _, points := range loose {
		all = append(all, newRing(points, false))
	}
	if err := assignHoles(all); err != nil {
		return nil, err
	}
	var nested []mesh.Polygon
	for _, r := range all {
		if r.holeOf == nil && !r.dropped {
			r.polygon = len(nested)
			nested = append(nested, mesh.Polygon{Outer: r.points})
		}
	}
	for _, r := range all {
		if r.holeOf != nil {
			p := &nested[r.holeOf.polygon]
			p.Holes = append(p.Holes, r.points)
		}
	}
	return nested, nil
}

// Regroup nests anew the rings of any polygon that has a "hole" wholly outside
// its outer ring. Careless converters list the rings of several parts as one
// polygon, or the hole first, and maps draw such polygons by containment.
func Regroup(polygons []mesh.Polygon) ([]mesh.Polygon, error) {
	regrouped := make([]mesh.Polygon, 0, len(polygons))
	for _, p := range polygons {
		if len(p.Holes) == 0 || !slices.ContainsFunc(p.Holes, newRing(p.Outer, true).excludes) {
			regrouped = append(regrouped, p)
			continue
		}
		parts, err := Nest(nil, append([][]mesh.Point{p.Outer}, p.Holes...))
		if err != nil {
			return nil, err
		}
		regrouped = append(regrouped, parts...)
	}
	return regrouped, nil
}

// excludes reports whether some of another ring's vertices and midpoints are
// outside r, and none is inside.
func (r *ring) excludes(other []mesh.Point) bool {
	apart := false
	for i, a := range other {
		b := other[(i+1)%len(other)]
		for _, q := range [2]mesh.Point{a, {X: (a.X + b.X) / 2, Y: (a.Y + b.Y) / 2}} {
			where := r.locate(q, new(int))
			if where == inside {
				return false
			}
			apart = apart || where == outside
		}
	}
	// A ring that jumps at the 180th meridian seems to exclude its own holes.
	return apart && !(r.box.MaxX-r.box.MinX > 180 && max(-r.box.MinX, r.box.MaxX) <= 360 && max(-r.box.MinY, r.box.MaxY) <= 90)
}

// assignHoles visits rings from the largest down, so that the smallest ring
// round each has its role already.
func assignHoles(rings []*ring) error {
	rings = slices.Clone(rings)
	// Single precision makes the areas of copies equal, wherever they start.
	slices.SortStableFunc(rings, func(a, b *ring) int {
		return cmp.Compare(float32(math.Abs(b.area)), float32(math.Abs(a.area)))
	})
	items := make([]rtree.BulkItem, len(rings))
	for i, r := range rings {
		items[i] = rtree.BulkItem{Box: r.box, RecordID: i}
	}
	tree := rtree.BulkLoad(items)

	// Maps nest a few deep, which takes a few steps a ring. The budget stops
	// thousands of rings on one spot from taking quadratic time.
	budget := 20_000_000 + 1000*len(rings)
	var larger []int
	for i, r := range rings {
		if r.fixed {
			continue
		}
		larger = larger[:0]
		x, y := (r.box.MinX+r.box.MaxX)/2, (r.box.MinY+r.box.MaxY)/2
		_ = tree.RangeSearch(rtree.Box{MinX: x, MinY: y, MaxX: x, MaxY: y}, func(j int) error { // Fails only if the callback does.
			if budget -= 10; j < i && !rings[j].dropped {
				larger = append(larger, j)
			}
			return nil
		})
		slices.Sort(larger)
		for _, j := range slices.Backward(larger) {
			if r.settleIn(rings[j], &budget) {
				break
			}
		}
		if budget < 0 {
			return fmt.Errorf("%w: too many rings lie on top of each other near (%.8g, %.8g) to tell holes from islands", ErrTooLarge, x, y)
		}
	}
	return nil
}

// settleIn gives r its role if it lies in outer, and reports whether it does.
// A vote of sampled points lets rings touch, and lets a badly drawn island
// stick out a little.
func (r *ring) settleIn(outer *ring, budget *int) bool {
	margin := 0.05 * max(r.box.MaxX-r.box.MinX, r.box.MaxY-r.box.MinY)
	if r.box.MinX < outer.box.MinX-margin || r.box.MaxX > outer.box.MaxX+margin ||
		r.box.MinY < outer.box.MinY-margin || r.box.MaxY > outer.box.MaxY+margin {
		return false
	}
	var votes [3]int
	n := len(r.points)
	for i := 0; i < n; i += 1 + n/16 {
		a, b := r.points[i], r.points[(i+1)%n]
		at := outer.locate(a, budget)
		if at == onRing && outer.locate(b, budget) == onRing && math.Abs(r.area) < math.Abs(outer.area)*(1-1e-6) {
			at = outer.locate(mesh.Point{X: (a.X + b.X) / 2, Y: (a.Y + b.Y) / 2}, budget)
		}
		votes[at]++
	}
	same := votes[inside]+votes[outside] == 0 && math.Abs(r.area) >= math.Abs(outer.area)*(1-1e-6)
	switch {
	case same && (outer.fixed || outer.holeOf == nil || (r.area > 0) == (outer.area > 0)):
		r.dropped = true
	case same:
		// It fills a hole.
	case votes[inside] <= 2*votes[outside]:
		return false
	case outer.holeOf == nil:
		r.holeOf = outer
	}
	return true
}

// MendSeam prepares rings in degrees for Nest. If they jump at the 180th
// meridian, and counting longitude from 0 to 360 removes every jump, it
// changes them in place to do so.
func MendSeam(rings [][]mesh.Point, c mesh.CRS) {
	east := func(lon float64) float64 { return lon - 360*math.Floor(lon/360) }
	jumps := func(count func(float64) float64) bool {
		for _, ring := range rings {
			for i, a := range ring {
				if d := math.Abs(count(a.X) - count(ring[(i+1)%len(ring)].X)); 180 < d && d < 360 {
					return true
				}
			}
		}
		return false
	}
	if c.Kind != mesh.LonLat || len(rings) < 2 || !jumps(func(lon float64) float64 { return lon }) || jumps(east) {
		return
	}
	for _, ring := range rings {
		for i := range ring {
			ring[i].X = east(ring[i].X)
		}
	}
}
