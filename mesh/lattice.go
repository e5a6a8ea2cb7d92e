package mesh

import (
	"cmp"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// Lengths in units of the lattice's spacing.
const (
	rowHeight = 0.8660254037844386 // √3/2
	clearance = 0.62               // Between a lattice point and any other vertex.
)

// A lattice seeds a domain with the corners of equilateral triangles, so that
// refinement has only the margins to mend. It scans row by row, and so costs
// nothing for the empty parts of the bounding box.
type lattice struct {
	density      float64 // The reciprocal of the spacing; zero for no lattice.
	origin, axis Point   // The axis has the length of the spacing.
	crossings    []rowCrossing
	blocked      []int64 // Sites too near another vertex.
}

type rowCrossing struct {
	row int64
	x   float64
}

// site returns a key that sorts by row, and then by column.
func site(row, col int64) int64 { return row<<32 + col }

// newLattice aligns the rows with the layout's first segment, so that the mesh
// moves and turns with the domain.
func newLattice(l *layout, density float64) *lattice {
	s := l.segments[0]
	along, scale := plane.Sub(l.points[s.to], l.points[s.from]), 1/(density*s.length)
	return &lattice{density: density, origin: l.points[s.from], axis: Point{along.X * scale, along.Y * scale}}
}

// The lattice is shifted by odd amounts, so that it shares no symmetry with the
// domain: rounding would decide the ties.
const shiftX, shiftY = 0.0173, 0.0119

// jitter returns an imperceptible offset for a site. Without it many lattice
// points are cocircular, and exact arithmetic takes a quarter of the time.
func jitter(site int64) (dx, dy float64) {
	h := uint64(site) * 0x9e3779b97f4a7c15
	h = (h ^ h>>32) * 0xbf58476d1ce4e5b9
	return float64(h>>48) * 0x1p-40, float64(h>>32&0xffff) * 0x1p-40
}

// local returns p's position in columns and rows.
func (g *lattice) local(p Point) (x, y float64) {
	q, scale := plane.Sub(p, g.origin), g.density*g.density
	return plane.Dot(g.axis, q)*scale - shiftX, plane.Cross(g.axis, q)*scale/rowHeight - shiftY
}

// stagger returns the x of column 0.
func stagger(row int64) float64 { return float64(row&1) / 2 }

// addEdge records a boundary edge no longer than about the spacing.
func (g *lattice) addEdge(a, b Point) {
	if g.density == 0 {
		return
	}
	ax, ay := g.local(a)
	bx, by := g.local(b)
	for y := math.Ceil(min(ay, by)); y < max(ay, by); y++ {
		g.crossings = append(g.crossings, rowCrossing{int64(y), ax + (bx-ax)*(y-ay)/(by-ay)})
	}
	if plane.Dist(a, b)*g.density > clearance {
		g.avoid(plane.Lerp(a, b, 0.5))
	}
}

// avoid keeps the lattice clear of p.
func (g *lattice) avoid(p Point) {
	if g.density == 0 {
		return
	}
	x, y := g.local(p)
	for row := int64(math.Floor(y)); float64(row) <= y+1; row++ {
		dy := (float64(row) - y) * rowHeight
		if math.Abs(dy) >= clearance {
			continue
		}
		centre, half := x-stagger(row), math.Sqrt(clearance*clearance-dy*dy)
		for col := math.Ceil(centre - half); col <= centre+half; col++ {
			// Neighbours on a dense boundary block the same sites.
			if key := site(row, int64(col)); !slices.Contains(g.blocked[max(0, len(g.blocked)-4):], key) {
				g.blocked = append(g.blocked, key)
			}
		}
	}
}

// appendInside appends the lattice points that are inside the edges and clear.
func (g *lattice) appendInside(points []plane.Point) []plane.Point {
	slices.SortFunc(g.crossings, func(c, d rowCrossing) int {
		if c.row != d.row {
			return cmp.Compare(c.row, d.row)
		}
		return cmp.Compare(c.x, d.x)
	})
	slices.Sort(g.blocked)
	blocked := g.blocked
	for i := 0; i+1 < len(g.crossings); i += 2 {
		row := g.crossings[i].row
		for col := math.Ceil(g.crossings[i].x - stagger(row)); col+stagger(row) < g.crossings[i+1].x; col++ {
			key := site(row, int64(col))
			for len(blocked) > 0 && blocked[0] < key {
				blocked = blocked[1:]
			}
			if len(blocked) == 0 || blocked[0] != key {
				dx, dy := jitter(key)
				x, y := col+stagger(row)+shiftX+dx, (float64(row)+shiftY+dy)*rowHeight
				points = append(points, Point{g.origin.X + (x*g.axis.X - y*g.axis.Y), g.origin.Y + (x*g.axis.Y + y*g.axis.X)})
			}
		}
	}
	return points
}
