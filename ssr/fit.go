package ssr

import (
	"context"
	"slices"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
)

// interceptName is the intercept's name among the coefficients.
const interceptName = "(Intercept)"

// Fit fits a model to a table. The formula is in R's style, as in
// "log(zinc) ~ sqrt(dist) + soil"; "z ~ 1" has no covariates. The surface is
// always added, and holds the level, so there is no intercept unless the options
// ask for one. Rows with a missing value in a column that the fit uses are
// dropped and counted.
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
	return s.fit(ctx, rows, spec)
}

// fit fits a sample. It may run beside other calls.
func (s *setting) fit(ctx context.Context, rows *sample, spec estimate.Spec) (*Model, error) {
	design, err := s.place(rows)
	if err != nil {
		return nil, err
	}
	return s.fitPlaced(ctx, rows, design, spec)
}

func (s *setting) fitPlaced(ctx context.Context, rows *sample, design *engine.Design, spec estimate.Spec) (*Model, error) {
	t := rows.table
	data := &estimate.Data{Design: design}
	var err error
	if data.Y, err = s.response(rows); err != nil {
		return nil, err
	}
	if separated := s.separatedParts(design, data.Y); len(separated) == t.Len() {
		return nil, tableErrorf(t, ErrSeparation, "separation: %s does not vary within any part of the domain, so the surface has no finite level", s.formula.Response())
	} else if len(separated) > 0 {
		rows.Warnf("separation: %s is %g throughout a separate part of the domain, so the surface has no finite level there; dropped %s: %s",
			s.formula.Response(), data.Y[separated[0]], countRows(len(separated)), listRows(separated, t.Where))
		rows.drop(separated)
		return s.fit(ctx, rows, spec)
	}
	if s.options.Weights != "" {
		if data.Weights, err = t.Floats(s.options.Weights); err != nil {
			return nil, err
		}
	}
	m := &Model{layout: s.layout, xName: s.xName, yName: s.yName, edgeStretch: s.edgeStretch, intercept: s.options.Intercept || s.options.Matern}
	if m.encoder, err = s.formula.Learn(t, 0); err != nil {
		return nil, err
	}
	if data.W, data.Offset, err = m.covariates(t); err != nil {
		return nil, err
	}

	if err := checkSizes(t, append(slices.Clone(m.names()), s.formula.Response(), "the offset", "the weight"), append(slices.Clone(data.W), data.Y, data.Offset, data.Weights)); err != nil {
		return nil, err
	}

	result, err := estimate.Fit(ctx, s.system, data, spec)
	if err != nil {
		return nil, s.explain(err, t, data, m.names())
	}
	m.beta, m.f, m.posterior = result.Beta, result.F, result.Posterior
	m.unknown = make([]bool, len(m.f))
	for i := range m.unknown {
		part := s.system.FloatingPart(int32(i))
		m.unknown[i] = part >= 0 && result.Undetermined[part]
	}
	m.observations = s.observe(t, data, result)
	m.summary = s.summarise(m, rows, data, result)
	return m, nil
}
