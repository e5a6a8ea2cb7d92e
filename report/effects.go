package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/report/internal/figure"
)

const (
	mostCoefficients = 200
	hollowDots       = "A hollow dot marks an interval that holds zero."
)

func (f *fit) addCoefficients(_ context.Context, p *page) error {
	if len(f.summary.Coefficients) == 0 {
		return nil
	}
	s := p.section("Coefficients", "")
	if f.hasCovariates() {
		s.Text = "The coefficients are effects on " + f.target() + ", at a fixed place and with the other terms held fixed."
	}
	shown, omissions := f.shownCoefficients()
	s.Tables, s.Long = []table{f.coefficientTable(shown)}, true
	if !f.hasErrors() {
		s.Text += " There are no intervals or tests, because " + f.whyNoErrors() + "." + omissions
		return nil
	}
	if f.severalParameters() {
		s.Text += " Their standard errors come from the Bayesian covariance, which counts the spread of the penalised terms."
	}
	s.Text += omissions
	if len(f.summary.Tests) > 0 {
		s.Tables = append(s.Tables, f.testTable())
	}

	const rowsPerFigure = 50 // A figure must fit a printed page.
	var rows []figure.Interval
	for _, c := range shown {
		if finite(c.Lower) && finite(c.Upper) {
			rows = append(rows, intervalOf(c))
		}
	}
	caption := "Estimates with " + f.level() + " intervals."
	if slices.ContainsFunc(rows, figure.Interval.HoldsZero) {
		caption += " " + hollowDots
	}
	if all := len(f.summary.Coefficients); len(rows) < all {
		caption += fmt.Sprintf(" The plots show %s of the %s coefficients.", figure.Count(len(rows)), figure.Count(all))
	}
	parts := max(1, (len(rows)+rowsPerFigure-1)/rowsPerFigure)
	for part := range slices.Chunk(rows, max(1, (len(rows)+parts-1)/parts)) {
		p.draw(figure.Intervals(pageWidth, "Estimate", part), fmt.Sprint("intervals", len(s.Figures)), "The coefficients’ intervals", caption)
	}
	return nil
}

func intervalOf(c inference.Coefficient) figure.Interval {
	return figure.Interval{Name: c.Name, Lower: c.Lower, Estimate: c.Estimate, Upper: c.Upper}
}

// shownCoefficients returns as many coefficients as a reader can use, and sentences
// on the rest. Large factors give way and come last, so that they hide no covariate.
func (f *fit) shownCoefficients() (shown []inference.Coefficient, omissions string) {
	all := f.summary.Coefficients
	if len(all) <= mostCoefficients {
		return all, ""
	}
	names := labelsOf(f.summary.Formula)
	var order []string
	var ends []inference.Coefficient
	terms := map[string][]inference.Coefficient{}
	for _, c := range all {
		name := names.termOf(c.Name)
		if terms[name] == nil {
			order = append(order, name)
		}
		terms[name] = append(terms[name], c)
	}
	for _, name := range order {
		term, n := terms[name], len(terms[name])
		if n <= mostLevels || name == "" {
			shown = append(shown, term...)
			continue
		}
		slices.SortStableFunc(term, func(a, b inference.Coefficient) int { return cmp.Compare(b.Estimate, a.Estimate) })
		ends = append(ends, slices.Delete(term, extremes, n-extremes)...)
		omissions += fmt.Sprintf(" Of the %s coefficients of %s, only the %d highest and the %[3]d lowest are shown.", figure.Count(n), name, extremes)
	}
	if shown = append(shown, ends...); len(shown) > mostCoefficients {
		omissions += fmt.Sprintf(" The table stops after %d rows, at %s.", mostCoefficients, shown[mostCoefficients-1].Name)
		shown = shown[:mostCoefficients]
	}
	return shown, omissions + " The option --table of ssrfit fit writes all " + figure.Count(len(all)) + " to a file."
}
