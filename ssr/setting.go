package ssr

import (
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

	// What the rule for a default fit has added, beyond what the options now say.
	mended, revisits bool
	dense            bool    // Factors of many levels are held densely after all.
	radius           float64 // Within which rows are at one place.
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
	return s, nil
}

// columns returns the columns that the fit uses.
func (s *setting) columns() []string {
	names := append(slices.Clone(s.formula.Columns()), s.xName, s.yName, s.options.Weights, s.options.RegionID, s.options.Track)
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
