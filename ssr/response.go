package ssr

import (
	"fmt"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/model/engine"
)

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
