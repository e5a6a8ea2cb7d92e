package ssr

import (
	"context"
	"slices"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/geometry/layout"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
	"github.com/spatialspline/ssrfit/internal/model/formula"
	"github.com/spatialspline/ssrfit/internal/model/term"
)

// setting is all of a model but its rows: the formula, the mesh, the penalty
// and its analysis. Groups and folds share one. It is immutable once built.
type setting struct {
	options      Options
	formula      *formula.Formula
	xName, yName string // Empty for areal data.

	layout      *layout.Layout
	areas       *areas // Nil for points.
	surface     *term.Surface
	plain       func() term.Field // The Laplacian's, with no conditions.
	spec        estimate.Spec
	stretches   []Stretch
	edgeStretch []int32 // For each boundary edge.
	layout.Remarks
}

// newSetting checks the options and the formula, and that the data have their columns.
func newSetting(data *frame.Table, formulaText string, o Options) (*setting, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	if data == nil {
		return nil, errorf(ErrTooFewRows, "there are no data")
	}
	s := &setting{options: o}
	var err error
	if s.formula, err = formula.Parse(formulaText, term.Recognise); err != nil {
		return nil, err
	}
	if o.Regions == nil {
		if s.xName, s.yName, err = findCoordinates(data, o.X, o.Y); err != nil {
			return nil, err
		}
	}
	for _, name := range s.columns() {
		if _, err := data.Find(name); err != nil {
			return nil, err
		}
	}
	s.Notes = slices.Clone(data.Notes())
	s.spec = estimate.Spec{Family: families[o.Family], Overdispersed: o.Overdispersed, Quantile: o.Quantile, Criterion: o.Criterion}
	if specials := s.formula.Specials(); o.Quantile != 0 && len(specials) > 0 {
		return nil, errorf(ErrOptions, "a quantile fit has no likelihood to estimate the smoothness of %s by, so --quantile takes only ordinary covariates", specials[0].Node)
	}
	return s, nil
}

// columns returns the columns that the fit uses.
func (s *setting) columns() []string {
	names := append(slices.Clone(s.formula.Columns()), s.xName, s.yName, s.options.Weights, s.options.RegionID)
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

// sample returns the rows of a table that have all that the fit uses.
func (s *setting) sample(t *frame.Table) (*sample, error) {
	rows := &sample{table: t}
	if err := rows.dropMissing(s.columns()); err != nil || s.options.Weights == "" {
		return rows, err
	}
	return rows, rows.dropWeightless(s.options.Weights)
}

// layoutSpec returns what the options say of the mesh, for n observations.
func (o *Options) layoutSpec(xName, yName string, n int) (layout.Spec, error) {
	crs, err := o.crs(xName, yName)
	spec := layout.Spec{
		CRS: crs, Domain: o.Domain, Mesh: o.Mesh, Element: o.element(),
		Nodes: o.Nodes, MaxEdge: o.MaxEdge, MinAngle: o.MinAngle, DataNodes: o.DataNodes,
		Simplify: o.Simplify, Extend: o.Extend, Conditions: o.Conditions,
		DefaultNodes: layout.NodesFor(n),
	}
	if o.Matern {
		// A Matérn field is rough at every scale, and its range may be short.
		spec.DefaultNodes *= 4
		spec.DefaultEdge = o.Range / 6
	}
	if o.Order == 2 {
		spec.DefaultNodes /= 2
	}
	if o.Regions != nil && o.Domain == nil && o.Mesh == nil {
		spec.Domain = unionOf(o.Regions)
	}
	return spec, err
}

// build makes the mesh and the penalty, for the places of a table's rows and
// for fits of n rows at a time.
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
		// A condition, a reaction or a field can give a level to a part with no data.
		spec.OccupiedOnly = len(o.Conditions) == 0 && o.Operator.Reaction == nil && !o.Matern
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
