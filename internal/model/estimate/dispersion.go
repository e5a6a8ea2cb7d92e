package estimate

import (
	"context"
	"math"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/tuning"
)

// pearson returns Σ d(y − μ)²/V(μ), which is RSS for a Gaussian response.
func (s *smoother) pearson(eta []float64) (sum float64) {
	for i, y := range s.data.Y {
		residual := y - s.spec.Family.Mean(eta[i])
		sum += s.data.Weight(i) * residual * residual / s.spec.Family.Variance(eta[i])
	}
	return sum
}

// settlePilot finds a dispersion for REML to take as known, for overdispersed
// counts or proportions. Their deviance understates it, and vanishes as a fit
// closes in on the zeros, which would draw the search after it.
//
// Pearson's estimate from a nearly flat fit is too large. Alternating that
// estimate with the search comes down to the largest value on which they agree.
func (s *smoother) settlePilot(ctx context.Context) error {
	const maxRounds = 8
	s.known = map[float64]tuning.Evaluation{}
	lambda := s.view().Scale
	for range maxRounds {
		solver := s.solver(0, 1)
		fit, err := s.loss.minimise(ctx, solver, s.system, lambda, s.nearest(lambda))
		if err != nil {
			return err
		}
		edf, err := solver.EDF(ctx)
		if err != nil {
			return err
		}
		next := s.pearson(s.data.predictor(fit.Solution)) / (float64(len(s.data.Y)) - edf)
		if !(next > 0) || math.Abs(next-s.pilot) < 0.05*next {
			break
		}
		view := s.view()
		view.Pilot = next
		selection, err := tuning.Choose(ctx, view, inference.REML)
		if err != nil {
			return err
		}
		if selection.End == inference.Roughest && s.pilot > 0 {
			break // There is no such value: keep the last that gave a minimum.
		}
		s.pilot, lambda = next, selection.Lambda
	}
	return nil
}
