package formula

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Polynomials that are orthonormal over the fitted data obey
//
//	bₖ₊₁ pₖ₊₁(x) = (x − aₖ) pₖ(x) − bₖ pₖ₋₁(x),   p₀ = 1/b₀,   p₋₁ = 0.
//
// Their constants are kept as b₀, a₀, b₁, a₁, b₂, ….

// learnPolynomial finds the constants by Stieltjes's procedure.
func (e *evaluator) learnPolynomial(v *variable) error {
	x, err := e.numbers(v)
	if err != nil {
		return err
	}
	distinct := make(map[float64]bool)
	for i := 0; i < len(x) && len(distinct) <= v.degree; i++ {
		distinct[x[i]] = true
	}
	if len(distinct) <= v.degree {
		return tableError(e.table, "%s needs more than %d distinct values, and %s has %d; lower the degree", v.label, v.degree, v.value, len(distinct))
	}
	b := math.Sqrt(float64(len(x)))
	constants := []float64{b}
	p, previous := slices.Repeat([]float64{1 / b}, len(x)), make([]float64, len(x))
	for range v.degree {
		a := 0.0
		for i := range x {
			a += (x[i] - x[0]) * p[i] * p[i] // Subtract first: x may be far from zero.
		}
		a += x[0]
		for i := range x {
			previous[i] = (x[i]-a)*p[i] - b*previous[i]
		}
		p, previous = previous, p
		b = floats.Norm(p, 2)
		if !finite(a) || !finite(b) || !finite(1/b) {
			return tableError(e.table, "%s cannot be computed; rescale %s or lower the degree", v.label, v.value)
		}
		floats.Scale(1/b, p)
		constants = append(constants, a, b)
	}
	e.constants[v.label] = constants
	return nil
}

// polynomial returns the columns of degree 1 and above.
func (e *evaluator) polynomial(v *variable) ([][]float64, error) {
	x, err := e.numbers(v)
	if err != nil {
		return nil, err
	}
	columns := make([][]float64, v.degree)
	for k := range columns {
		columns[k] = make([]float64, len(x))
	}
	c := e.constants[v.label]
	for i := range x {
		p, previous := 1.0, 0.0
		if !v.raw {
			p /= c[0]
		}
		for k := range columns {
			if v.raw {
				p *= x[i]
			} else {
				p, previous = ((x[i]-c[2*k+1])*p-c[2*k]*previous)/c[2*k+2], p
			}
			if !finite(p) && finite(x[i]) {
				return nil, e.notFinite(v.label, v.columns, p, []int{i})
			}
			columns[k][i] = p
		}
	}
	return columns, nil
}
