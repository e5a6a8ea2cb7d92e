package mesh

import (
	"fmt"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// Simplify returns the clean domain with fewer vertices. What remains of the
// boundary moves by at most tolerance, and does not cross itself: channels stay
// open and islands stay on their side. Holes and parts less than tolerance
// across are dropped, except for the largest part.
func (d *Domain) Simplify(tolerance float64) (*Domain, error) {
	if !(tolerance >= 0) || math.IsInf(tolerance, 1) {
		return nil, fmt.Errorf("%w: the tolerance (--simplify) is %g, and must be a positive length", ErrOptions, tolerance)
	}
	clean, _, err := d.Clean()
	if err != nil || tolerance == 0 {
		return clean, err
	}
	return simplify(clean, tolerance)
}

// simplify takes a clean domain, and spoils it.
func simplify(d *Domain, tolerance float64) (*Domain, error) {
	d.dropSpecks(tolerance)
	// The rings are laid end to end, each closed by a copy of its first point.
	var p polyline
	var ends []int
	for _, polygon := range d.Polygons {
		for _, ring := range polygon.rings() {
			p.points = append(append(p.points, ring...), ring[0])
			ends = append(ends, len(p.points))
		}
	}
	p.keep = make([]bool, len(p.points))
	start := 0
	for _, end := range ends {
		p.keepTriangle(start, end-1)
		start = end
	}
	p.keepContacts()
	for p.reduce(tolerance); p.untangle(d.Bounds().resolution()); {
		p.reduce(tolerance)
	}

	start = 0
	nextRing := func() []Point {
		ring := p.kept(start, ends[0]-1)
		start, ends = ends[0], ends[1:]
		return ring
	}
	for i := range d.Polygons {
		d.Polygons[i].Outer = nextRing()
		for j := range d.Polygons[i].Holes {
			d.Polygons[i].Holes[j] = nextRing()
		}
	}
	d, _, err := d.Clean()
	return d, err
}

func (d *Domain) dropSpecks(size float64) {
	largest := 0.0
	for _, p := range d.Polygons {
		largest = max(largest, Bounds(p.Outer).Diagonal())
	}
	d.Polygons = slices.DeleteFunc(d.Polygons, func(p Polygon) bool { return Bounds(p.Outer).Diagonal() < min(size, largest) })
	for i := range d.Polygons {
		p := &d.Polygons[i]
		p.Holes = slices.DeleteFunc(p.Holes, func(hole []Point) bool { return Bounds(hole).Diagonal() < size })
	}
}

// A polyline is a path of which some points are kept. The chord between two
// consecutive kept points stands for the chain between them.
type polyline struct {
	points []Point
	keep   []bool
}

// kept returns the kept points from i up to, but without, j.
func (p *polyline) kept(i, j int) []Point {
	var points []Point
	for ; i < j; i++ {
		if p.keep[i] {
			points = append(points, p.points[i])
		}
	}
	return points
}

// farthest returns the point between i and j that is farthest from their chord,
// and its distance. If there is none it returns i.
func (p *polyline) farthest(i, j int) (k int, distance float64) {
	k, most := i, -1.0
	for l := i + 1; l < j; l++ {
		// The margin keeps rounding from deciding ties.
		if _, dist2 := plane.Project(p.points[l], p.points[i], p.points[j]); dist2 > most*(1+1e-9) {
			k, most = l, dist2
		}
	}
	return k, math.Sqrt(max(most, 0))
}

// keepTriangle keeps three points that span the closed ring from i to j.
func (p *polyline) keepTriangle(i, j int) {
	opposite, _ := p.farthest(i, j)
	third, most := i, 0.0
	for k := i; k < j; k++ {
		if area := math.Abs(plane.Area2(p.points[i], p.points[opposite], p.points[k])); area > most*(1+1e-9) {
			third, most = k, area
		}
	}
	p.keep[i], p.keep[opposite], p.keep[third], p.keep[j] = true, true, true, true
}

// keepContacts keeps the points at which rings touch.
func (p *polyline) keepContacts() {
	seen := make(map[Point]int, len(p.points))
	for i, q := range p.points {
		if j, ok := seen[q]; ok {
			p.keep[i], p.keep[j] = true, true
		}
		seen[q] = i
	}
}

// chords yields the consecutive kept points that have others between them.
func (p *polyline) chords(yield func(i, j int) bool) {
	for i, j := 0, 1; j < len(p.points); j++ {
		if p.keep[j] {
			if j > i+1 && !yield(i, j) {
				return
			}
			i = j
		}
	}
}

// reduce keeps points until every chain is within tolerance of its chord
// (Douglas and Peucker 1973).
func (p *polyline) reduce(tolerance float64) {
	var split func(i, j, depth int)
	split = func(i, j, depth int) {
		k, distance := p.farthest(i, j)
		if distance <= tolerance {
			return
		}
		if depth > 64 { // Zigzags shed one point at a time, which would be quadratic.
			k = (i + j) / 2
		}
		p.keep[k] = true
		split(i, k, depth+1)
		split(k, j, depth+1)
	}
	for i, j := range p.chords {
		split(i, j, 0)
	}
}

// untangle splits each chord that has a kept point on it, or between it and its
// chain, and reports whether there was one. When there is none, the chords have
// the topology of the chains (Saalfeld 1999).
func (p *polyline) untangle(resolution float64) (found bool) {
	kept := p.kept(0, len(p.points))
	tree := plane.NewTree(len(kept), func(k int32) plane.Box { return plane.BoxOf(kept[k]) })
	joined := map[[2]Point]bool{}
	for i := 1; i < len(p.points); i++ {
		if p.keep[i-1] && p.keep[i] {
			joined[[2]Point{p.points[i-1], p.points[i]}] = true
		}
	}
	for i, j := range p.chords {
		a, b := p.points[i], p.points[j]
		far, width := p.farthest(i, j)
		// Two paths between the same contacts must not become one edge.
		blocked := joined[[2]Point{b, a}]
		joined[[2]Point{a, b}] = true
		width += 2 * resolution
		tree.Search(plane.BoxOf(a, b).Grow(width), nil, func(k int32) bool {
			q := kept[k]
			if _, dist2 := plane.Project(q, a, b); q != a && q != b && dist2 <= width*width {
				inside, _ := inRing(p.points[i:j+1], q)
				blocked = blocked || inside || dist2 <= 4*resolution*resolution
			}
			return !blocked
		})
		if blocked {
			p.keep[far], found = true, true
		}
	}
	return found
}
