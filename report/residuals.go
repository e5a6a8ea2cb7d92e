package report

import (
	"io"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/ssr"
)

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
