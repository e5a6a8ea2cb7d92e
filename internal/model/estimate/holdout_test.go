package estimate

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// calibrated returns the held-out description of a model's median at its starting θ.
func calibrated(t *testing.T, m model) *heldOut {
	s, _, err := newSmoother(t.Context(), m.data, m.spec)
	must(0, err)
	exact := must(newPinball(s.loss.(*leastSquares), m.data.Design, 0.5, s.parameters[0].Flat))
	s.parameters = slices.Concat(m.data.Parameters(m.data.Weight, exact.curvature(), float64(len(m.data.Y)))...)
	return must(must(newRounded(t.Context(), *s, exact)).calibrate(t.Context()))
}

func TestTiesOnlyDiluteTheScale(t *testing.T) {
	m := recipe{formula: "z ~ 1"}.simulate(1, 8, 400)
	for i := range m.data.Y {
		m.data.Y[i] = float64(i % 20 / 19)
	}
	// A twentieth of the rows have a loss of a half.
	near(t, "the scale", []float64{calibrated(t, m).scale}, []float64{0.025}, 0.005)
}

func TestRowsOfSmallLevelsAreHeldOutSoundly(t *testing.T) {
	m := recipe{formula: "z ~ lot"}.simulate(1, 8, 80) // The lots from 35 to 44 have one row, and the rest two.
	m.data.Weights = nil
	m.data.Y[0], m.data.Y[45] = 25, -25
	h := calibrated(t, m)
	if most := floats.Max(h.reaches[35:45]); most != 0 {
		t.Errorf("a row that no others predict has a reach of %g", most)
	}
	if most := floats.Max(h.losses); !(most < 500) {
		t.Errorf("a row 50 from its partner has a loss of %g", most)
	}
}
