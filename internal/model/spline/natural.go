package spline

import (
	"fmt"
	"math"
	"slices"
)

// naturalFloor is just above rounding. Knots at quantiles leave no curve
// unseen, but one that falls in a wide gap of the data may have a huge value.
const naturalFloor = 1e-13

// Natural returns a basis of the natural cubic splines with k ≥ 3 knots, at
// even quantiles of the distinct values of x. They are linear beyond the ends.
// There are k columns, or if centred k − 1, which each sum to zero over x.
// It takes O(n log n + k³) time.
func Natural(x []float64, k int, centred bool) (*Basis, error) {
	if k < 3 {
		return nil, fmt.Errorf("a natural spline needs 3 or more knots, not %d", k)
	}
	if err := checkValues(x); err != nil {
		return nil, err
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(x)))
	if len(distinct) < k {
		return nil, &TooFewValuesError{Distinct: len(distinct), Needed: k}
	}
	knots := quantiles(distinct, k)
	s := space{rows: newSample(knots, x), floor: naturalFloor}
	s.null, s.project = lines(knots, s.rows)
	s.rough = bends(knots, s.rows)
	return s.complete(&Basis{Knots: knots}, centred)
}

// quantiles returns R's type 7 at 0, 1/(k − 1), …, 1.
func quantiles(sorted []float64, k int) []float64 {
	q := make([]float64, k)
	for j := range q {
		position := j * (len(sorted) - 1)
		i, rest := position/(k-1), position%(k-1)
		if q[j] = sorted[i]; rest > 0 {
			q[j] += (sorted[i+1] - sorted[i]) * float64(rest) / float64(k-1)
		}
	}
	return q
}

// lines returns the constant and the standardised line, and a function that
// removes both from a curve.
func lines(t []float64, rows sample) (null []Curve, project func(*Curve)) {
	// Measure from the middle knot first: x may be far from zero.
	newLine := func() Curve {
		g := newCurve(len(t))
		for j := range t {
			g.Values[j] = t[j] - t[len(t)/2]
		}
		g.Slopes = [2]float64{1, 1}
		return g
	}
	one, raw, line := constant(len(t)), newLine(), newLine()
	mean := rows.mean(&raw, &one)
	line.add(-mean, &one)
	sd := rows.rms(&line)
	line.scale(1 / sd)
	return []Curve{one, line}, func(g *Curve) {
		// An outlier puts the mean far from the other rows, whose differences
		// the centred line then rounds away. So subtract the raw one.
		level, slope := rows.mean(g, &one), rows.mean(g, &line)/sd
		g.add(-slope, &raw)
		g.add(slope*mean-level, &one)
	}
}

// bends returns a curve for each inner knot, orthonormal in ∫f″g″. Those whose
// g″ is a hat have the tridiagonal products B = LLᵀ, with Bⱼⱼ = (hⱼ₋₁ + hⱼ)/3
// and Bⱼ₋₁,ⱼ = hⱼ₋₁/6, so L⁻¹ whitens them. B is diagonally dominant for any knots.
func bends(t []float64, rows sample) []Curve {
	var curves []Curve
	var diagonal float64 // of L
	for j := 1; j < len(t)-1; j++ {
		// The two differ by a line. The smaller has less to cancel in projection.
		g, other := hinge(t, j, -1), hinge(t, j, 1)
		if rows.rms(&other) < rows.rms(&g) {
			g = other
		}
		var below float64
		if j > 1 {
			below = (t[j] - t[j-1]) / 6 / diagonal
			g.add(-below, &curves[j-2])
		}
		diagonal = math.Sqrt((t[j+1]-t[j-1])/3 - below*below)
		g.scale(1 / diagonal)
		curves = append(curves, g)
	}
	return curves
}

// hinge returns the curve whose g″ is the hat at knot j, which rises to the
// right if side is 1 or to the left if it is −1, and is zero on the other side.
// Beyond the hat it is the hat's area times the distance from its centroid.
func hinge(t []float64, j, side int) Curve {
	g := newCurve(len(t))
	behind, ahead := math.Abs(t[j]-t[j-side]), math.Abs(t[j+side]-t[j])
	area := (behind + ahead) / 2
	g.Curvatures[j], g.Values[j], g.Slopes[(side+1)/2] = 1, behind*behind/6, float64(side)*area
	for i := j + side; 0 <= i && i < len(t); i += side {
		g.Values[i] = area * (math.Abs(t[i]-t[j]) + (behind-ahead)/3)
	}
	return g
}
