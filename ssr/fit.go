package ssr

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/engine"
	"github.com/spatialspline/ssrfit/internal/estimate"
	"github.com/spatialspline/ssrfit/internal/formula"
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
			s.formula.Response(), data.Y[separated[0]], plural(len(separated), "row"), listRows(separated, t.Where))
		rows.drop(separated)
		return s.fit(ctx, rows, spec)
	}
	if s.options.Weights != "" {
		if data.Weights, err = t.Floats(s.options.Weights); err != nil {
			return nil, err
		}
	}
	m := &Model{layout: s.layout, xName: s.xName, yName: s.yName, edgeStretch: s.edgeStretch, intercept: s.options.Intercept || s.options.Matern}
	if m.encoder, err = s.formula.Learn(t); err != nil {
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

// response returns the response, once it has been found fit for the family.
func (s *setting) response(rows *sample) ([]float64, error) {
	t, family, label := rows.table, s.spec.Family, s.formula.Response()
	y, err := s.formula.ResponseOf(t)
	if err != nil {
		return nil, err
	}
	var bad []int
	for i, v := range y {
		if !family.Allows(v) {
			bad = append(bad, i)
		}
	}
	if len(bad) > 0 {
		return nil, tableErrorf(t, ErrValue, "%s, but %s is %s", family.Needs, label,
			listRows(bad, func(i int) string { return fmt.Sprintf("%g in %s", y[i], t.Where(i)) }))
	}
	if len(y) > 2 && !slices.ContainsFunc(y, func(v float64) bool { return v != y[0] }) && s.options.Lambda == 0 {
		return nil, tableErrorf(t, ErrValue, "the response %s is %g in every row, so there is nothing to smooth", label, y[0])
	}
	if s.spec.Family.KnownScale && !s.options.Overdispersed && s.options.Weights == "" {
		if i := slices.IndexFunc(y, func(v float64) bool { return v != math.Round(v) }); i >= 0 {
			rows.Warnf("%s is %g in %s, not a whole number, so the %s variance may be wrong; give the exposure or the trials as --weights, or add --overdispersed",
				label, y[i], t.Where(i), family.Name)
		}
	}
	return y, nil
}

// checkSizes refuses values whose sums of squares would overflow.
func checkSizes(t *frame.Table, names []string, columns [][]float64) error {
	for c, column := range columns {
		if i := slices.IndexFunc(column, func(v float64) bool { return math.Abs(v) > 1e60 }); i >= 0 {
			return tableErrorf(t, ErrValue, "%s is %g in %s, which is too large to fit; if it marks a missing value, give it as --na", names[c], column[i], t.Where(i))
		}
	}
	return nil
}

// separatedParts returns the rows that bear on a part of the domain whose level
// is free and whose responses all lie at one end of their range, such as an
// island with no counts. That level is infinite, and the rows say nothing more.
func (s *setting) separatedParts(design *engine.Design, y []float64) (rows []int) {
	family := s.spec.Family
	if !family.KnownScale {
		return nil
	}
	limit := map[int]float64{} // The infinite η of each part, or NaN.
	for i, v := range y {
		eta := family.Link(v)
		nodes, _ := design.Row(i)
		for _, node := range nodes {
			part := s.system.FloatingPart(node)
			if known, seen := limit[part]; part < 0 || !math.IsInf(eta, 0) || seen && known != eta {
				limit[part] = math.NaN()
			} else {
				limit[part] = eta
			}
			if s.areas == nil {
				break // A point lies in one part.
			}
		}
	}
	for i := range y {
		nodes, _ := design.Row(i)
		if slices.ContainsFunc(nodes, func(node int32) bool { return !math.IsNaN(limit[s.system.FloatingPart(node)]) }) {
			rows = append(rows, i)
		}
	}
	return rows
}

// explain puts an error of the estimation in the user's terms.
func (s *setting) explain(err error, t *frame.Table, data *estimate.Data, names []string) error {
	list := func(columns []int) string {
		var picked []string
		for _, c := range columns {
			picked = append(picked, names[c])
		}
		return strings.Join(picked, ", ")
	}
	if e := (*estimate.SeparationError)(nil); errors.As(err, &e) {
		if len(e.Columns) == 0 {
			return tableErrorf(t, ErrSeparation, "separation: the response is %g throughout the part of the domain that holds %s, so the surface there has no finite level; leave those rows out",
				data.Y[e.Row], t.Where(e.Row))
		}
		return tableErrorf(t, ErrSeparation, "separation: the response is predicted perfectly in some rows, such as %s, so there is no finite estimate for %s; drop or merge the terms or levels at fault",
			t.Where(e.Row), list(e.Columns))
	}
	if e := (*estimate.CollinearError)(nil); errors.As(err, &e) {
		name, column := names[e.Column], data.W[e.Column]
		switch {
		case name == interceptName && e.Column == 0:
			return errorf(ErrCollinear, "--intercept needs the surface's level to be set, by a Dirichlet or Robin condition or a reaction term; here the level is free, and the surface already holds the intercept")
		case slices.Min(column) == slices.Max(column):
			return tableErrorf(t, ErrCollinear, "the covariate %s is constant (%g in every row), so it cannot be told from the surface's level; remove it from the formula", name, column[0])
		case len(e.On) == 0:
			return tableErrorf(t, ErrCollinear, "the covariate %s is constant, or nearly so, within each separate part of the domain, so it cannot be told from the surface's level; remove it from the formula", name)
		}
		return tableErrorf(t, ErrCollinear, "the covariate %s is collinear with %s; remove one of them from the formula", name, list(e.On))
	}
	if errors.Is(err, ErrTooFewRows) {
		return tableErrorf(t, ErrTooFewRows, "%v", err)
	}
	return err
}

// covariates returns W and the offset for a table's rows.
func (m *Model) covariates(t *frame.Table) (w [][]float64, offset []float64, err error) {
	w, offset, err = m.encoder.Encode(t)
	if err == nil && m.intercept {
		w = append([][]float64{slices.Repeat([]float64{1}, t.Len())}, w...)
	}
	return w, offset, err
}

// names returns the coefficients' names.
func (m *Model) names() []string {
	if m.intercept {
		return append([]string{interceptName}, m.encoder.Names()...)
	}
	return m.encoder.Names()
}

// terms returns the formula's terms, with their places among the coefficients.
func (m *Model) terms() []formula.Term {
	terms := slices.Clone(m.encoder.Terms())
	if m.intercept {
		for i := range terms {
			terms[i].First++
		}
	}
	return terms
}
