package ssr

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/spatialspline/ssrfit/frame"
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

// fitPlaced fits a sample whose rows of the basis are known.
func (s *setting) fitPlaced(ctx context.Context, rows *sample, basis *engine.Rows, spec estimate.Spec) (*Model, error) {
	t, warnings := rows.table, len(rows.Warnings)
	y, err := s.response(rows)
	if err != nil {
		return nil, err
	}
	remarked := len(rows.Warnings)
	if separated := s.separatedParts(basis, y); len(separated) == t.Len() {
		return nil, tableErrorf(t, ErrSeparation, "separation: %s does not vary within any part of the domain, so the surface has no finite level", s.formula.Response())
	} else if len(separated) > 0 {
		rows.Warnf("separation: %s is %g throughout a separate part of the domain, so the surface has no finite level there; dropped %s: %s",
			s.formula.Response(), y[separated[0]], countRows(len(separated)), listRows(separated, t.Where))
		rows.drop(separated)
	} else if s.followsRule() {
		if err := s.dropRepeats(rows, y); err != nil {
			return nil, err
		}
	}
	if rows.table != t {
		// Start again with the rows that are left, and say nothing twice.
		rows.Warnings = slices.Delete(rows.Warnings, warnings, remarked)
		again := sample{table: rows.table}
		if basis, err = s.place(&again); err != nil {
			return nil, err
		}
		return s.fitPlaced(ctx, rows, basis, spec)
	}

	fit := s.attempt
	if s.followsRule() {
		fit = s.fitByRule
	}
	best, err := fit(ctx, job{*rows, basis, y, spec})
	if err != nil {
		return nil, err
	}
	*rows = best.rows
	rows.setting = best.setting
	return best.model, nil
}

// job is a sample that is ready to be fitted.
type job struct {
	rows  sample
	basis *engine.Rows
	y     []float64
	spec  estimate.Spec
}

// attempt is one model of a job's rows.
type attempt struct {
	setting *setting
	model   *Model
	result  *estimate.Result
	rows    sample // With this model's remarks.
}

// attempt fits exactly the model that the setting describes.
func (s *setting) attempt(ctx context.Context, j job) (*attempt, error) {
	rows, t, given := &j.rows, j.rows.table, j
	rows.Notes, rows.Warnings = slices.Clip(rows.Notes), slices.Clip(rows.Warnings)
	data := &estimate.Data{Y: j.y}
	var err error
	if s.options.Weights != "" {
		if data.Weights, err = t.Floats(s.options.Weights); err != nil {
			return nil, err
		}
	}
	m := &Model{layout: s.layout, xName: s.xName, yName: s.yName, edgeStretch: s.edgeStretch}
	if err := s.addTerms(m, rows, j.basis, data); err != nil {
		return nil, s.explain(err, t, data, m)
	}
	j.spec.Overdispersed, j.spec.Criterion = s.spec.Overdispersed, s.spec.Criterion
	result, err := estimate.Fit(ctx, data, j.spec)
	if err != nil {
		return nil, s.explain(err, t, data, m)
	}
	m.beta, m.f, m.posterior, m.unknown = result.Beta, result.F, result.Posterior, result.Unknown
	m.observations = s.observe(t, j.basis, data, result)
	if err := s.summarise(ctx, m, rows, j.basis, data, result); err != nil {
		return nil, err
	}
	a := &attempt{s, m, result, *rows}
	if factor := m.confoundedFactor(ctx); factor != nil {
		dense := *s
		dense.dense = true
		if exact, err := dense.attempt(ctx, given); !errors.Is(err, frame.ErrTooLarge) {
			return exact, err
		}
		a.warnf("the levels of %s can hardly be told from the surface, so their standard errors and their test may be inaccurate; give a larger --lambda, or write (1 | %[1]s)", factor.Name)
	}
	return a, nil
}

// confoundedFactor returns a factor that is held sparsely, and that the surface comes so
// close to repeating that the frequentist variances of its levels have lost their accuracy.
func (m *Model) confoundedFactor(ctx context.Context) *term.Effect {
	const tolerable = 1e4 // It leaves five digits.
	for _, e := range m.terms.Effects {
		if e.View != term.Coefficients || e.Dense || !m.summary.frequentist() || m.summary.whyNoErrors() != "" {
			continue
		}
		if inflation, err := m.posterior.Inflation(ctx, e.First, e.Size); err == nil && inflation > tolerable {
			return e
		}
	}
	return nil
}

// addTerms gives the model its terms, as the sample's rows shape them, and the
// data their design and offset. The surface is the first term, and the effects follow.
func (s *setting) addTerms(m *Model, rows *sample, basis *engine.Rows, data *estimate.Data) error {
	t, o := rows.table, &s.options
	setting := term.Setting{Nodes: s.layout.Space.Len(), Intercept: o.Intercept || o.Matern, Gaussian: o.Family == Gaussian, Dense: s.dense}
	var places, first []int32
	var err error
	if s.revisits {
		if places, first, err = s.sites(t, s.places(basis)); err != nil {
			return err
		}
		setting.Places = convert(first, func(i int32) string { return "row " + strconv.Itoa(t.RowNumber(int(i))) })
	}
	var warnings []string
	m.terms, warnings, err = term.Learn(s.formula, t, setting)
	if err != nil {
		return err
	}
	rows.Warnings = append(rows.Warnings, warnings...)
	encoded, err := m.terms.Encode(t, *basis, places)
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
