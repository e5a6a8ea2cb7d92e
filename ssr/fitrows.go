package ssr

import (
	"context"

	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
	"github.com/spatialspline/ssrfit/internal/model/term"
)

// fit fits a sample. It may run beside other calls.
func (s *setting) fit(ctx context.Context, rows *sample, spec estimate.Spec) (*Model, error) {
	basis, err := s.place(rows)
	if err != nil {
		return nil, err
	}
	return s.fitPlaced(ctx, rows, basis, spec)
}

func (s *setting) fitPlaced(ctx context.Context, rows *sample, basis *engine.Rows, spec estimate.Spec) (*Model, error) {
	t := rows.table
	data := new(estimate.Data)
	var err error
	if data.Y, err = s.response(rows); err != nil {
		return nil, err
	}
	if separated := s.separatedParts(basis, data.Y); len(separated) == t.Len() {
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
	m := &Model{layout: s.layout, xName: s.xName, yName: s.yName, edgeStretch: s.edgeStretch}
	if err := s.addTerms(m, rows, basis, data); err != nil {
		return nil, s.explain(err, t, data, m)
	}
	result, err := estimate.Fit(ctx, data, spec)
	if err != nil {
		return nil, s.explain(err, t, data, m)
	}
	m.beta, m.f, m.posterior = result.Beta, result.F, result.Posterior
	m.unknown = result.Unknown
	m.observations = s.observe(t, basis, data, result)
	if err := s.summarise(ctx, m, rows, basis, data, result); err != nil {
		return nil, err
	}
	return m, nil
}

// addTerms gives the model its terms, as the sample's rows shape them, and the
// data their design and offset. The surface is the first term, and the effects follow.
func (s *setting) addTerms(m *Model, rows *sample, basis *engine.Rows, data *estimate.Data) error {
	t, o := rows.table, &s.options
	var warnings []string
	var err error
	m.terms, warnings, err = term.Learn(s.formula, t, term.Setting{Nodes: s.layout.Space.Len(), Intercept: o.Intercept || o.Matern, Gaussian: o.Family == Gaussian})
	if err != nil {
		return err
	}
	rows.Warnings = append(rows.Warnings, warnings...)
	encoded, err := m.terms.Encode(t, *basis)
	if err != nil {
		return err
	}
	data.Offset = encoded.Offset
	if err := s.checkSizes(t, m.terms.Effects, encoded.Rows, data); err != nil {
		return err
	}
	terms := m.terms.Terms(func(lambda float64) *term.Surface {
		field := s.plain()
		field.Lambda = lambda
		return term.NewSurface(field)
	})
	terms, all := append([]engine.Term{s.surface}, terms...), append([]engine.Rows{*basis}, encoded.Rows...)
	if !o.Serial {
		data.Design = engine.NewDesign(terms, all)
		return nil
	}
	previous, err := s.tracks(t, s.places(basis))
	if err == nil {
		data.Design = engine.NewChainedDesign(terms, all, previous)
	}
	return err
}
