package ssr

import (
	"errors"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
)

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
