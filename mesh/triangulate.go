package mesh

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spatialspline/ssrfit/internal/geometry/delaunay"
)

// Options set the size and quality of a mesh. With neither Nodes nor MaxEdge, it
// has about 2,000 more vertices than the boundary needs.
type Options struct {
	// Nodes is the number of vertices to aim for, usually met to within 3%. If
	// the boundary, Points, MaxEdge and MinAngle need more, the mesh has as few
	// as they allow.
	Nodes int

	// MaxEdge, unless zero, bounds the length of every edge.
	MaxEdge float64

	// MinAngle bounds the triangles' angles from below, in degrees, except
	// beside sharper corners of the boundary and in hairline channels. Zero
	// means 25, and the most is 33.
	MinAngle float64

	// Points become vertices if they are inside the domain or on its boundary.
	// Those within a millionth of its diameter of another vertex merge with it.
	Points []Point

	// TooLarge, if set, grades the mesh that the other options give. Triangles are
	// divided until it is false of each one's centroid and longest edge.
	TooLarge func(centre Point, edge float64) bool

	// Unrefined asks for no vertices but the boundary's and Points. Nodes,
	// MaxEdge, MinAngle and TooLarge then have no effect.
	Unrefined bool
}

const (
	defaultNodes    = 2000
	defaultMinAngle = 25.0
	maxMinAngle     = 33.0 // Above this, refinement seldom ends.
)

// ErrOptions marks a value of [Options], a tolerance or a distance that is out
// of range.
var ErrOptions = errors.New("invalid mesh option")

func (o Options) check() error {
	switch {
	case o.Nodes < 0:
		return fmt.Errorf("%w: the number of nodes (--nodes) is %d, and must be positive", ErrOptions, o.Nodes)
	case o.Nodes > MaxNodes:
		return fmt.Errorf("%w: %d nodes were asked for, and the limit is %d; lower --nodes", ErrTooLarge, o.Nodes, MaxNodes)
	case !(o.MaxEdge >= 0):
		return fmt.Errorf("%w: the longest edge (--max-edge) is %g, and must be positive", ErrOptions, o.MaxEdge)
	case !(o.MinAngle >= 0 && o.MinAngle <= maxMinAngle):
		return fmt.Errorf("%w: the least angle (--min-angle) is %g°, and must be between 0° and %g°, above which refinement may never end",
			ErrOptions, o.MinAngle, maxMinAngle)
	}
	return nil
}

// Triangulate returns a constrained Delaunay triangulation of the domain, which
// it first cleans as [Domain.Clean] does. Triangles are equilateral and of one
// size, except where they are graded to the detail of the boundary, to
// [Options.Points] or by [Options.TooLarge]. Vertices and triangles that are near
// in number are near in the plane.
//
// Where the domain touches itself at a point, each side has its own vertex
// there, so that nothing leaks through.
//
// A mesh that would exceed [MaxNodes] gives [ErrTooLarge].
func Triangulate(ctx context.Context, d *Domain, o Options) (*Mesh, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	d, _, err := d.clean(ctx)
	if err != nil {
		return nil, err
	}
	l := newLayout(d, o.Points)
	if len(l.points) > MaxNodes {
		return nil, fmt.Errorf("%w: the boundary and the points make %d nodes, and the limit is %d; leave out --data-nodes", ErrTooLarge, len(l.points), MaxNodes)
	}
	var region *delaunay.Region
	if o.Unrefined {
		region, err = l.triangulate(ctx, 0, math.Inf(1), false)
	} else {
		m := newMesher(l, o)
		if region, err = m.run(ctx); err == nil && o.TooLarge != nil {
			err = m.grade(ctx, region, o.TooLarge)
		}
	}
	if err != nil {
		return nil, err
	}
	return meshOf(region, d.CRS), nil
}
