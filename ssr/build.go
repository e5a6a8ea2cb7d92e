package ssr

import (
	"context"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/geometry/layout"
)

// layoutSpec returns what the options say of the mesh, for fits of at most n places.
func (o *Options) layoutSpec(xName, yName string, n int) (layout.Spec, error) {
	crs, err := o.crs(xName, yName)
	spec := layout.Spec{
		CRS: crs, Domain: o.Domain, Mesh: o.Mesh, Element: o.element(),
		Nodes: o.Nodes, MaxEdge: o.MaxEdge, MinAngle: o.MinAngle, DataNodes: o.DataNodes,
		Simplify: o.Simplify, Extend: o.Extend, Conditions: o.Conditions,
		Default: layout.Default{
			Places: n, Scale: 1, Follow: o.Regions == nil,
			// These shape the surface, or its variance, where there are no data too.
			Everywhere: o.Matern || o.Tension || o.hasOperator() || len(o.Conditions) > 0,
		},
		// A condition, a reaction or a field can give a level to a part with no data.
		OccupiedOnly: o.Regions == nil && len(o.Conditions) == 0 && o.Operator.Reaction == nil && !o.Matern,
	}
	if o.Matern {
		// A Matérn field is rough at every scale, and its range may be short.
		spec.Default.Scale *= 4
		spec.Default.Edge = o.Range / 6
	}
	if o.Order == 2 {
		spec.Default.Scale /= 2
	}
	if o.Regions != nil && o.Domain == nil && o.Mesh == nil {
		spec.Domain = unionOf(o.Regions)
	}
	return spec, err
}

// build makes the mesh and the penalty, for the places of a table's rows and
// for fits of at most n places at a time.
func (s *setting) build(ctx context.Context, t *frame.Table, n int) error {
	o := &s.options
	o.progress("meshing", 0, 0)
	if o.Regions != nil {
		n = 4 * min(n, len(o.Regions.ByID)) // A region needs several triangles.
	}
	spec, err := o.layoutSpec(s.xName, s.yName, n)
	if err != nil {
		return err
	}
	var ids []string
	if o.Regions != nil {
		ids, err = t.Strings(o.RegionID)
	} else {
		spec.X, spec.Y, err = coordinates(t, s.xName, s.yName)
	}
	if err != nil {
		return err
	}
	if s.layout, err = layout.Build(ctx, spec, &s.Remarks); err != nil {
		return err
	}

	o.progress("assembling", 0, 0)
	if err := s.assemble(); err != nil {
		return err
	}
	if o.Regions != nil {
		if s.areas, err = newAreas(ctx, s.layout, o.Regions, ids, s.surface.Part); err != nil {
			return err
		}
	}
	return ctx.Err()
}
