package estimate

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/tuning"
)

// prepareQuantile makes the pinball loss the smoother's, and chooses λ unless
// it is given.
//
// The criterion is Mallows' Cp for that loss: its mean on the data, plus the
// optimism τ(1 − τ)·s·edf/n, where the sparsity s is the reciprocal of the
// residuals' density at the quantile. That is UBRE with a dispersion of
// τ(1 − τ)s/2. A least-squares fit gives the first s, and the quantile fit's own
// residuals the next, until it settles.
func (s *smoother) prepareQuantile(ctx context.Context) (*inference.Selection, error) {
	const maxRounds, finalGap = 4, 1e-9
	plain, tau, n := s.loss.(*leastSquares), s.spec.Quantile, float64(len(s.data.Y))
	// The least-squares fit is only a start and a pilot, and must not be ruined
	// by the outliers that a quantile ignores.
	tamed := winsorised(plain.z)
	plain.problem = plain.problem.Reweight(tamed, plain.weights)
	searchGap := min(1e-3, 0.2/n) // A small share of what one degree of freedom costs.
	loss := &pinball{leastSquares: plain, design: s.data.Design, tau: tau, tamed: tamed, gap: searchGap}
	defer func() { loss.gap = finalGap }()

	// sparsityAt fits with the current loss, and reads s from its residuals.
	sparsityAt := func(lambda float64) (float64, error) {
		solver := s.solver(0, 1)
		fit, err := s.loss.minimise(ctx, solver, s.at(lambda), nil)
		if err != nil {
			return 0, err
		}
		residuals := loss.residuals(fit.Solution)
		if s.loss == loss {
			// A quantile fit passes through about edf observations, whose zeros would
			// pass for a spike in the density.
			edf, err := solver.EDF(ctx)
			if err != nil {
				return 0, err
			}
			slices.SortFunc(residuals, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) })
			residuals = residuals[int(min(edf, n/2)):]
		}
		return sparsity(residuals, tau), nil
	}

	pilot, err := tuning.Choose(ctx, s.view(), inference.REML)
	if err != nil {
		return nil, err
	}
	next, err := sparsityAt(pilot.Lambda)
	if err != nil {
		return nil, err
	}
	if !(next > 1e-13*math.Abs(stat.Mean(plain.z, nil))+1e-11*(floats.Max(plain.z)-floats.Min(plain.z))) {
		return nil, errors.New("the residuals of a least-squares fit are all the same, so every quantile is the mean")
	}
	// Where most residuals tie, s could shrink without end.
	least := next / 100
	var selection *inference.Selection
	// The loss pulls no harder on a large residual than on a small one, so the λ
	// that flattens the fit depends on the response's spread, and not on s.
	loss.spread = max(next, sparsity(slices.Clone(plain.z), 0.5))
	s.loss = loss
	s.parameters[0].Flat /= 2 * loss.spread
	loss.flatLambda = 1e-3 * s.view().Scale
	for round := 1; ; round++ {
		current := next
		loss.curvature = 1 / (2 * current)
		s.dispersion = tau * (1 - tau) * current / 2 * s.data.totalWeight() / n
		lambda := s.theta[0]
		if !s.parameters[0].Fixed {
			if selection, err = tuning.Choose(ctx, s.view(), inference.GCV); err != nil {
				return nil, err
			}
			selection.Name, lambda = "Cp", selection.Lambda
		}
		if round == maxRounds {
			return selection, nil
		}
		if next, err = sparsityAt(lambda); err != nil {
			return nil, err
		}
		if next = max(next, least); math.Abs(math.Log(next/current)) < 0.2 {
			return selection, nil
		}
	}
}

// quantileSurcharge returns what to add to the loss, for UBRE to become Cp with
// a correction for small samples. A fit passes through about edf points, so it
// ceases to be the quantile as edf nears the number in the shorter tail. The
// penalised part e of edf therefore counts as e/(1 − e/(2n·min(τ, 1 − τ))).
func (s *smoother) quantileSurcharge(edf float64) float64 {
	n, e := float64(len(s.data.Y)), edf-float64(s.unpenalised)
	room := 1 - e/(2*n*min(s.spec.Quantile, 1-s.spec.Quantile))
	return s.dispersion * (n + 2*(e/max(room, 0.05)-e))
}

// winsorised returns z with its far outliers drawn in.
func winsorised(z []float64) []float64 {
	tamed := slices.Sorted(slices.Values(z))
	low, high := tamed[len(z)/10], tamed[len(z)-1-len(z)/10]
	low, high = low-3*(high-low), high+3*(high-low)
	if low == high {
		return z
	}
	for i, v := range z {
		tamed[i] = max(low, min(v, high))
	}
	return tamed
}

// sparsity returns the slope of the residuals' quantile function at τ, by a
// difference over the bandwidth of Hall and Sheather (1988), widened past ties.
// It sorts the residuals.
func sparsity(residuals []float64, tau float64) float64 {
	slices.Sort(residuals)
	z := distuv.UnitNormal.Quantile(tau)
	density := distuv.UnitNormal.Prob(z)
	const critical = 1.96
	n := float64(len(residuals))
	h := max(2/n, math.Cbrt(1.5*critical*critical*density*density/(2*z*z+1)/n))
	for ; ; h *= 2 {
		low, high := max(0, tau-h), min(1, tau+h)
		rise := stat.Quantile(high, stat.LinInterp, residuals, nil) - stat.Quantile(low, stat.LinInterp, residuals, nil)
		if rise > 1e-10*(residuals[len(residuals)-1]-residuals[0]) || h >= 1 {
			return rise / (high - low)
		}
	}
}
