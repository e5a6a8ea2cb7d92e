package ssr

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spatialspline/ssrfit/inference"
)

// String returns the summary as R would lay it out. It leaves out the warnings
// and notes, which belong on another stream.
func (s Summary) String() string {
	sections := []string{s.heading(), s.coefficientTable()}
	if len(s.Terms) > 0 {
		sections = append(sections, s.termTable())
	}
	if len(s.Tests) > 0 {
		rows := [][]string{{"", "Df", "F value", "Pr(>F)", ""}}
		for _, t := range s.Tests {
			rows = append(rows, []string{t.Name, strconv.Itoa(t.DF), digits(t.F, 4), pValue(t.P), stars(t.P)})
		}
		sections = append(sections, "Wald tests:\n"+strings.TrimSuffix(align(rows), "\n"))
	}
	if len(s.Boundary) > 1 || len(s.Boundary) == 1 && s.Boundary[0].Condition != defaultCondition {
		rows := [][]string{{"", "Length" + s.unit(" (km)"), "Share"}}
		for _, b := range s.Boundary {
			rows = append(rows, []string{b.Condition, digits(b.Length, 4), fmt.Sprintf("%.1f%%", 100*b.Share)})
		}
		sections = append(sections, "Boundary:\n"+strings.TrimSuffix(align(rows), "\n"))
	}
	return strings.Join(append(sections, s.statistics()), "\n\n")
}

func (s Summary) unit(text string) string {
	if s.LonLat {
		return text
	}
	return ""
}

func (s Summary) heading() string {
	lines := []string{"Spatial spline regression: " + printable(s.Formula)}
	if s.Family > Gaussian && int(s.Family) < len(families) {
		lines = append(lines, fmt.Sprintf("Family: %v, %s link", s.Family, families[s.Family].LinkName))
	}
	if s.Quantile != 0 {
		lines = append(lines, fmt.Sprintf("Quantile: %g", s.Quantile))
	}
	if s.Weights != "" {
		lines = append(lines, "Weights: "+printable(s.Weights))
	}
	if s.Areal {
		lines = append(lines, "Data: means over regions")
	}
	if s.PDE {
		lines = append(lines, "Penalty: the given differential equation")
	}
	if s.Range != 0 {
		lines = append(lines, fmt.Sprintf("Surface: Matérn field (ν = 1), range = %s%s, sd = %s", digits(s.Range, 4), s.unit(" km"), digits(s.FieldSD, 4)))
	}
	if s.TensionLength != 0 {
		lines = append(lines, "Tension: length = "+digits(s.TensionLength, 4)+s.unit(" km"))
	}
	if s.AnisotropyRatio != 0 {
		lines = append(lines, fmt.Sprintf("Anisotropy: ratio = %s, longest at %.1f° anticlockwise from x", digits(s.AnisotropyRatio, 3), s.AnisotropyAngle))
	}
	if s.SerialCorrelation != 0 {
		lines = append(lines, "Errors: serial along tracks, correlation = "+digits(s.SerialCorrelation, 3))
	}
	return strings.Join(lines, "\n")
}

func (s Summary) termTable() string {
	rows := [][]string{{"", "edf", "lambda", "sd", "p-value", ""}}
	for _, t := range s.Terms {
		sd := ""
		if t.Kind == RandomTerm {
			sd = digits(t.SD, 4)
		}
		rows = append(rows, []string{t.Name, fmt.Sprintf("%.2f", t.EDF), digits(t.Lambda, 4), sd, pValue(t.P), stars(t.P)})
	}
	rows = append(rows, []string{"surface", fmt.Sprintf("%.2f", s.SurfaceEDF), digits(s.Lambda, 4), "", "", ""})
	if !slices.ContainsFunc(s.Terms, func(t Term) bool { return t.Kind == RandomTerm }) {
		for i, row := range rows {
			rows[i] = slices.Delete(row, 3, 4)
		}
	}
	return "Terms, with approximate p-values:\n" + strings.TrimSuffix(align(rows), "\n")
}

