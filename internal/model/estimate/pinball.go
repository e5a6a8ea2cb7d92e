package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/family"
)

// pinball is the loss Σ dᵢρ(rᵢ) of quantile regression, with ρ(r) = τr above
// zero and (τ − 1)r below. A primal-dual interior point method minimises it
// exactly, and each of its steps is a weighted least-squares problem.
type pinball struct {
	*leastSquares
	design *engine.Design
	tau    float64
	// Near the quantile, the expected loss is a parabola of this curvature: half
	// the density of the residuals. It makes a linear smoother to take edf from.
	curvature float64
	// spread is the response's, and flatLambda about the λ that flattens the fit.
	spread, flatLambda float64
	tamed              []float64 // The response, with its far outliers drawn in.
	// gap is the duality gap at which to stop, as a share of the loss, or of a
	// typical loss if outliers make that smaller.
	gap float64
}

// interior is a point of the method. A residual is above − below, and its dual
// variable lies within (τ − 1, τ). At the solution, above·(τ − dual) and
// below·(dual − τ + 1) vanish.
type interior struct{ above, below, dual float64 }

func (l *pinball) weight(i int) float64 {
	if l.weights == nil {
		return 1
	}
	return l.weights[i]
}

func (l *pinball) residuals(s *engine.Solution) []float64 {
	r := make([]float64, len(l.z))
	for i, z := range l.z {
		r[i] = z - l.design.Times(i, s.Beta, s.F)
	}
	return r
}

func (l *pinball) sum(residuals []float64, shift float64) float64 {
	var sum float64
	for i, r := range residuals {
		sum += l.weight(i) * family.Pinball(l.tau, r-shift)
	}
	return sum
}

func (l *pinball) minimise(ctx context.Context, solver *engine.Solver, q *engine.Penalty, _ *engine.Solution) (*fit, error) {
	solution, err := solver.Solve(ctx, l.problem, q.Scaled(1/l.curvature))
	if err != nil {
		return nil, err
	}
	if solution, err = l.descend(ctx, solver, q, solution); err != nil {
		return nil, err
	}
	solution.LogDet = math.NaN()
	residuals := l.residuals(solution)
	// A fit that misses by far more than the noise sees a flatter loss.
	_, err = solver.Solve(ctx, l.problem, q.Scaled(1/min(l.curvature, 2.5/medianSize(residuals))))
	out := &fit{Solution: solution, deviance: l.sum(residuals, 0)}
	for i := range residuals {
		residuals[i] += l.tamed[i] - l.z[i]
	}
	out.tamedLoss = l.sum(residuals, 0)
	return out, err
}

// descend follows the central path from any solution.
func (l *pinball) descend(ctx context.Context, solver *engine.Solver, penalty *engine.Penalty, now *engine.Solution) (*engine.Solution, error) {
	const maxIterations = 200
	n, tau, lambda := len(l.z), l.tau, penalty.Theta[0]
	points, steps := make([]interior, n), make([]interior, n)
	residuals := l.residuals(now)
	// About the size of a residual. The start is the least-squares fit, which a
	// large λ flattens less than it does this one.
	typical := max(0.125/l.curvature, medianSize(residuals), min(lambda/l.flatLambda, 1)*l.spread/4)
	var total float64
	for i, r := range residuals {
		points[i] = interior{max(r, 0) + typical, max(-r, 0) + typical, tau - 0.5}
		total += l.weight(i)
	}
	// The start does not satisfy the dual equations. Each step removes its share
	// of what is left of that error.
	infeasible, centring := 1.0, 0.3
	z, d := make([]float64, n), make([]float64, n)
	// Rounding can stop the method short, when nearly every residual is zero or
	// the response is huge beside them. Then a small gap is good enough.
	var adequate *engine.Solution
	for range maxIterations {
		var gap, size float64
		for i, p := range points {
			gap += l.weight(i) * (p.above*(tau-p.dual) + p.below*(p.dual-tau+1))
			size += l.weight(i) * (tau*p.above + (1-tau)*p.below)
		}
		if gap <= l.gap*max(1e-3*total*typical, min(size, 4*total*typical)) && infeasible <= l.gap {
			return now, nil
		}
		if gap <= 1e-5*total*typical && infeasible <= 1e-5 {
			adequate = now
		}
		mu := centring * gap / (2 * total)
		for i, p := range points {
			up, down := tau-p.dual, p.dual-tau+1
			q := p.above/up + p.below/down
			z[i], d[i] = l.z[i]-mu/up+mu/down+q*p.dual, l.weight(i)/(2*q)
		}
		target, err := solver.Solve(ctx, l.problem.Reweight(z, d), penalty)
		if errors.Is(err, engine.ErrSingular) && adequate != nil {
			return adequate, nil
		}
		if err != nil {
			return nil, err
		}

		reach := math.Inf(1) // The step that would meet a bound.
		for i, p := range points {
			up, down := tau-p.dual, p.dual-tau+1
			dual := 2*d[i]/l.weight(i)*(z[i]-l.design.Times(i, target.Beta, target.F)) - p.dual
			s := interior{(mu+p.above*dual)/up - p.above, (mu-p.below*dual)/down - p.below, dual}
			steps[i] = s
			if worst := max(-s.above/p.above, -s.below/p.below, dual/up, -dual/down); worst > 0 {
				reach = min(reach, 1/worst)
			}
		}
		t := min(1, 0.99*reach)
		if t < 1e-3 && adequate != nil {
			return adequate, nil
		}
		for i, s := range steps {
			p := points[i]
			points[i] = interior{p.above + t*s.above, p.below + t*s.below, p.dual + t*s.dual}
		}
		now, infeasible = now.Blend(target, t), (1-t)*infeasible
		centring = max(0.1, min((1-t)*(1-t), 0.8)) // After a short step, move back to the path.
	}
	if adequate != nil {
		return adequate, nil
	}
	return nil, fmt.Errorf("%w in %d iterations at λ = %.3g", ErrNotConverged, maxIterations, lambda)
}

func medianSize(residuals []float64) float64 {
	sizes := make([]float64, len(residuals))
	for i, r := range residuals {
		sizes[i] = math.Abs(r)
	}
	slices.Sort(sizes)
	return sizes[len(sizes)/2]
}

func (l *pinball) null() float64 {
	z, weights := slices.Clone(l.z), slices.Clone(l.weights)
	stat.SortWeighted(z, weights)
	return l.sum(l.z, stat.Quantile(l.tau, stat.Empirical, z, weights))
}
