package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/family"
	"github.com/spatialspline/ssrfit/internal/model/tuning"
)

// tester tests terms on the weighted least-squares problem that stands for a fit.
type tester struct {
	*smoother // Of that problem.
	found     *outcome
}

// testTerms tests that each penalised term but the first is zero, by the ratio of
// likelihoods. The ratio has two factors: REML's gain over an infinite λ, and then the
// gain from the term's null space. Unlike a Wald test at the chosen λ, it allows for
// that choice.
func (s *smoother) testTerms(ctx context.Context, solver *engine.Solver, w working, q *engine.Penalty, found *outcome, r *Result) error {
	if !slices.ContainsFunc(r.Terms[1:], func(t Term) bool { return len(t.Parameters) > 0 }) || math.IsNaN(r.Dispersion) {
		return nil
	}
	t := &tester{found: found, smoother: &smoother{
		data: s.data, spec: Spec{Family: family.Gaussian, Workers: s.spec.Workers}, loss: &leastSquares{problem: w.problem},
		parameters: s.parameters, unpenalised: s.unpenalised, solvers: []*engine.Solver{solver},
	}}
	if s.spec.Family.KnownScale {
		t.dispersion = r.Dispersion
	}
	fitted, err := t.describe(ctx, &fit{Solution: w.solution, deviance: w.solution.RSS}, q, math.NaN())
	k := len(r.Terms[0].Parameters)
	for j := 1; j < len(r.Terms) && err == nil; j++ {
		if len(r.Terms[j].Parameters) > 0 {
			r.Terms[j].P, err = t.test(ctx, j, k, q.Theta, fitted), ctx.Err()
			k += len(r.Terms[j].Parameters)
		}
	}
	return err
}

// test returns the p-value of term j, whose λ is parameter k, or NaN if a fit fails.
func (t *tester) test(ctx context.Context, j, k int, theta []float64, fitted tuning.Evaluation) float64 {
	var err error
	if t.parameters[k].Fixed { // The ratio is at the likeliest λ, not at the given one.
		if _, fitted, err = t.fitWith(ctx, theta, []int{k}); err != nil {
			return math.NaN()
		}
	}
	theta = slices.Clone(theta)
	theta[k] = t.parameters[k].Max
	score := func(e tuning.Evaluation) float64 { return t.view().Score(inference.REML, e) }
	freeing := func(free []int) float64 {
		solution, flat, err := t.fitWith(ctx, theta, free)
		if err != nil {
			return math.NaN()
		}
		rise, levels := t.solver(0, 1).LevelGain(solution, j)
		without := flat
		without.Deviance += rise
		return ratioTail(max(0, score(flat)-score(fitted))+score(without)-score(flat), levels, t.data.Blocks()[j].Modes)
	}
	// Freeing the rivals raises p, which matters only if it is small.
	p := freeing(nil)
	if rivals := t.rivals(k); p < 0.2 && len(rivals) > 0 {
		return freeing(rivals)
	}
	return p
}

// rivals returns the parameters that could take over from parameter k, were its term
// removed: those whose information it shares. The others can be held.
func (t *tester) rivals(k int) (rivals []int) {
	const shared = 0.05 // A squared correlation. The ratio errs by about as large a share.
	information, c := t.found.information, slices.Index(t.found.free, k)
	for other, place := range t.found.free {
		if c >= 0 && other != c && place < t.data.ParameterCount() &&
			math.Pow(information.At(c, other), 2) > shared*information.At(c, c)*information.At(other, other) {
			rivals = append(rivals, place)
		}
	}
	return rivals
}

// fitWith fits the working problem at θ, but for some parameters that REML chooses.
func (t *tester) fitWith(ctx context.Context, theta []float64, free []int) (*engine.Solution, tuning.Evaluation, error) {
	if t.theta = slices.Clone(theta); len(free) > 0 {
		for _, k := range free {
			t.theta[k] = min(t.theta[k], t.parameters[k].Max)
		}
		if _, err := t.descend(ctx, free); err != nil {
			return nil, tuning.Evaluation{}, err
		}
	}
	q := t.data.At(t.theta)
	f, err := t.loss.minimise(ctx, t.solver(0, 1), q, nil)
	if err != nil {
		return nil, tuning.Evaluation{}, err
	}
	e, err := t.describe(ctx, f, q, math.NaN())
	return f.Solution, e, err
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
