package spline

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A sample stands for the fitted rows in every mean of a product of splines.
// For each interval it holds R of the QR factorisation of the rows' weights,
// over √n, so that nothing after it costs more for more rows. Unlike a Gram
// matrix it does not square the condition number.
type sample [][4][4]float64

// newSample rotates each row into its interval's triangle, as Givens did.
func newSample(knots, x []float64) sample {
	s := make(sample, len(knots)-1)
	scale := 1 / math.Sqrt(float64(len(x)))
	for _, x := range x {
		j, row := locate(knots, x)
		floats.Scale(scale, row[:])
		for p := range row {
			if r := &s[j][p]; row[p] != 0 {
				length := math.Hypot(r[p], row[p])
				rotate(row[p:], r[p:], r[p]/length, row[p]/length)
			}
		}
	}
	return s
}

// image returns a vector for g such that the dot product of two curves'
// vectors is the mean of the curves' product over the rows.
func (s sample) image(g *Curve) []float64 {
	image := make([]float64, 0, 4*len(s))
	for j := range s {
		for p := range s[j] {
			image = append(image, g.combine(j, &s[j][p]))
		}
	}
	return image
}

// mean returns the mean of fg over the rows.
func (s sample) mean(f, g *Curve) float64 { return floats.Dot(s.image(f), s.image(g)) }

// rms returns the root mean square of g over the rows.
func (s sample) rms(g *Curve) float64 { return floats.Norm(s.image(g), 2) }

// rotate replaces x and y by cx − sy and sx + cy.
func rotate(x, y []float64, c, s float64) {
	for i := range x {
		x[i], y[i] = c*x[i]-s*y[i], s*x[i]+c*y[i]
	}
}
