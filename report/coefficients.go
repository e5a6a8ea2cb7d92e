package report

import (
	"errors"
	"io"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/ssr"
)

// Coefficients writes the coefficients of some fits as one tidy CSV table, with
// the columns name, estimate, se, t, p, lower and upper. If groups is not nil
// it names each fit, in a first column, group.
func Coefficients(out io.Writer, groups []string, fits []ssr.Summary) error {
	if groups != nil && len(groups) != len(fits) {
		return errors.New("there must be one group for each fit")
	}
	var b []byte
	if groups != nil {
		b = append(b, "group,"...)
	}
	b = append(b, "name,estimate,se,t,p,lower,upper\n"...)
	for k, fit := range fits {
		for _, c := range fit.Coefficients {
			if groups != nil {
				b = append(appendText(b, groups[k]), ',')
			}
			b = appendText(b, c.Name)
			for _, v := range []float64{c.Estimate, c.SE, c.T, c.P, c.Lower, c.Upper} {
				b = appendNumber(append(b, ','), v)
			}
			b = append(b, '\n')
		}
	}
	_, err := out.Write(b)
	return err
}

// Residuals writes a CSV row for each observation of a fit: its row in the
// data, its coordinates, observed, fitted, residual, standardised and leverage.
func Residuals(out io.Writer, m *ssr.Model) error {
	o := m.Observations()
	rows := make([]float64, len(o.Row))
	for i, row := range o.Row {
		rows[i] = float64(row)
	}
	x, y := m.Coordinates()
	table, err := frame.New(frame.Numbers("row", rows), frame.Numbers(x, o.X), frame.Numbers(y, o.Y),
		frame.Numbers("observed", o.Observed), frame.Numbers("fitted", o.Fitted), frame.Numbers("residual", o.Residual),
		frame.Numbers("standardised", o.Standardised), frame.Numbers("leverage", o.Leverage))
	if err != nil {
		return err
	}
	return NewCSVWriter(out).Write(nil, table)
}
