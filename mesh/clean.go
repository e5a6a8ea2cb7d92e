package mesh

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// ErrInvalidDomain marks a domain that has no area, has coordinates that are not
// finite, or cannot be repaired.
var ErrInvalidDomain = errors.New("invalid boundary")

// maxLoopShare is the most of a domain's area that repairs may affect.
const maxLoopShare = 0.01

// CrossingError reports a ring that crosses itself too badly to be repaired. It
// matches [ErrInvalidDomain].
type CrossingError struct {
	At    Point   // The crossing at the largest loop.
	Share float64 // The loops' share of the area, from 0 to 1.
}

func (e *CrossingError) Error() string {
	return fmt.Sprintf("the boundary crosses itself at %s, and its loops hold %.3g%% of the area (up to %g%% is repaired); check the order of the vertices there",
		place(e.At), 100*e.Share, 100*maxLoopShare)
}

// Unwrap returns [ErrInvalidDomain].
func (e *CrossingError) Unwrap() error { return ErrInvalidDomain }

// Clean returns the same area as polygons that do not overlap, with simple rings
// that meet only at vertices. Outer rings run anticlockwise and holes clockwise,
// and none repeats its first point. The order of rings and their starting points
// depend only on the shape, so cleaning again changes nothing.
//
// Adjoining and overlapping polygons merge, even across hairline gaps. Vertices
// within a billionth of the diameter merge too, and the others keep their exact
// coordinates. Spikes and rings without area vanish.
//
// A ring that crosses itself loses the loops that run against it, and crossings
// gives the places. If loops hold over 1% of the area, the error is a
// [*CrossingError].
func (d *Domain) Clean() (clean *Domain, crossings []Point, err error) {
	return d.clean(context.Background())
}

func (d *Domain) clean(ctx context.Context) (*Domain, []Point, error) {
	if d == nil {
		return nil, nil, fmt.Errorf("%w: there is none", ErrInvalidDomain)
	}
	clean, o, err := unite(ctx, d.Polygons)
	if err != nil {
		return nil, nil, err
	}
	crossings, worst, share := o.selfCrossings()
	if share > maxLoopShare {
		return nil, nil, &CrossingError{At: worst, Share: share}
	}
	// Merged polygons are larger, so wider gaps between them count as hairlines.
	const maxRepeats = 4
	for range maxRepeats {
		if len(clean.Polygons) < 2 || !o.changed && len(clean.Polygons) == len(o.gaps) {
			break
		}
		if clean, o, err = unite(ctx, clean.Polygons); err != nil {
			return nil, nil, err
		}
	}
	if len(clean.Polygons) == 0 {
		return nil, nil, errNoArea
	}
	clean.CRS = d.CRS
	clean.normalise()
	return clean, crossings, nil
}

var errNoArea = fmt.Errorf("%w: it encloses no area; it needs a ring of three or more points that are not on one line, and not all inside a hole", ErrInvalidDomain)

// unite returns the union of the polygons, and the overlay that it came from.
func unite(ctx context.Context, polygons []Polygon) (*Domain, *overlay, error) {
	box, n, err := checkCoordinates(polygons)
	if err != nil {
		return nil, nil, err
	}
	a, err := arrange(ctx, polygons, box, n)
	if err != nil {
		return nil, nil, err
	}
	if len(a.edges) < 3 {
		return nil, nil, errNoArea
	}
	o, err := newOverlay(ctx, a)
	if err != nil {
		return nil, nil, err
	}
	o.fillSlivers(box.Diagonal())
	return o.union(), o, nil
}

// checkCoordinates returns the bounds and the number of the polygons' vertices.
func checkCoordinates(polygons []Polygon) (box Box, n int, err error) {
	for i, p := range polygons {
		for j, ring := range p.rings() {
			if k := slices.IndexFunc(ring, func(q Point) bool { return !usable(q) }); k >= 0 {
				return Box{}, 0, fmt.Errorf("%w: vertex %d of ring %d of polygon %d is at %s; coordinates must be finite and under %g",
					ErrInvalidDomain, k+1, j+1, i+1, place(ring[k]), maxCoordinate)
			}
			if n == 0 {
				box = Bounds(ring)
			} else if len(ring) > 0 {
				box = box.union(Bounds(ring))
			}
			n += len(ring)
		}
	}
	if n > MaxNodes {
		return Box{}, 0, fmt.Errorf("%w: the boundary has %d vertices, and the limit is %d", ErrTooLarge, n, MaxNodes)
	}
	if box.Diagonal() < minExtent {
		return Box{}, 0, errNoArea
	}
	return box, n, nil
}

// normalise puts the rings of a clean domain in an order, and starts them at
// points, that do not depend on how they were written. Apart from ties, they do
// not depend on the position, scale or rotation either.
func (d *Domain) normalise() {
	for _, p := range d.Polygons {
		for _, ring := range p.rings() {
			startAtLongestEdge(ring)
		}
		slices.SortFunc(p.Holes, compareRings)
	}
	slices.SortFunc(d.Polygons, func(p, q Polygon) int { return compareRings(p.Outer, q.Outer) })
}

func startAtLongestEdge(ring []Point) {
	length2 := func(i int) float64 { return plane.Dist2(ring[i], ring[(i+1)%len(ring)]) }
	longest, first := 0.0, -1
	for i := range ring {
		longest = max(longest, length2(i))
	}
	for i, p := range ring {
		if length2(i) >= (1-1e-6)*longest && (first < 0 || comparePoints(p, ring[first]) < 0) {
			first = i
		}
	}
	copy(ring, slices.Concat(ring[first:], ring[:first]))
}

func compareRings(a, b []Point) int {
	return cmp.Or(cmp.Compare(len(b), len(a)), slices.CompareFunc(a, b, comparePoints))
}

func comparePoints(p, q Point) int {
	if p.X != q.X {
		return cmp.Compare(p.X, q.X)
	}
	return cmp.Compare(p.Y, q.Y)
}
