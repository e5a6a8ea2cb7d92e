package estimate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/tuning"
)

// pilotSparsity returns the sparsity of the residuals of least squares, with the
// first λ chosen by REML and the rest of θ held.
func (s *smoother) pilotSparsity(ctx context.Context, l *pinball) (float64, error) {
	pilot, err := tuning.Choose(ctx, s.view(), inference.REML)
	if err != nil {
		return 0, err
	}
	fit, err := s.loss.minimise(ctx, s.solver(0, 1), s.at(pilot.Lambda), nil)
	if err != nil {
		return 0, err
	}
	residuals := l.residuals(fit.Solution)
	if !(floats.Max(residuals)-floats.Min(residuals) > 1e-13*math.Abs(l.level)+1e-11*l.typical) { // That much is rounding.
		return 0, errNoSpread
	}
	return l.sparsity(residuals), nil
}

// scaled returns the penalty of the least-squares smoother to which the fit tends in
// large samples. A sparsity that vanishes must leave its equations solvable: at 1e-13
// of the flat λ, a surface already has room for 400,000 degrees of freedom.
func (l *pinball) scaled(q *engine.Penalty, sparsity float64) *engine.Penalty {
	return q.Scaled(max(2*sparsity, 1e-13*l.flat/q.Theta[0]))
}

// linearise leaves the solver on that smoother, which gives the fit its edf and
// leverages. The pilot's sparsity stands unless the fit's own residuals, which this
// reorders, differ from it by more than such estimates do by chance.
func (l *pinball) linearise(ctx context.Context, solver *engine.Solver, q *engine.Penalty, residuals []float64) error {
	const maxRounds, chance = 4, 0.2
	slices.SortFunc(residuals, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) })
	current := l.pilot
	for round := 1; ; round++ {
		if _, err := solver.Solve(ctx, l.problem, l.scaled(q, current)); err != nil || round == maxRounds {
			return err
		}
		edf, err := solver.EDF(ctx)
		if err != nil {
			return err
		}
		// The fit passes through about edf rows, whose zeros would pass for a spike in the density.
		next := l.sparsity(slices.Clone(residuals[min(int(edf), len(residuals)/2):]))
		if math.Abs(math.Log(next/current)) < chance {
			return nil
		}
		current = next
	}
}

// sparsity returns the slope of the residuals' quantile function at τ, by a
// difference over the bandwidth of Hall and Sheather (1988). It sorts the residuals.
func (l *pinball) sparsity(residuals []float64) float64 {
	slices.Sort(residuals)
	z := distuv.UnitNormal.Quantile(l.tau)
	density := distuv.UnitNormal.Prob(z)
	const critical = 1.96
	n := float64(len(residuals))
	h := max(2/n, math.Cbrt(1.5*critical*critical*density*density/(2*z*z+1)/n))
	low, high := max(0, l.tau-h), min(1, l.tau+h)
	rise := stat.Quantile(high, stat.LinInterp, residuals, nil) - stat.Quantile(low, stat.LinInterp, residuals, nil)
	return max(rise/(high-low), l.leastScale(residuals)/(l.tau*(1-l.tau)))
}
