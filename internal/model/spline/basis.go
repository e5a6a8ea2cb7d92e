// Package spline builds the bases of penalised cubic regression splines. As
// function spaces with penalties they are mgcv's cr and cc (Wood 2017,
// Generalized Additive Models, section 5.3).
//
// A cubic spline g is kept as its values v and second derivatives d at the
// knots t. Between tⱼ and tⱼ₊₁ = tⱼ + h, with u = (x − tⱼ)/h and w = 1 − u,
//
//	g(x) = w vⱼ + u vⱼ₊₁ − (h²uw/6) [(1 + w) dⱼ + (1 + u) dⱼ₊₁].
//
// The bases are Demmler and Reinsch's: the columns are orthogonal over the
// fitted rows, with a mean square of 1, and the penalty ∫(g″)² is diagonal.
package spline

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// A Basis is a list of cubic splines over the same knots. Its fields are
// exported to be saved as JSON, and must not be modified.
type Basis struct {
	// Knots ascend. Those of a cyclic basis are measured from Start, and so run
	// from zero to Period.
	Knots  []float64 `json:"knots"`
	Start  float64   `json:"start,omitempty"`
	Period float64   `json:"period,omitempty"` // zero unless it is cyclic
	Curves []Curve   `json:"curves"`           // one for each column
}

// Columns returns the value of each curve at x, by column, in O(k) time a row.
// It is NaN where x is not finite.
func (b *Basis) Columns(x []float64) [][]float64 {
	columns := make([][]float64, len(b.Curves))
	for c := range columns {
		columns[c] = make([]float64, len(x))
	}
	last := len(b.Knots) - 1
	for i, x := range x {
		if b.Period > 0 {
			x = wrap(x, b.Start, b.Period)
		}
		switch {
		case !finite(x):
			for c := range columns {
				columns[c][i] = math.NaN()
			}
		case x < b.Knots[0]:
			for c, g := range b.Curves {
				columns[c][i] = g.Values[0] + g.Slopes[0]*(x-b.Knots[0])
			}
		case x > b.Knots[last]:
			for c, g := range b.Curves {
				columns[c][i] = g.Values[last] + g.Slopes[1]*(x-b.Knots[last])
			}
		default:
			j, weights := locate(b.Knots, x)
			for c := range b.Curves {
				columns[c][i] = b.Curves[c].combine(j, &weights)
			}
		}
	}
	return columns
}

// Penalty returns e, such that the spline with coefficients b has
// ∫(g″)² = Σ eⱼbⱼ², in the units of x. It ascends, from exact zeros for the
// constant, unless the basis is centred, and for the line, unless it is cyclic.
func (b *Basis) Penalty() []float64 {
	e := make([]float64, len(b.Curves))
	for c, g := range b.Curves {
		e[c] = g.Penalty
	}
	return e
}

// Check reports whether a basis that was read from a file is fit for use.
func (b *Basis) Check() error {
	if b == nil {
		return errors.New("the spline has no basis")
	}
	k := len(b.Knots)
	if k < 3 || !allFinite(b.Knots...) || !finite(b.Knots[k-1]-b.Knots[0]) {
		return errors.New("the spline needs three or more finite knots")
	}
	for j := 1; j < k; j++ {
		if b.Knots[j] <= b.Knots[j-1] {
			return fmt.Errorf("knot %d of the spline is not above the one before it", j+1)
		}
	}
	most := k
	if b.Period != 0 {
		if most--; !finite(b.Start) || b.Knots[0] != 0 || b.Knots[k-1] != b.Period {
			return fmt.Errorf("the knots of the spline do not span its period of %g", b.Period)
		}
	}
	if n := len(b.Curves); n != most && n != most-1 {
		return fmt.Errorf("the spline has %d columns for %d knots", n, k)
	}
	least := 0.0
	for c, g := range b.Curves {
		if len(g.Values) != k || len(g.Curvatures) != k || !allFinite(g.Values...) || !allFinite(g.Curvatures...) || !allFinite(g.Slopes[:]...) {
			return fmt.Errorf("column %d of the spline lacks finite values at its %d knots", c+1, k)
		}
		if !finite(g.Penalty) || g.Penalty < least {
			return fmt.Errorf("column %d of the spline has a penalty of %g, which is out of order", c+1, g.Penalty)
		}
		least = g.Penalty
	}
	return nil
}

func finite(x float64) bool { return x-x == 0 }

func allFinite(x ...float64) bool {
	return !slices.ContainsFunc(x, func(x float64) bool { return !finite(x) })
}
