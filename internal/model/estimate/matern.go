package estimate

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/sparse"
)

// Matern is a penalty whose B depends on a range. The system holds its R0,
// and a B of the same pattern.
type Matern struct {
	B        func(rng float64) *sparse.Matrix
	Range    float64 // Zero searches.
	Min, Max float64 // The limits of the search.
}

// setRange puts the smoother on the penalty of one range.
func (s *smoother) setRange(ctx context.Context, r float64) error {
	s.system, s.starts, s.known = s.system.WithB(s.spec.Matern.B(r)), nil, nil
	logDet, err := s.system.LogDetB(ctx)
	s.logDetPrior = 2 * logDet
	return err
}

// chooseRange minimises REML over the range, and over λ too unless that is
// given, and leaves the smoother on the best range.
//
// The data determine λ, the ratio of the noise to κ² times the field's
// variance, almost whatever the range. So the criterion's valley runs along an
// axis, and a coarse grid followed by the simplex method finds its floor.
func (s *smoother) chooseRange(ctx context.Context) (float64, inference.End, error) {
	m := s.spec.Matern
	if m.Range != 0 {
		return m.Range, inference.Interior, s.setRange(ctx, m.Range)
	}
	view := s.view()
	low, high := math.Log(m.Min), math.Log(m.Max)
	best, bestScore := []float64{0, 0}, math.Inf(1)
	var failure error
	// try returns the least score at a log range, among some values of log λ.
	try := func(logRange float64, logLambdas ...float64) float64 {
		least := math.Inf(1)
		if err := s.setRange(ctx, math.Exp(logRange)); err != nil {
			failure = cmp.Or(failure, err)
			return least
		}
		lambdas := make([]float64, len(logLambdas))
		for i, x := range logLambdas {
			lambdas[i] = math.Exp(x)
		}
		evaluations, err := s.evaluate(ctx, lambdas, false)
		failure = cmp.Or(failure, err)
		for i, e := range evaluations {
			if failure = cmp.Or(failure, e.Err); e.Err != nil {
				continue
			}
			score := view.Score(inference.REML, e)
			if least = min(least, score); score < bestScore {
				best, bestScore = []float64{logRange, logLambdas[i]}, score
			}
		}
		return least
	}

	centre := math.Log(view.Scale)
	grid := []float64{centre - 4, centre - 7, centre - 10, centre - 13, centre - 16, centre - 19}
	if s.spec.Lambda != 0 {
		grid = []float64{math.Log(s.spec.Lambda)}
	}
	for _, share := range []float64{0.15, 0.4, 0.7} {
		try(low+share*(high-low), grid...)
	}
	if err := ctx.Err(); err != nil || math.IsInf(bestScore, 1) {
		return 0, 0, cmp.Or(err, failure, ErrNotConverged)
	}

	dimensions := min(2, len(grid))
	problem := optimize.Problem{
		Func: func(x []float64) float64 {
			logRange, logLambda := max(low, min(x[0], high)), grid[0]
			outside := math.Abs(x[0] - logRange) // The cost of leaving the box keeps the simplex near it.
			if dimensions == 2 {
				logLambda = max(centre-30, min(x[1], centre+10))
				outside += math.Abs(x[1] - logLambda)
			}
			return try(logRange, logLambda) + outside
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	settings := &optimize.Settings{FuncEvaluations: 200, Converger: &optimize.FunctionConverge{Absolute: 1e-5, Iterations: 8}}
	start := []float64{best[0], best[1]}[:dimensions]
	if _, err := optimize.Minimize(problem, start, settings, &optimize.NelderMead{SimplexSize: 0.7}); err != nil {
		return 0, 0, cmp.Or(ctx.Err(), err)
	}

	end := inference.Interior
	if best[0] < low+0.02 {
		end = inference.Roughest
	} else if best[0] > high-0.02 {
		end = inference.Smoothest
	}
	return math.Exp(best[0]), end, s.setRange(ctx, math.Exp(best[0]))
}
