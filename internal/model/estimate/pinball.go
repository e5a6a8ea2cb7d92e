package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
	level  float64 // The best constant.
	// The response's distance from that level: its mean, and a median that neither
	// outliers nor ties at the level move.
	mean, typical float64
	pilot         float64 // A first estimate of the sparsity.
	flat          float64 // A λ at which least squares is close to its smoothest.
}

var errNoSpread = errors.New("the residuals of a least-squares fit are all the same, so every quantile is the mean")

func newPinball(plain *leastSquares, design *engine.Design, tau, flat float64) (*pinball, error) {
	z, weights := slices.Clone(plain.z), slices.Clone(plain.weights)
	stat.SortWeighted(z, weights)
	l := &pinball{leastSquares: plain, design: design, tau: tau, flat: flat, level: stat.Quantile(tau, stat.Empirical, z, weights)}
	for i := range z {
		z[i] = math.Abs(z[i] - l.level)
	}
	slices.Sort(z)
	if l.mean = stat.Mean(z, nil); l.mean == 0 {
		return nil, errNoSpread
	}
	ties, _ := slices.BinarySearch(z, 1e-15*l.mean) // To rounding.
	l.typical = z[(ties+len(z))/2]
	return l, nil
}

// curvature returns about half the density of the response at its level, which is
// the expected curvature of half the loss at the flattest fit. It gives λ its units.
func (l *pinball) curvature() float64 { return 1 / (8 * l.typical) }

// leastScale returns the mean loss of some residuals, in which no outlier counts for
// more than a typical response. It is the scale of asymmetric Laplace errors, and below
// that of most others. Ties make the density infinite, but only dilute this.
func (l *pinball) leastScale(residuals []float64) float64 {
	var sum float64
	for _, r := range residuals {
		sum += min(family.Pinball(l.tau, r), l.typical)
	}
	return sum / float64(len(residuals))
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
	solution, err := solver.Solve(ctx, l.problem, l.scaled(q, l.pilot))
	if err != nil {
		return nil, err
	}
	if solution, err = l.descend(ctx, solver, q, solution); err != nil {
		return nil, err
	}
	residuals := l.residuals(solution)
	return &fit{Solution: solution, deviance: l.sum(residuals, 0)}, l.linearise(ctx, solver, q, residuals)
}

// descend follows the central path from any solution.
func (l *pinball) descend(ctx context.Context, solver *engine.Solver, penalty *engine.Penalty, now *engine.Solution) (*engine.Solution, error) {
	const maxIterations, tolerance = 200, 1e-9
	n, tau, lambda := len(l.z), l.tau, penalty.Theta[0]
	points, steps := make([]interior, n), make([]interior, n)
	residuals := l.residuals(now)
	// A start too far from the bounds costs a step for each factor of ten, and one too
	// near them can cost hundreds. But outliers must not loosen the tolerance.
	margin, typical := max(l.mean, floats.Norm(residuals, 1)/float64(n)), l.typical
	var total float64
	for i, r := range residuals {
		points[i] = interior{max(r, 0) + margin, max(-r, 0) + margin, tau - 0.5}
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
		if gap <= tolerance*max(1e-3*total*typical, min(size, total*typical)) && infeasible <= tolerance {
			return now, nil
		}
		if gap <= 1e-5*total*margin && infeasible <= 1e-5 {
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

func (l *pinball) null() float64 { return l.sum(l.z, l.level) }
