package boundary

import (
	"fmt"
	"slices"
	"sync"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/mesh"
)

// Tolerances, as shares of the diagonal of the boundary's extent.
const (
	// reachShare is how far a line may be from the boundary that it traces.
	// It allows for three decimals on a unit square, or four of a degree on a
	// lake of 4 km.
	reachShare = 2e-3
	// exactShare is the distance below which two places are the same.
	exactShare = 1e-7
)

// place describes a stretch in the user's terms, apart from any domain.
type place interface {
	fmt.Stringer
	on(o *outline) (selector, error)
}

// selector is a place on one outline. Its segments are planar.
type selector interface {
	// matches reports whether a piece of the outline belongs to the stretch.
	matches(s segment) (bool, error)
	// appendCuts appends shares of the way along s, among which are all those
	// where the stretch begins or ends.
	appendCuts(cuts []float64, s segment) []float64
}

// outline is the boundary of a planar domain or mesh.
type outline struct {
	edges      []segment
	projection *gis.Projection
	diagonal   float64
	// reach and exact are the tolerances as lengths. Both allow for lines that
	// are straight in degrees having been projected as chords.
	reach, exact float64

	index func() *segmentIndex // of the edges, built when first needed
}

func newOutline(edges []segment, p *gis.Projection) *outline {
	box := mesh.Bounds(starts(edges))
	diagonal, chords := distance(box.Min, box.Max), 2*p.Tolerance(box)
	return &outline{
		edges: edges, projection: p, diagonal: diagonal,
		reach: reachShare*diagonal + chords,
		exact: exactShare*diagonal + chords,
		index: sync.OnceValue(func() *segmentIndex { return newSegmentIndex(edges) }),
	}
}

func starts(edges []segment) []mesh.Point {
	points := make([]mesh.Point, len(edges))
	for k, e := range edges {
		points[k] = e.a
	}
	return points
}

// user returns a planar point in the user's coordinates.
func (o *outline) user(q mesh.Point) mesh.Point { return o.projection.AsWritten(q) }

// extent returns the bounds of the outline in the user's coordinates.
func (o *outline) extent() mesh.Box {
	points := starts(o.edges)
	for k, q := range points {
		points[k] = o.user(q)
	}
	return mesh.Bounds(points)
}

// stretch is where one condition holds: on what all its selectors match.
type stretch []selector

func (o *outline) stretches(conditions []Condition) ([]stretch, error) {
	stretches := make([]stretch, len(conditions))
	for k, c := range conditions {
		for _, p := range c.places {
			s, err := p.on(o)
			if err != nil {
				return nil, c.blame(err)
			}
			stretches[k] = append(stretches[k], s)
		}
	}
	return stretches, nil
}

func (st stretch) matches(s segment) (bool, error) {
	for _, selector := range st {
		if ok, err := selector.matches(s); !ok {
			return false, err
		}
	}
	return true, nil
}

// lastMatch returns the index of the last stretch that matches s, or -1. If
// there is an error, it returns the index of the stretch that gave it.
func lastMatch(stretches []stretch, s segment) (int, error) {
	for k, st := range slices.Backward(stretches) {
		if ok, err := st.matches(s); ok || err != nil {
			return k, err
		}
	}
	return -1, nil
}
