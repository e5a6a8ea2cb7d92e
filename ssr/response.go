package ssr

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
	"github.com/spatialspline/ssrfit/internal/model/term"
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
	if len(y) > 2 && slices.Min(y) == slices.Max(y) && s.options.Lambda == 0 && !s.formula.HasOffset() {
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
func (s *setting) checkSizes(t *frame.Table, effects []*term.Effect, rows []engine.Rows, data *estimate.Data) (err error) {
	check := func(name string, values []float64, rowOf func(k int) int) {
		if k := slices.IndexFunc(values, func(v float64) bool { return math.Abs(v) > 1e60 }); k >= 0 && err == nil {
			err = tableErrorf(t, ErrValue, "%s is %g in %s, which is too large to fit; if it marks a missing value, give it as --na", name, values[k], t.Where(rowOf(k)))
		}
	}
	same := func(k int) int { return k }
	for j, e := range effects {
		for c, column := range rows[j].Dense {
			check(columnName(e, c), column, same)
		}
		if !e.Dense {
			start, _, values := rows[j].Sparse.Raw()
			check(e.Name, values, func(k int) int { return sort.SearchInts(start, k+1) - 1 })
		}
	}
	check(s.formula.Response(), data.Y, same)
	check("the offset", data.Offset, same)
	check("the weight", data.Weights, same)
	return err
}

// separatedParts returns the rows that bear on a part of the domain whose level
// is free and whose responses all lie at one end of their range, such as an
// island with no counts. That level is infinite, and the rows say nothing more.
func (s *setting) separatedParts(basis *engine.Rows, y []float64) (rows []int) {
	family := s.spec.Family
	if !family.KnownScale {
		return nil
	}
	limit := map[int]float64{} // The infinite η of each part, or NaN.
	for i, v := range y {
		eta := family.Link(v)
		nodes, _ := basis.Row(i)
		for _, node := range nodes {
			part := s.surface.Part(node)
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
		nodes, _ := basis.Row(i)
		if slices.ContainsFunc(nodes, func(node int32) bool { return !math.IsNaN(limit[s.surface.Part(node)]) }) {
			rows = append(rows, i)
		}
	}
	return rows
}
