package estimate

import (
	"context"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/inference"
)

// searchQuantile chooses the free parameters on the rounded loss, and leaves the
// smoother with the exact one. What it leaves depends on θ alone, and not on how θ
// was found, so that a λ that is passed back gives the same fit.
func (s *smoother) searchQuantile(ctx context.Context, criterion inference.Criterion) (*outcome, error) {
	exact, err := newPinball(s.loss.(*leastSquares), s.data.Design, s.spec.Quantile, s.parameters[0].Flat)
	if err != nil {
		return nil, err
	}
	squares := *s
	s.parameters = slices.Concat(s.data.Parameters(s.data.Weight, exact.curvature(), float64(len(s.data.Y)))...)
	found := &outcome{unsettled: -1, score: math.NaN()}
	if free := s.free(); len(free) > 0 {
		r, err := newRounded(ctx, *s, exact)
		if err != nil {
			return nil, err
		}
		// REML chooses any parameter but the first λ, and by default that too if there is one.
		if criterion == inference.REML || free[len(free)-1] > 0 {
			if found, err = r.restrict(ctx); err != nil {
				return nil, err
			}
		}
		if free[0] == 0 && (criterion == inference.GCV || found.selection == nil) {
			if found.selection, found.score, err = r.crossValidate(ctx); err != nil {
				return nil, err
			}
		}
		s.theta, squares.solvers, squares.count = r.theta, r.solvers, r.count
	}
	squares.theta = s.data.At(s.theta).Scaled(1 / exact.curvature()).Theta
	exact.pilot, err = squares.pilotSparsity(ctx, exact)
	s.loss, s.solvers = exact, squares.solvers
	return found, err
}
