package report

import (
	"fmt"
	"math"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/report/internal/figure"
)

// A table has names in its first column, and figures in the rest.
type table struct {
	Caption string
	Head    []string
	Rows    [][]string
}

func (f *fit) hasErrors() bool {
	return f.summary.Quantile == 0 && !math.IsNaN(f.summary.Sigma)
}

func (f *fit) level() string { return figure.Significant(100*f.summary.Level, 6) + "%" }

func (f *fit) coefficientTable(coefficients []inference.Coefficient) table {
	if !f.hasErrors() {
		t := table{Head: []string{"Coefficient", "Estimate"}}
		for _, c := range coefficients {
			t.Rows = append(t.Rows, []string{c.Name, figure.Significant(c.Estimate, 4)})
		}
		return t
	}
	t := table{Head: []string{"Coefficient", "Estimate", "Std. error", "Lower " + f.level(), "Upper " + f.level(), "t", "p"}}
	if math.IsInf(f.summary.ResidualDF, 1) {
		t.Head[5] = "z"
	}
	for _, c := range coefficients {
		t.Rows = append(t.Rows, []string{c.Name, toError(c.Estimate, c), toError(c.SE, c), toError(c.Lower, c), toError(c.Upper, c), testStatistic(c.T), pValue(c.P)})
	}
	return t
}

func (f *fit) testTable() table {
	t := table{Caption: "Wald tests that all the coefficients of a term are zero", Head: []string{"Term", "d.f.", "F", "p"}}
	known := math.IsInf(f.summary.ResidualDF, 1)
	if known {
		t.Head[2] = "χ²"
	}
	for _, test := range f.summary.Tests {
		if known {
			test.F *= float64(test.DF)
		}
		t.Rows = append(t.Rows, []string{test.Name, figure.Count(test.DF), testStatistic(test.F), pValue(test.P)})
	}
	return t
}

// toError writes v to the third significant digit of a coefficient's standard
// error, unless that would be finer than the arithmetic.
func toError(v float64, c inference.Coefficient) string {
	if !finite(v) || !(c.SE > 1e-7*math.Abs(c.Estimate)) || !finite(c.SE) {
		return figure.Significant(v, 6)
	}
	return figure.Rounded(v, c.SE/100)
}

func testStatistic(v float64) string {
	switch {
	case math.Abs(v) < 1e5:
		return figure.Number(v, 0.01)
	case finite(v):
		return figure.Scientific(v, 3)
	}
	return figure.Significant(v, 3)
}

func pValue(p float64) string {
	switch {
	case p < 1e-4:
		return "< 0.0001"
	case math.IsNaN(p):
		return "–"
	}
	return fmt.Sprintf("%.4f", p)
}
