package ssr

import (
	"context"

	"github.com/spatialspline/ssrfit/frame"
)

// Fit fits a model to a table. The formula is in R's style, as in
// "log(zinc) ~ sqrt(dist) + soil"; "z ~ 1" has no covariates. It may hold curves,
// random effects and varying coefficients, as in "z ~ s(depth) + (1 | vessel) +
// vary(w)". The surface is always added, and holds the level, so there is no
// intercept unless the options ask for one. Rows with a missing value in a column
// that the fit uses are dropped and counted.
//
// A mesh whose size the options leave open follows the data. With no Lambda or
// Criterion either, it is refined wherever it limits the fit, and a note says so.
//
// For plain slices or a Gonum matrix, make the table with frame.New or
// frame.FromMatrix.
func Fit(ctx context.Context, data *frame.Table, formula string, o Options) (*Model, error) {
	s, err := newSetting(data, formula, o)
	if err != nil {
		return nil, err
	}
	rows, err := s.sample(data)
	if err != nil {
		return nil, err
	}
	if err := s.build(ctx, rows.table, rows.table.Len()); err != nil {
		return nil, err
	}
	spec := s.spec
	spec.Step = func(count int) { o.progress("fitting", count, 0) }
	spec.Step(0)
	_, model, err := s.fitRefining(ctx, rows, spec)
	return model, err
}
