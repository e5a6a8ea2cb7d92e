package mesh

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/delaunay"
	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// A layout is what every mesh of a domain must contain.
type layout struct {
	points   []Point   // The boundary's vertices, then the required points.
	segments []segment // In order round each ring, with the domain on their left.

	area, perimeter, resolution float64
}

type segment struct {
	from, to int32
	length   float64
}

// repeatRadius is the share of the domain's diameter within which a required
// point repeats another vertex. Closer ones can make needles whose stiffness
// swamps their neighbours' in rounding, and no mesh resolves them anyway.
const repeatRadius = 1e-6

// newLayout takes a clean domain and the points that must become vertices.
func newLayout(d *Domain, required []Point) *layout {
	box := d.Bounds()
	l := &layout{area: d.Area(), resolution: box.resolution()}
	n := 0
	for _, p := range d.Polygons {
		n += len(p.Outer)
	}
	// Half the resolution cannot join what Clean left apart.
	w := newWelder(box, l.resolution/2, n)
	for _, p := range d.Polygons {
		for _, ring := range p.rings() {
			first := w.add(ring[0])
			from := first
			for _, q := range ring[1:] {
				to := w.add(q)
				l.segments, from = append(l.segments, segment{from: from, to: to}), to
			}
			l.segments = append(l.segments, segment{from: from, to: first})
		}
	}
	corners, near := len(w.points), box.plane().Grow(w.radius)
	if len(required) > 0 {
		w = w.widened(box, max(w.radius, repeatRadius*box.Diagonal()))
	}
	for _, p := range distinct(required, Box{near.Min, near.Max}) {
		w.add(p)
	}
	l.points = w.points
	if len(l.points) > corners {
		l.attach(corners)
	}
	for i := range l.segments {
		s := &l.segments[i]
		s.length = plane.Dist(l.points[s.from], l.points[s.to])
		l.perimeter += s.length
	}
	return l
}

// distinct returns the points that lie in box, sorted and without repeats, so
// that the mesh does not depend on the order of the rows.
func distinct(points []Point, box Box) []Point {
	inside := slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return !box.holds(p) })
	slices.SortFunc(inside, comparePoints)
	return slices.Compact(inside)
}

// attach makes the boundary pass through those points, from first on, that lie
// on it to within rounding.
func (l *layout) attach(first int) {
	tree := plane.NewTree(len(l.segments), func(i int32) plane.Box {
		return plane.BoxOf(l.points[l.segments[i].from], l.points[l.segments[i].to])
	})
	var cuts []cut
	for v := first; v < len(l.points); v++ {
		project := func(i int32) (along, dist2 float64) {
			return plane.Project(l.points[v], l.points[l.segments[i].from], l.points[l.segments[i].to])
		}
		i, _ := tree.Nearest(l.points[v], l.resolution*l.resolution/4, func(i int32) float64 {
			_, dist2 := project(i)
			return dist2
		})
		if i >= 0 {
			along, _ := project(i)
			cuts = append(cuts, cut{i, int32(v), along})
		}
	}
	slices.SortFunc(cuts, compareCuts)
	segments := make([]segment, 0, len(l.segments)+len(cuts))
	for i, s := range l.segments {
		for ; len(cuts) > 0 && int(cuts[0].edge) == i; cuts = cuts[1:] {
			segments = append(segments, segment{from: s.from, to: cuts[0].vertex})
			s.from = cuts[0].vertex
		}
		segments = append(segments, s)
	}
	l.segments = segments
}

// pieces returns into how many equal edges a segment is divided, at the given
// density of vertices per unit of length.
func (s segment) pieces(density, maxEdge float64) float64 {
	return max(1, math.Floor(s.length*density+0.6513), math.Ceil(s.length/maxEdge*(1+1e-6)))
}

// triangulate returns the constrained Delaunay triangulation of the layout, with
// further vertices at the given density along the boundary and, if seeded, on a
// lattice inside it.
func (l *layout) triangulate(ctx context.Context, density, maxEdge float64, seeded bool) (*delaunay.Region, error) {
	type piece struct{ from, to, label int32 }
	pieces := make([]piece, 0, len(l.segments)+int(l.perimeter*density))
	points := planePoints(l.points, int(l.estimate(density, maxEdge)*1.02)-len(l.points)+64)
	lattice := &lattice{}
	if seeded && density > 0 {
		lattice = newLattice(l, density)
	}
	for i, s := range l.segments {
		a, b, n := l.points[s.from], l.points[s.to], s.pieces(density, maxEdge)
		for k, from := 1.0, s.from; k <= n; k++ {
			to := s.to
			if k < n {
				to = int32(len(points))
				points = append(points, plane.Lerp(a, b, k/n))
			}
			pieces = append(pieces, piece{from, to, int32(i + 1)})
			lattice.addEdge(points[from], points[to])
			from = to
		}
	}
	for _, p := range points {
		lattice.avoid(p)
	}
	cdt, err := delaunay.New(ctx, lattice.appendInside(points))
	if err != nil {
		return nil, err
	}
	for _, p := range pieces {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !cdt.Constrain(p.from, p.to, p.label) {
			return nil, tangled(points[p.from])
		}
	}
	return cdt.Carve(), nil
}

// meshOf numbers a region's vertices along a Hilbert curve and its triangles by
// their lowest vertices, so that what is near in the plane is near in memory.
func meshOf(r *delaunay.Region, crs CRS) *Mesh {
	renumber := make([]int32, len(r.Points))
	for _, v := range r.Origin {
		renumber[v] = 1
	}
	vertices := make([]Point, 0, len(r.Points))
	for _, v := range plane.HilbertOrder(len(r.Points), func(v int32) plane.Point { return r.Points[v] }) {
		if renumber[v] != 0 {
			renumber[v] = int32(len(vertices))
			vertices = append(vertices, r.Points[v])
		}
	}
	corners := func(t int32) [3]int32 {
		a, b, c := renumber[r.Origin[3*t]], renumber[r.Origin[3*t+1]], renumber[r.Origin[3*t+2]]
		for a > b || a > c {
			a, b, c = b, c, a
		}
		return [3]int32{a, b, c}
	}
	end := make([]int32, len(vertices)+1)
	for t := range r.Len() {
		end[corners(t)[0]+1]++
	}
	for v := range vertices {
		end[v+1] += end[v]
	}
	triangles := make([][3]int32, r.Len())
	for t := range r.Len() {
		c := corners(t)
		triangles[end[c[0]]] = c
		end[c[0]]++
	}
	start := int32(0)
	for _, stop := range end[:len(vertices)] {
		slices.SortFunc(triangles[start:stop], func(s, t [3]int32) int { return cmp.Compare(s[1], t[1]) })
		start = stop
	}
	return newMesh(vertices, triangles, crs)
}