func (s Summary) coefficientTable() string {
	if len(s.Coefficients) == 0 {
		if len(s.Terms) > 0 {
			return "No ordinary covariates."
		}
		return "No covariates."
	}
	statistic := "t"
	if math.IsInf(s.ResidualDF, 1) {
		statistic = "z"
	}
	lower, upper := limitNames(s.Level)
	rows := [][]string{{"", "Estimate", "Std. Error", statistic + " value", "Pr(>|" + statistic + "|)", lower, upper, ""}}
	starred := false
	for _, c := range s.Coefficients {
		cells := estimateCells(c)
		t := strconv.FormatFloat(c.T, 'f', 2, 64)
		if !(math.Abs(c.T) < 1e6) {
			t = digits(c.T, 3)
		}
		rows = append(rows, []string{c.Name, cells[0], cells[1], t, pValue(c.P), cells[2], cells[3], stars(c.P)})
		starred = starred || c.P < 0.1
	}
	table := "Coefficients:\n" + align(rows)
	if starred {
		return table + "---\nSignif. codes: 0 '***' 0.001 '**' 0.01 '*' 0.05 '.' 0.1 ' ' 1"
	}
	return strings.TrimSuffix(table, "\n")
}

func (s Summary) statistics() string {
	size := fmt.Sprintf("n = %d", s.N)
	if s.Dropped > 0 {
		size += fmt.Sprintf(" (%d dropped)", s.Dropped)
	}
	elements, choice := "linear", "given"
	if s.Order == 2 {
		elements = "quadratic"
	}
	if s.Selection != nil {
		choice = "by " + s.Selection.Name
	}
	var fit []string
	add := func(name string, value float64) {
		if !math.IsNaN(value) {
			fit = append(fit, name+" = "+digits(value, 4))
		}
	}
	if s.Family == Gaussian {
		add("sigma", s.Sigma)
	} else {
		add("dispersion", s.Sigma*s.Sigma)
	}
	if s.Selection != nil && s.Selection.Name != "GCV" && s.Selection.Criterion != inference.REML {
		add(s.Selection.Name, s.Score)
	}
	if !math.IsInf(s.ResidualDF, 1) {
		add("GCV", s.GCV)
	}
	switch {
	case s.Quantile != 0:
		fit = append(fit, fmt.Sprintf("pinball loss = %s   loss explained = %.1f%%", digits(s.Deviance, 5), 100*s.DevianceExplained))
	case s.Family != Gaussian:
		fit = append(fit, fmt.Sprintf("deviance = %s   deviance explained = %.1f%%", digits(s.Deviance, 5), 100*s.DevianceExplained))
	default:
		add("R-squared", s.R2)
	}
	var likelihood string
	if !math.IsNaN(s.LogLikelihood) {
		likelihood = fmt.Sprintf("\nlog-likelihood = %.2f   AIC = %.2f", s.LogLikelihood, s.AIC)
	}
	return fmt.Sprintf("%s   nodes = %d (%s elements)\nlambda = %s%s (%s)   edf = %.2f\n%s%s",
		size, s.Nodes, elements, digits(s.Lambda, 4), s.unit(" km²"), choice, s.EDF, strings.Join(fit, "   "), likelihood)
}

// estimateCells returns an estimate, its standard error and its limits, to the
// same decimal place: the third significant digit of the standard error.
func estimateCells(c inference.Coefficient) []string {
	decimals := 2 - math.Floor(math.Log10(c.SE))
	return convert([]float64{c.Estimate, c.SE, c.Lower, c.Upper}, func(v float64) string {
		if !(decimals <= 8) || math.Abs(c.Estimate) >= 1e12 || c.SE >= 1e12 {
			return digits(v, 5)
		}
		return strconv.FormatFloat(v, 'f', int(max(0, decimals)), 64)
	})
}

// limitNames returns the headings of an interval's limits, as R's confint does.
func limitNames(level float64) (lower, upper string) {
	return fmt.Sprintf("%.6g %%", 50*(1-level)), fmt.Sprintf("%.6g %%", 50*(1+level))
}

// digits returns v to some significant digits, or NA.
func digits(v float64, n int) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return "NA"
	case size >= math.Pow10(n) && size < 1e9:
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', n, 64)
}

func pValue(p float64) string {
	if p < 2e-16 {
		return "<2e-16"
	}
	return digits(p, 3)
}

func stars(p float64) string {
	switch {
	case p < 0.001:
		return "***"
	case p < 0.01:
		return "** "
	case p < 0.05:
		return "*  "
	case p < 0.1:
		return ".  "
	}
	return ""
}

// printable keeps the data's text from steering a terminal or breaking a table.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// align lays out rows as lines, with the first column flush left and the rest flush right.
func align(rows [][]string) string {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for c, cell := range row {
			widths[c] = max(widths[c], utf8.RuneCountInString(cell))
		}
	}
	var out strings.Builder
	for _, row := range rows {
		line := fmt.Sprintf("%-*s", widths[0], printable(row[0]))
		for c, cell := range row[1:] {
			line += fmt.Sprintf("  %*s", widths[c+1], cell)
		}
		out.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return out.String()
}
