package report

import (
	"errors"
	"io"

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
