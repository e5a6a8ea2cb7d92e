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

type ring struct {
	points  []mesh.Point
	box     rtree.Box
	area    float64 // signed
	fixed   bool    // whether its role was given
	dropped bool
	holeOf  *ring
	polygon int
	strips  [][]int32 // the edges that meet each horizontal strip of box; built on first use
}

func newRing(points []mesh.Point, fixed bool) *ring {
	b := mesh.Bounds(points)
	return &ring{points: points, fixed: fixed, area: SignedArea(points),
		box: rtree.Box{MinX: b.Min.X, MinY: b.Min.Y, MaxX: b.Max.X, MaxY: b.Max.Y}}
}

// SignedArea returns the area of a ring, positive if it runs anticlockwise.
func SignedArea(ring []mesh.Point) float64 {
	sum := 0.0
	for i := 2; i < len(ring); i++ {
		sum += cross(ring[0], ring[i-1], ring[i])
	}
	return sum / 2
}

func cross(o, a, b mesh.Point) float64 {
	return float64((a.X-o.X)*(b.Y-o.Y)) - float64((a.Y-o.Y)*(b.X-o.X))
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
			return fmt.Errorf("%w: too many rings lie on top of each other near (%.8g, %.8g) to tell holes from islands", ErrLimit, x, y)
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

const (
	outside = iota
	inside
	onRing
)

// locate counts the edges that a ray to the right of q crosses.
func (r *ring) locate(q mesh.Point, budget *int) int {
	if r.strips == nil {
		r.index()
	}
	where := outside
	edges := r.strips[r.strip(q.Y)]
	*budget -= len(edges)
	for _, i := range edges {
		a, b := r.points[i], r.points[(int(i)+1)%len(r.points)]
		if q.Y < min(a.Y, b.Y) || q.Y > max(a.Y, b.Y) {
			continue
		}
		side := cross(a, b, q)
		if side == 0 && min(a.X, b.X) <= q.X && q.X <= max(a.X, b.X) {
			return onRing
		}
		if (a.Y > q.Y) != (b.Y > q.Y) && (side > 0) == (b.Y > a.Y) {
			where = inside - where
		}
	}
	return where
}

// index chooses as many strips as keep their total length linear in the edges.
func (r *ring) index() {
	n := len(r.points)
	climb := 0.0
	for i, a := range r.points {
		climb += math.Abs(r.points[(i+1)%n].Y - a.Y)
	}
	count := 1
	if c := float64(n) * (r.box.MaxY - r.box.MinY) / climb; c > 1 && c <= float64(n) {
		count = int(c)
	}
	r.strips = make([][]int32, count)
	for i, a := range r.points {
		b := r.points[(i+1)%n]
		for s, last := r.strip(min(a.Y, b.Y)), r.strip(max(a.Y, b.Y)); s <= last; s++ {
			r.strips[s] = append(r.strips[s], int32(i))
		}
	}
}

func (r *ring) strip(y float64) int {
	s := float64(len(r.strips)) * (y - r.box.MinY) / (r.box.MaxY - r.box.MinY)
	if !(s > 0) {
		return 0
	}
	return int(min(s, float64(len(r.strips)-1)))
}
