package ssr

import (
	"context"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/geometry/layout"
	"github.com/spatialspline/ssrfit/mesh"
)

// Triangulation is a mesh made as a fit would make it.
type Triangulation struct {
	Mesh *mesh.Mesh // In the user's coordinates.
	// Quality and Area are measured on the plane of the fit, so in km for
	// longitude and latitude.
	Quality         mesh.Quality
	Area            float64
	Warnings, Notes []string
}

// Triangulate meshes a domain, projecting it first if it is in degrees, which
// mesh.Triangulate does not. Of the options it reads those of the coordinates
// and the mesh, and the Conditions, whose ends become vertices. The table may be
// nil; its points set the DataNodes, the hull, and the default mesh, which is the
// one that a fit to those points starts with.
func Triangulate(ctx context.Context, points *frame.Table, o Options) (*Triangulation, error) {
	if o.Extend > 0 {
		o.Matern = true
	}
	if err := o.Check(); err != nil {
		return nil, err
	}
	var xName, yName string
	var x, y []float64
	var err error
	if points != nil {
		if xName, yName, err = findCoordinates(points, o.X, o.Y); err == nil {
			x, y, err = coordinates(points, xName, yName)
		}
	} else if o.DataNodes {
		err = errorf(ErrOptions, "--data-nodes needs a table of observations")
	}
	if err != nil {
		return nil, err
	}
	spec, err := o.layoutSpec(xName, yName, len(x))
	if err != nil {
		return nil, err
	}
	spec.X, spec.Y = x, y
	spec.OccupiedOnly = spec.OccupiedOnly && !spec.Sized()
	o.progress("meshing", 0, 0)
	var remarks layout.Remarks
	l, err := layout.Build(ctx, spec, &remarks)
	if err != nil {
		return nil, err
	}
	m := l.Space.Mesh()
	return &Triangulation{l.Unproject(m), m.Quality(), m.Area(), remarks.Warnings, remarks.Notes}, nil
}
