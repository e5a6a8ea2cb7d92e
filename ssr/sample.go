package ssr

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/geometry/layout"
)

// sample is the rows that a fit uses, and what became of the others.
type sample struct {
	table   *frame.Table
	dropped int
	layout.Remarks
	findings []string // Those of the warnings that the rule for a default fit gave.
	repeated bool     // Copies of rows have been dropped.
	setting  *setting // Once the rows are fitted, the setting with any remedies that they needed.
}

// drop leaves out some rows, given in ascending order.
func (s *sample) drop(rows []int) {
	if len(rows) == 0 {
		return
	}
	s.dropped += len(rows)
	kept := make([]int, 0, s.table.Len()-len(rows))
	for i := range s.table.Len() {
		if len(rows) > 0 && rows[0] == i {
			rows = rows[1:]
		} else {
			kept = append(kept, i)
		}
	}
	s.table = s.table.Subset(kept)
}

// dropMissing leaves out the rows that lack a value in any of the columns.
func (s *sample) dropMissing(columns []string) error {
	t := s.table
	if t.Len() == 0 {
		return tableErrorf(t, ErrTooFewRows, "there are no rows")
	}
	var rows []int
	var counts []string
	for k, name := range columns {
		missing, err := t.Missing(name)
		if err != nil {
			return err
		}
		before := len(rows)
		for i := range t.Len() {
			if missing(i) {
				rows = append(rows, i)
			}
		}
		if len(rows) > before && !slices.Contains(columns[:k], name) {
			counts = append(counts, fmt.Sprintf("%d in %s", len(rows)-before, name))
		}
	}
	slices.Sort(rows)
	rows = slices.Compact(rows)
	if len(rows) == t.Len() {
		return tableErrorf(t, ErrTooFewRows, "too few rows: every one has a missing value (%s)", strings.Join(counts, ", "))
	}
	if len(rows) > 0 {
		s.Notef("dropped %s with missing values (%s)", countRows(len(rows)), strings.Join(counts, ", "))
	}
	s.drop(rows)
	return nil
}

// dropWeightless checks the weights, and leaves out the rows that have none.
func (s *sample) dropWeightless(column string) error {
	t := s.table
	weights, err := t.Floats(column)
	if err != nil {
		return err
	}
	var bad, zero []int
	for i, d := range weights {
		if d < 0 || math.IsInf(d, 0) {
			bad = append(bad, i)
		} else if d == 0 {
			zero = append(zero, i)
		}
	}
	switch {
	case len(bad) > 0:
		return tableErrorf(t, ErrValue, "a weight cannot be negative, but column %q has %s", column,
			listRows(bad, func(i int) string { return fmt.Sprintf("%g in %s", weights[i], t.Where(i)) }))
	case len(zero) == t.Len():
		return tableErrorf(t, ErrTooFewRows, "too few rows: every weight in column %q is zero", column)
	case len(zero) > 0:
		s.Notef("dropped %s of zero weight", countRows(len(zero)))
	}
	s.drop(zero)
	return nil
}
