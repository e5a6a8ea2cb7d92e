package boundary

import (
	"math"

	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/mesh"
)

// predicate is a test in the form that expressions give: 0 for false, NaN for
// undefined, and anything else for true.
type predicate func(mesh.Point) float64

func (predicate) String() string { return "where a test holds" }

func (p predicate) on(o *outline) (selector, error) { return whereSelector{p, o}, nil }

type whereSelector struct {
	test predicate
	*outline
}

func (w whereSelector) matches(s segment) (bool, error) {
	q := w.user(s.at(0.5))
	v := w.test(q)
	if math.IsNaN(v) {
		return false, &fem.CoefficientError{Name: "test", At: q, Value: "NaN", Problem: "neither true nor false"}
	}
	return v != 0, nil
}

// samplesAcross is the number of tests on an edge as long as the diagonal.
const samplesAcross = 4096

// appendCuts samples the test along s, and bisects wherever it changes.
func (w whereSelector) appendCuts(cuts []float64, s segment) []float64 {
	holds := func(t float64) bool { return math.Abs(w.test(w.user(s.at(t)))) > 0 }
	steps := 2 + math.Ceil(samplesAcross*s.length()/w.diagonal)
	before := holds(0)
	for k := 1.0; k <= steps; k++ {
		if holds(k/steps) == before {
			continue
		}
		lo, hi := (k-1)/steps, k/steps
		for range 52 {
			if middle := (lo + hi) / 2; holds(middle) == before {
				lo = middle
			} else {
				hi = middle
			}
		}
		if switchesCleanly(holds, hi, 1/steps) {
			cuts = append(cuts, hi)
		}
		before = !before
	}
	return cuts
}

// switchesCleanly tells a real change at t from the flicker of a test that
// rounding decides, such as x + y >= 1 on the very line x + y = 1.
func switchesCleanly(holds func(float64) bool, t, step float64) bool {
	offset := step / 16
	before := holds(t - offset)
	for range 24 {
		if holds(t-offset) != before || holds(t+offset) == before {
			return false
		}
		offset *= 0.83
	}
	return true
}
