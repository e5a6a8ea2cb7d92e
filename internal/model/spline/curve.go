package spline

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Curve is one cubic spline of a basis.
type Curve struct {
	Values     []float64 `json:"values"`     // g at each knot
	Curvatures []float64 `json:"curvatures"` // g″ at each knot
	// Slopes are g′ beyond the first and the last knot, or zero if g is cyclic.
	// Differences of the values would lose them where an end interval is tiny.
	Slopes  [2]float64 `json:"slopes"`
	Penalty float64    `json:"penalty"` // ∫(g″)²
}

func newCurve(k int) Curve { return Curve{Values: make([]float64, k), Curvatures: make([]float64, k)} }

func constant(k int) Curve {
	g := newCurve(k)
	floats.AddConst(1, g.Values)
	return g
}

// locate returns the interval j that holds x, which must lie within the knots,
// and the weights of vⱼ, vⱼ₊₁, dⱼ and dⱼ₊₁ in g(x).
func locate(knots []float64, x float64) (j int, weights [4]float64) {
	j, _ = slices.BinarySearch(knots[1:len(knots)-1], x)
	// Measure from both ends: 1 − u would lose a point near the end of a long interval.
	left, right, h := x-knots[j], knots[j+1]-x, knots[j+1]-knots[j]
	u, w, bend := left/h, right/h, -left*right/6
	return j, [4]float64{w, u, bend * (1 + w), bend * (1 + u)}
}

// combine applies weights like those of locate to interval j.
func (g *Curve) combine(j int, weights *[4]float64) float64 {
	return weights[0]*g.Values[j] + weights[1]*g.Values[j+1] + weights[2]*g.Curvatures[j] + weights[3]*g.Curvatures[j+1]
}

// scale multiplies g by a. Like add, it leaves the Penalty to the caller.
func (g *Curve) scale(a float64) {
	floats.Scale(a, g.Values)
	floats.Scale(a, g.Curvatures)
	floats.Scale(a, g.Slopes[:])
}

// add adds a·f to g.
func (g *Curve) add(a float64, f *Curve) {
	floats.AddScaled(g.Values, a, f.Values)
	floats.AddScaled(g.Curvatures, a, f.Curvatures)
	floats.AddScaled(g.Slopes[:], a, f.Slopes[:])
}
