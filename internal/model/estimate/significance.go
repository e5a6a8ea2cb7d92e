package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/spatialspline/ssrfit/internal/model/engine"
)

// testTerms tests that each penalised term but the first is zero, by the ratio of
// likelihoods on the working problem, with the other parameters held. The ratio
// has two factors: REML's gain over an infinite λ, and then the gain from the
// term's null space. Unlike a Wald test at the chosen λ, it allows for that choice.
func (s *smoother) testTerms(ctx context.Context, solver *engine.Solver, w working, q *engine.Penalty, r *Result) error {
	if !slices.ContainsFunc(r.Terms[1:], func(t Term) bool { return len(t.Parameters) > 0 }) || math.IsNaN(r.Dispersion) {
		return nil
	}
	excess, logDet, err := q.Excess(ctx, w.solution)
	if err != nil {
		return err
	}
	// gain turns a rise in the penalised deviance into one in −2·log likelihood.
	gain := func(from, rise float64) float64 {
		if s.spec.Family.KnownScale {
			return rise / r.Dispersion
		}
		return float64(len(s.data.Y)-s.unpenalised) * math.Log1p(rise/from)
	}
	deviance, blocks, k := w.solution.RSS+excess, s.data.Blocks(), len(r.Terms[0].Parameters)
	for j := 1; j < len(r.Terms); j++ {
		t := &r.Terms[j]
		if len(t.Parameters) == 0 {
			continue
		}
		theta := slices.Clone(q.Theta)
		theta[k] = max(theta[k], t.Parameters[0].Max)
		k += len(t.Parameters)
		flat := s.data.At(theta)
		solution, err := solver.Solve(ctx, w.problem, flat)
		if ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			continue // The fit stands without the test.
		}
		flatExcess, flatLogDet, err := flat.Excess(ctx, solution)
		if err != nil {
			return err
		}
		flatDeviance := solution.RSS + flatExcess
		rise, levels := solver.LevelGain(solution, j)
		ratio := max(0, gain(deviance, flatDeviance-deviance)+flatLogDet-logDet) + gain(flatDeviance, rise)
		t.P = ratioTail(ratio, levels, blocks[j].Modes)
	}
	return nil
}

// ratioTail returns the chance that χ² with so many degrees of freedom, plus the
// restricted ratio R of a variance that is zero, exceeds t.
//
// If the variance belongs to ν equal modes, R is ν(x − 1 − log x) where x = χ²(ν)/ν
// is above 1, and otherwise zero (Crainiceanu and Ruppert 2004).
func ratioTail(t float64, degrees int, nu float64) float64 {
	if !(t > 1e-6) { // Below that is rounding.
		return 1 + 0*t
	}
	tail := func(degrees, x float64) float64 { return mathext.GammaIncRegComp(degrees/2, max(x, 0)/2) }
	// exceeds returns P(R > r). Newton's method comes down to the root from above.
	exceeds := func(r float64) float64 {
		u := r / nu
		y := u + math.Sqrt(u*u+2*u) // x − 1.
		for step := math.Inf(1); step > 1e-12*(1+y) && y > 0; y -= step {
			step = (y - math.Log1p(y) - u) * (1 + y) / y
		}
		return tail(nu, nu*(1+y))
	}
	above := exceeds(0)
	if degrees == 0 {
		return exceeds(t)
	}
	// Sum over slices of R, which are thin at both ends, where the densities are steep.
	const steps = 200
	place := func(k float64) float64 { return t * (1 - math.Cos(math.Pi*k/steps)) / 2 }
	p := (1 - above) * tail(float64(degrees), t)
	for k := range steps {
		next := exceeds(place(float64(k + 1)))
		p, above = p+(above-next)*tail(float64(degrees), t-place(float64(k)+0.5)), next
	}
	return p + above
}
