package ssr

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
	"github.com/spatialspline/ssrfit/internal/model/term"
)

// columnName returns the name of an effect's coefficient, or the effect's own if its
// coefficients have none that a user would know.
func columnName(e *term.Effect, column int) string {
	if e.View == term.Coefficients {
		return e.Labels[column]
	}
	return e.Name
}

// listColumns names some columns of the engine's terms, but for the surface's.
func (m *Model) listColumns(columns []engine.Column) string {
	const shown = 8
	var names []string
	for _, c := range columns {
		if c.Term > 0 {
			names = append(names, columnName(m.terms.Effects[c.Term-1], c.Level))
		}
	}
	if names = slices.Compact(names); len(names) > shown {
		names = append(names[:shown], fmt.Sprintf("and %d more", len(names)-shown))
	}
	return strings.Join(names, ", ")
}

// explain puts an error of the terms or of the estimation in the user's words.
func (s *setting) explain(err error, t *frame.Table, data *estimate.Data, m *Model) error {
	if e := (*term.Fault)(nil); errors.As(err, &e) {
		if e.Repeats {
			return tableErrorf(t, ErrCollinear, "%v", e)
		}
		return tableErrorf(t, ErrValue, "%v", e)
	}
	if e := (*estimate.SeparationError)(nil); errors.As(err, &e) {
		if len(e.Columns) == 0 {
			return tableErrorf(t, ErrSeparation, "separation: the response is %g throughout the part of the domain that holds %s, so the surface there has no finite level; leave those rows out",
				data.Y[e.Row], t.Where(e.Row))
		}
		return tableErrorf(t, ErrSeparation, "separation: the response is predicted perfectly in some rows, such as %s, so there is no finite estimate for %s; drop or merge the terms or levels at fault",
			t.Where(e.Row), m.listColumns(e.Columns))
	}
	if e := (*engine.DependenceError)(nil); errors.As(err, &e) {
		return m.explainDependence(e, t, data)
	}
	switch {
	case errors.Is(err, engine.ErrTooLarge):
		return tableErrorf(t, frame.ErrTooLarge, "%v", err)
	case errors.Is(err, ErrTooFewRows):
		return tableErrorf(t, ErrTooFewRows, "%v", err)
	}
	return err
}

func (m *Model) explainDependence(e *engine.DependenceError, t *frame.Table, data *estimate.Data) error {
	effect, others := m.terms.Effects[e.Term-1], m.listColumns(e.On)
	name := columnName(effect, e.Level)
	if effect.View != term.Coefficients {
		if others == "" {
			return tableErrorf(t, ErrCollinear, "%s is constant within each separate part of the domain, so it cannot be told from the surface's level; remove it from the formula", name)
		}
		why := map[term.View]string{term.Line: ", since a curve holds its own straight line", term.Map: ", since it holds its own constant effect"}[effect.View]
		return tableErrorf(t, ErrCollinear, "%s repeats %s%s; remove one of them from the formula", name, others, why)
	}
	unit := make([]float64, effect.Size)
	unit[e.Level] = 1
	switch column := data.Contribution(e.Term, unit); {
	case name == term.Intercept && e.Term == 1:
		return errorf(ErrCollinear, "--intercept needs the surface's level to be set, by a Dirichlet or Robin condition or a reaction term; here the level is free, and the surface already holds the intercept")
	case slices.Min(column) == slices.Max(column):
		return tableErrorf(t, ErrCollinear, "the covariate %s is constant (%g in every row), so it cannot be told from the surface's level; remove it from the formula", name, column[0])
	case others == "":
		return tableErrorf(t, ErrCollinear, "the covariate %s is constant, or nearly so, within each separate part of the domain, so it cannot be told from the surface's level; remove it from the formula", name)
	}
	return tableErrorf(t, ErrCollinear, "the covariate %s is collinear with %s; remove one of them from the formula", name, others)
}
