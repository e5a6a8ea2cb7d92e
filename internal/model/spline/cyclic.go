package spline

import (
	"fmt"
	"math"
	"slices"
)

// cyclicFloor keeps the rounding in an unseen column, 10⁻¹⁶ over the floor,
// below the tolerance for orthogonality.
const cyclicFloor = 1e-6

// Cyclic returns a basis of the periodic cubic splines with k ≥ 4 even knots
// from start to start + period, both counted. Any x wraps round. There are
// k − 1 columns, or if centred k − 2, which each sum to zero over x. If x
// covers only part of the period, those that it hardly sees have a mean square
// below 1. It takes O(n log n + k³) time.
func Cyclic(x []float64, k int, start, period float64, centred bool) (*Basis, error) {
	if k < 4 {
		return nil, fmt.Errorf("a cyclic spline needs 4 or more knots, not %d", k)
	}
	if !allFinite(start, period) || period <= 0 {
		return nil, fmt.Errorf("a cyclic spline needs a finite start and a positive period, not %g and %g", start, period)
	}
	if err := checkValues(x); err != nil {
		return nil, err
	}
	phases, largest := make([]float64, len(x)), max(period, math.Abs(start))
	for i, x := range x {
		phases[i], largest = wrap(x, start, period), max(largest, math.Abs(x))
	}
	// Rounding must not make 0.1 and 1.1 two places in a period of 1.
	if n := countPlaces(phases, period, 0x1p-51*largest); n < k-1 {
		return nil, &TooFewValuesError{Distinct: n, Needed: k - 1}
	}
	knots := make([]float64, k)
	for j := range knots {
		knots[j] = period * (float64(j) / float64(k-1))
	}
	rows, one := newSample(knots, phases), constant(k)
	s := space{
		rows: rows, null: []Curve{one}, rough: waves(k-1, knots[1]), floor: cyclicFloor,
		project: func(g *Curve) { g.add(-rows.mean(g, &one), &one) },
	}
	return s.complete(&Basis{Knots: knots, Start: start, Period: period}, centred)
}

// wrap returns x − start, moved by whole periods to lie from zero to period.
func wrap(x, start, period float64) float64 {
	phase := math.Mod(x-start, period)
	if phase < 0 {
		phase += period
	}
	return phase
}

// countPlaces returns the number of phases that are more than the resolution
// apart round the circle.
func countPlaces(phases []float64, period, resolution float64) int {
	sorted := slices.Sorted(slices.Values(phases))
	count, last := 0, math.Inf(-1)
	for _, phase := range sorted {
		if count == 0 || phase-last > resolution && sorted[0]+(period-phase) > resolution {
			count, last = count+1, phase
		}
	}
	return count
}

// waves returns m − 1 periodic curves over m intervals of length h, orthonormal
// in ∫f″g″. With even knots the equations of continuity,
//
//	(h/6)(dⱼ₋₁ + 4dⱼ + dⱼ₊₁) = (vⱼ₋₁ − 2vⱼ + vⱼ₊₁)/h,
//
// are circulant, so a sine or cosine d of θ radians a knot solves them with
// v = −βh d/(4 sin²(θ/2)), where β = h(2 + cos θ)/3, and has ∫(g″)² = β Σd².
func waves(m int, h float64) []Curve {
	curves := make([]Curve, m-1)
	for c := range curves {
		g, wave := newCurve(m+1), math.Cos
		if c%2 == 1 {
			wave = math.Sin
		}
		frequency := c/2 + 1
		unit := 2 * math.Pi / float64(m)
		theta := unit * float64(frequency)
		beta, half := h*(2+math.Cos(theta))/3, math.Sin(theta/2)
		for j := range g.Values {
			d := wave(unit * float64(j*frequency%m))
			g.Curvatures[j], g.Values[j] = d, -beta*h*d/(4*half*half)
		}
		sum := float64(m) / 2 // Σd²
		if 2*frequency == m {
			sum *= 2 // The signs alternate.
		}
		g.scale(1 / math.Sqrt(beta*sum))
		curves[c] = g
	}
	return curves
}
