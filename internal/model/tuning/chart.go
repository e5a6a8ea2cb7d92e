package tuning

import (
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
)

// Chart is a choice of coordinates in which a criterion is close to quadratic, and
// the box that they may range over. A unit step should change the fit about as much
// as a factor of e in a λ does.
type Chart struct {
	To, From func(x []float64) []float64
	Min, Max []float64
}

// place returns a point in the chart's coordinates.
func (c Chart) place(p *Point) *Point {
	n := len(p.X)
	forward := mat.NewDense(n, n, nil)
	fd.Jacobian(forward, func(y, x []float64) { copy(y, c.To(x)) }, p.X, &fd.JacobianSettings{Formula: fd.Central, Step: 1e-5})
	var back, information mat.Dense
	_ = back.Inverse(forward) // It is triangular, and its scales may differ greatly.
	out := &Point{X: c.To(p.X), Value: p.Value, Gradient: make([]float64, n)}
	mat.NewVecDense(n, out.Gradient).MulVec(back.T(), mat.NewVecDense(n, p.Gradient))
	information.Product(back.T(), p.Information, &back)
	out.Information = mat.NewSymDense(n, slices.Clone(information.RawMatrix().Data))
	return out
}
