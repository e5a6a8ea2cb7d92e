package ssr

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/geometry/layout"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
	"github.com/spatialspline/ssrfit/internal/model/formula"
)

// The kinds of error, for errors.Is.
var (
	// ErrOptions marks an option out of range, or options that contradict.
	ErrOptions = errors.New("invalid options")
	// ErrFormula marks a formula that cannot be read.
	ErrFormula = formula.ErrSyntax
	// ErrValue marks a response or a weight that the model does not allow.
	ErrValue = errors.New("impossible value")
	// ErrOutside marks points or regions that are not in the domain.
	ErrOutside = layout.ErrOutside
	// ErrCollinear marks a covariate that is constant, or a combination of others.
	ErrCollinear = errors.New("collinear covariates")
	// ErrTooFewRows marks data that leave no degrees of freedom for the error.
	ErrTooFewRows = estimate.ErrTooFewRows
	// ErrSeparation marks a likelihood that has no finite maximum.
	ErrSeparation = errors.New("separation")
	// ErrNotConverged marks an iteration that did not settle.
	ErrNotConverged = estimate.ErrNotConverged
	// ErrUnseenLevel marks a factor's level that the fitted data did not have.
	ErrUnseenLevel = formula.ErrUnseenLevel
	// ErrNoStandardErrors marks a request for inference that the model cannot justify.
	ErrNoStandardErrors = errors.New("no standard errors")
	// ErrModelFile marks a saved model that is truncated, altered or too new.
	ErrModelFile = errors.New("unusable model file")
)

// kindError is an error of one of the kinds, in its own words.
type kindError struct {
	kind    error
	message string
}

func (e *kindError) Error() string { return e.message }
func (e *kindError) Unwrap() error { return e.kind }

func errorf(kind error, format string, args ...any) error {
	return &kindError{kind, fmt.Sprintf(format, args...)}
}

// tableErrorf is errorf for a fault in a table, whose source it names.
func tableErrorf(t *frame.Table, kind error, format string, args ...any) error {
	message := fmt.Sprintf(format, args...)
	if t.Source() != "" {
		message = t.Source() + ": " + message
	}
	return &kindError{kind, message}
}

// listRows describes the first few of some rows, and counts the rest.
func listRows(rows []int, describe func(row int) string) string {
	const shown = 5
	var items []string
	for _, row := range rows[:min(shown, len(rows))] {
		items = append(items, describe(row))
	}
	if len(rows) > shown {
		items = append(items, fmt.Sprintf("and %d more", len(rows)-shown))
	}
	return strings.Join(items, "; ")
}

// countRows returns "1 row" or "n rows".
func countRows(n int) string {
	if n == 1 {
		return "1 row"
	}
	return fmt.Sprintf("%d rows", n)
}
