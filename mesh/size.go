package mesh

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spatialspline/ssrfit/internal/geometry/delaunay"
	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// Lengths in units of the lattice's spacing.
const (
	// A point added beside the lattice makes edges up to the diameter of its
	// triangles' circumcircles, 2/√3. A tighter bound would spread through it.
	edgeBound = 1.16

	// Longer edges are split even without MaxEdge, which fills the channels
	// that the lattice misses.
	looseBound = 1.7

	// Without a lattice, this bound gives about as many vertices as with one.
	bareBound = 1.42
)

// A point at the centre of an equilateral triangle makes angles of 30°. If those
// are too small, one such point unravels the whole lattice, so none is laid.
const maxLatticeAngle = 29.0

// A mesher searches for the density, in vertices per unit of length, that meets
// the options.
type mesher struct {
	*layout
	nodes             float64
	maxEdge, minAngle float64
	minSplit          float64 // Positive once hairline channels have proved too costly.

	lattice      bool
	tight, loose float64 // The longest edge over the spacing, with maxEdge and without.
}

func newMesher(l *layout, o Options) *mesher {
	m := &mesher{
		layout: l, nodes: float64(o.Nodes),
		maxEdge: cmp.Or(o.MaxEdge, math.Inf(1)), minAngle: cmp.Or(o.MinAngle, defaultMinAngle),
		lattice: true, tight: edgeBound, loose: looseBound,
	}
	if m.minAngle > maxLatticeAngle {
		m.lattice, m.tight, m.loose = false, bareBound, bareBound
	}
	return m
}

// estimate predicts the number of vertices. It counts the lattice, the vertices
// on the boundary less the lattice points that they displace, and the grading
// behind short segments. The constants were fitted to coastlines at 25°.
func (l *layout) estimate(density, maxEdge float64) float64 {
	n := l.area*density*density/rowHeight + float64(len(l.points)-len(l.segments))
	for _, s := range l.segments {
		length := s.length * density
		n += s.pieces(density, maxEdge) + 0.7*max(0, 1-length/0.7)
	}
	return n - min(0.6*l.perimeter*density, l.area*density*density/rowHeight)
}

// densityFor returns the density, no less than least, whose estimate is nodes.
func (m *mesher) densityFor(nodes, least float64) float64 {
	if m.estimate(least, m.maxEdge) >= nodes {
		return least
	}
	low, high := least, 2*min(math.Sqrt(nodes/m.area), nodes/m.perimeter)
	for range 14 {
		if middle := (low + high) / 2; m.estimate(middle, m.maxEdge) < nodes {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// A trial is the outcome of meshing at one density.
type trial struct{ density, nodes float64 }

func (m *mesher) run(ctx context.Context) (*delaunay.Region, error) {
	least := m.tight / m.maxEdge
	needed := m.estimate(least, m.maxEdge)
	if least > 0 && !(needed <= MaxNodes) {
		return nil, m.tooFine(needed)
	}
	switch {
	case m.nodes > 0:
		return m.search(ctx, least)
	case least > 0:
		return m.refine(ctx, least)
	}
	return m.refine(ctx, m.densityFor(needed+defaultNodes, 0))
}

func (m *mesher) tooFine(needed float64) error {
	count := "over 1e15"
	if needed <= 1e15 {
		count = fmt.Sprintf("about %.0f", needed)
	}
	return fmt.Errorf("%w: edges of at most %g on an area of %.4g would take %s nodes, and the limit is %d; raise --max-edge (%.2g gives about 100000 nodes) or use --nodes",
		ErrTooLarge, m.maxEdge, m.area, count, MaxNodes, m.tight*max(math.Sqrt(m.area/rowHeight/1e5), m.perimeter/1e5))
}

// search returns the mesh, of a few, whose size is nearest to m.nodes.
func (m *mesher) search(ctx context.Context, least float64) (*delaunay.Region, error) {
	const tolerance, maxTrials = 0.03, 10
	var best *delaunay.Region
	var below, above trial
	bestMiss, aim := math.Inf(1), m.nodes
	density := m.densityFor(aim, least)
	for i := range maxTrials {
		region, err := m.refine(ctx, density)
		if err != nil {
			return nil, err
		}
		nodes := float64(region.Vertices())
		if miss := math.Abs(nodes - m.nodes); miss < bestMiss {
			best, bestMiss = region, miss
		}
		if bestMiss <= tolerance*m.nodes || nodes > m.nodes && density == least {
			break
		}
		if nodes < m.nodes {
			below = trial{density, nodes}
		} else {
			above = trial{density, nodes}
		}
		if below.nodes > 0 && above.nodes > 0 {
			// The count is about linear in the squared density, but has steps.
			t := min(max((m.nodes-below.nodes)/(above.nodes-below.nodes), 0.1), 0.9)
			density = math.Sqrt((1-t)*below.density*below.density + t*above.density*above.density)
			continue
		}
		// Until the target is bracketed, correct the estimate ever more boldly.
		aim = m.estimate(density, m.maxEdge) + (m.nodes-nodes)*math.Exp2(float64(i))
		density = m.densityFor(min(aim, MaxNodes), least)
	}
	return best, nil
}

// refine returns the mesh at one density.
func (m *mesher) refine(ctx context.Context, density float64) (*delaunay.Region, error) {
	for {
		region, err := m.triangulate(ctx, density, m.maxEdge, m.lattice)
		if err != nil {
			return nil, err
		}
		// Grading costs a few points for each given one. A channel costs its
		// length over its width, which has no bound.
		seeds := len(region.Points)
		err = region.Refine(ctx, delaunay.Criteria{
			MinAngle: m.minAngle * degree, MaxEdge: min(m.maxEdge, m.loose/density),
			MinSplit: m.minSplit, Resolution: m.resolution / 16, Unit: math.Sqrt(m.area),
			Budget: min(200_000+3*int(m.estimate(density, m.maxEdge))+20*len(m.segments)+50*(len(m.points)-len(m.segments)), MaxNodes+MaxNodes/10-seeds),
		})
		var spent *delaunay.BudgetError
		switch {
		case !errors.As(err, &spent):
			return region, err
		case m.minSplit > 0:
			return nil, fmt.Errorf("%w: angles of %g° take over %d nodes, many of them near %s; lower --min-angle, or use --simplify",
				ErrTooLarge, m.minAngle, len(region.Points), place(spent.At))
		}
		m.minSplit = m.perimeter / 2000
	}
}

// grade divides the triangles of a finished mesh that are too large for their place.
func (m *mesher) grade(ctx context.Context, region *delaunay.Region, tooLarge func(Point, float64) bool) error {
	err := region.Refine(ctx, delaunay.Criteria{
		MinAngle: m.minAngle * degree, MaxEdge: m.maxEdge,
		TooLarge: func(centre plane.Point, edge float64) bool { return tooLarge(Point(centre), edge) },
		MinSplit: m.minSplit, Resolution: m.resolution / 16, Unit: math.Sqrt(m.area),
		Budget: MaxNodes - len(region.Points),
	})
	if spent := (*delaunay.BudgetError)(nil); errors.As(err, &spent) {
		return fmt.Errorf("%w: grading takes over %d nodes, many of them near %s", ErrTooLarge, MaxNodes, place(spent.At))
	}
	return err
}
