package estimate

import (
	"context"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/family"
	"github.com/spatialspline/ssrfit/internal/model/tuning"
)

// pearson returns the dispersion that a fit's residuals show: Σ d(y − μ)²/V(μ) over
// n − edf, which is RSS/(n − edf) for a Gaussian response.
func (s *smoother) pearson(eta []float64, edf float64) float64 {
	var sum float64
	for i, y := range s.data.Y {
		residual := y - s.spec.Family.Mean(eta[i])
		sum += s.data.Weight(i) * residual * residual / s.spec.Family.Variance(eta[i])
	}
	return max(sum/(float64(len(eta))-edf), s.leastDispersion(eta))
}

// leastDispersion returns the least that counts can have about the fitted means. A
// count that is zero or at least u has a variance of at least m(u − m) at the mean m.
// Pearson's estimate misses that, and vanishes as a fit closes in on the zeros.
func (s *smoother) leastDispersion(eta []float64) (least float64) {
	f := s.spec.Family
	if !s.spec.Overdispersed {
		return 0
	}
	proportion, unit := f == family.Binomial, math.Inf(1)
	for i, y := range s.data.Y {
		if y > 0 {
			unit = min(unit, s.data.Weight(i)*y)
		}
		if proportion && y < 1 { // Its failures are counts too.
			unit = min(unit, s.data.Weight(i)*(1-y))
		}
	}
	for i, v := range eta {
		mean, shrink := f.Mean(v), 1.0 // V(μ) is mean·shrink.
		if proportion {
			mean, shrink = min(mean, 1-mean), max(mean, 1-mean)
		}
		least += max(0, unit-s.data.Weight(i)*mean) / shrink / float64(len(eta))
	}
	return least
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
	theta := slices.Clone(s.theta)
	for k, p := range s.parameters {
		if !p.Fixed && p.Flat > 0 {
			theta[k] = p.Flat
		}
	}
	for range maxRounds {
		solver := s.solver(0, 1)
		fit, err := s.loss.minimise(ctx, solver, s.data.At(theta), s.nearest(theta[0]))
		if err != nil {
			return err
		}
		edf, err := solver.EDF(ctx)
		if err != nil {
			return err
		}
		next := s.pearson(s.data.predictor(fit.Solution), edf)
		if !(next > 0) || math.Abs(next-s.pilot) < 0.05*next {
			break
		}
		pilot, from := s.pilot, s.theta
		s.pilot = next
		outcome, err := s.search(ctx, inference.REML)
		if err != nil {
			return err
		}
		if outcome.selection != nil && outcome.selection.End == inference.Roughest && pilot > 0 {
			s.pilot, s.theta = pilot, from // There is no such value: keep the last that gave a minimum.
			break
		}
		theta = s.theta
	}
	return nil
}

// saturated returns the log likelihood of a fit that passes through the data.
func (s *smoother) saturated(dispersion float64) (sum float64) {
	for i, y := range s.data.Y {
		sum += s.spec.Family.Saturated(y, s.data.Weight(i)/dispersion)
	}
	return sum
}

// profile returns the dispersion φ that minimises deviance/φ − 2·saturated − m·log φ,
// and the number of rows that its estimate rests on: deviance/φ.
func (s *smoother) profile(deviance float64, m int) (dispersion, rows float64) {
	rows = float64(len(s.data.Y) - m)
	// A row counts as 1 if it is normal, and as at most 2 in any family.
	const step, maxRounds = 1e-3, 50
	for round := 0; round < maxRounds && s.spec.Family != family.Gaussian; round++ {
		dispersion = deviance / rows
		before := rows
		rows = (s.saturated(dispersion*math.Exp(-step))-s.saturated(dispersion*math.Exp(step)))/step - float64(m)
		if !(math.Abs(rows-before) > 1e-8*rows) {
			break
		}
	}
	return deviance / rows, rows
}

// logLikelihood returns that of a fit, with the dispersion at its likeliest unless
// it is known. Quantiles and overdispersed counts have none.
func (s *smoother) logLikelihood(deviance float64) float64 {
	if s.spec.Quantile != 0 || s.spec.Overdispersed {
		return math.NaN()
	}
	dispersion := 1.0
	if !s.spec.knownScale() {
		dispersion, _ = s.profile(deviance, 0)
	}
	if s.spec.Family == family.Gaussian && s.data.Weights == nil { // Every row counts alike.
		return float64(len(s.data.Y)) * (family.Gaussian.Saturated(0, 1/dispersion) - 0.5)
	}
	return s.saturated(dispersion) - deviance/(2*dispersion)
}
