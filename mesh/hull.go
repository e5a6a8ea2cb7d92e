package mesh

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/delaunay"
	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// ErrCollinear marks points that have no hull because they lie on one line.
var ErrCollinear = errors.New("the points lie on one line")

// Hull returns a polygon without holes that holds all the points and follows
// their outline into bays much wider than the gaps between them. It is padded by
// about half such a gap, and by 1% to 6% of the points' diameter. The result does
// not depend on the order of the points, and takes time linear in their number.
func Hull(points []Point) (*Domain, error) {
	if i := slices.IndexFunc(points, func(p Point) bool { return !usable(p) }); i >= 0 {
		return nil, fmt.Errorf("%w: point %d is at %s; coordinates must be finite and under %g", ErrInvalidDomain, i+1, place(points[i]), maxCoordinate)
	}
	box := Bounds(points)
	spread, ok := spanningPoints(points, box)
	if !ok {
		return nil, fmt.Errorf("%w (%d points, %v), so they enclose no area; check the coordinate columns (--coords), or give a --boundary", ErrCollinear, len(points), box)
	}
	sites, few := fewDistinct(points)
	if !few {
		sites = append(thin(points, box), spread[:]...)
	}
	sites = distinct(sites, box)
	cdt, err := delaunay.New(context.Background(), planePoints(sites, 0))
	if err != nil {
		return nil, err
	}
	convex := convexHull(sites)
	diameter := 0.0
	for i, v := range convex {
		if !cdt.Constrain(v, convex[(i+1)%len(convex)], int32(i+1)) {
			return nil, tangled(sites[v])
		}
		for _, w := range convex[:i] {
			diameter = max(diameter, plane.Dist(sites[v], sites[w]))
		}
	}
	region := cdt.Carve()

	// A triangle's longest side measures the gap that it fills. Between
	// transects that is their spacing, however dense the points along them.
	gaps := make([]float64, region.Len())
	for t := range region.Len() {
		a, b, c := region.Corners(t)
		gaps[t] = max(plane.Dist(a, b), plane.Dist(b, c), plane.Dist(c, a))
	}
	slices.Sort(gaps)
	bay := max(2*gaps[len(gaps)*9/10], 2*longestLink(region), 0.04*diameter)
	pad := 0.01 * diameter
	if few { // Thinning widens the gaps.
		pad = min(max(gaps[len(gaps)/2]/3, pad), 0.05*diameter)
	}

	shape := meshOf(erode(region, bay), CRS{}).Outline()
	shape.normalise()
	padded, err := buffer(shape, pad)
	if err != nil {
		return nil, err
	}
	padded.Polygons[0].Holes = nil
	return padded, nil
}

// spanningPoints returns three of the points that are far from collinear, and
// whether there are such.
func spanningPoints(points []Point, box Box) (spread [3]Point, ok bool) {
	if len(points) < 3 || box.Diagonal() < minExtent {
		return spread, false
	}
	farthest := func(measure func(Point) float64) (best Point, most float64) {
		most = -1
		for _, p := range points {
			if m := measure(p); m > most || m == most && comparePoints(p, best) < 0 {
				best, most = p, m
			}
		}
		return best, most
	}
	a := slices.MinFunc(points, comparePoints)
	b, length2 := farthest(func(p Point) float64 { return plane.Dist2(a, p) })
	c, area2 := farthest(func(p Point) float64 { return math.Abs(plane.Area2(a, b, p)) })
	return [3]Point{a, b, c}, area2/math.Sqrt(length2) > 10*box.resolution()
}

// fewDistinct returns the distinct points, unless they are many.
func fewDistinct(points []Point) (sites []Point, few bool) {
	const many = 1 << 14
	seen := map[Point]bool{}
	for _, p := range points {
		if !seen[p] {
			if len(sites) == many {
				return nil, false
			}
			seen[p], sites = true, append(sites, p)
		}
	}
	return sites, true
}

// thin returns one of the points from each cell of a grid. None is more than 0.6%
// of the diameter from one that is kept, which the hull's padding covers.
func thin(points []Point, box Box) []Point {
	const cells = 256
	scale := (cells - 0.5) / max(box.Max.X-box.Min.X, box.Max.Y-box.Min.Y)
	none := Point{math.Inf(1), 0}
	kept := slices.Repeat([]Point{none}, cells*cells)
	for _, p := range points {
		q := &kept[int((p.Y-box.Min.Y)*scale)*cells+int((p.X-box.Min.X)*scale)]
		if p.X < q.X || p.X == q.X && p.Y < q.Y {
			*q = p
		}
	}
	return slices.DeleteFunc(kept, func(p Point) bool { return p == none })
}

// convexHull returns the corners, anticlockwise, of the hull of sorted points.
func convexHull(points []Point) []int32 {
	var hull []int32
	chain := func(first, last, step int32) {
		base := len(hull)
		for v := first; v != last+step; v += step {
			for n := len(hull); n >= base+2 && plane.Orient(points[hull[n-2]], points[hull[n-1]], points[v]) <= 0; n-- {
				hull = hull[:n-1]
			}
			hull = append(hull, v)
		}
		hull = hull[:len(hull)-1]
	}
	chain(0, int32(len(points)-1), 1)
	chain(int32(len(points)-1), 0, -1)
	return hull
}
