package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/family"
)

// SeparationError says that the likelihood rises for ever along a direction
// that the penalty does not hold.
type SeparationError struct {
	Columns []engine.Column // The coefficients that run away. None means a level of the first term.
	Row     int             // An observation whose fitted value runs away.
}

func (e *SeparationError) Error() string { return fmt.Sprintf("observation %d is separated", e.Row) }

// likelihood is a family's deviance, minimised by penalised iteratively
// reweighted least squares: Newton's method, with steps halved until they descend.
type likelihood struct {
	*Data
	family *family.Family
	plain  *engine.Problem // Any problem on the design.
	// observed makes a fit's determinant that of Laplace's approximation. Otherwise
	// it has the expected curvature, as inference needs.
	observed bool
	// enough is a gain in the objective after which no further step is needed.
	enough float64
}

// newLikelihood returns the loss and its curvature at the mean response.
func newLikelihood(data *Data, f *family.Family, plain *engine.Problem) (*likelihood, float64) {
	eta := f.Start(stat.Mean(data.Y, data.Weights), data.totalWeight())
	return &likelihood{Data: data, family: f, plain: plain}, f.Information(eta)
}

// iterate is a point of the iteration.
type iterate struct {
	*engine.Solution // Nil for the first η, which comes from the data alone.
	eta              []float64
	deviance         float64
	objective        float64
}

func (l *likelihood) at(q *engine.Penalty, s *engine.Solution) iterate {
	eta := l.predictor(s)
	deviance := l.deviance(func(i int) float64 { return eta[i] })
	return iterate{s, eta, deviance, deviance + q.Value(s)}
}

func (l *likelihood) deviance(eta func(i int) float64) float64 {
	var sum float64
	for i, y := range l.Y {
		sum += l.Weight(i) * l.family.Deviance(y, eta(i))
	}
	return sum
}

// pose returns the weighted problem whose solution is the next iterate: of Newton's
// method with a curvature of at least so much, or, with expected set, of Fisher scoring.
func (l *likelihood) pose(eta []float64, least float64, expected bool) *engine.Problem {
	z, d := make([]float64, len(eta)), make([]float64, len(eta))
	for i, y := range l.Y {
		score, curvature := l.family.Newton(y, eta[i])
		if expected {
			curvature = l.family.Information(eta[i])
		}
		curvature = max(l.floored(score, curvature), least)
		z[i], d[i] = eta[i]-l.offset(i)+score/curvature, l.Weight(i)*curvature
	}
	return l.plain.Reweight(z, d)
}

// floored keeps the working response finite where a fitted value is hopelessly
// wrong. Any positive curvature has the same fixed point.
func (l *likelihood) floored(score, curvature float64) float64 {
	return max(curvature, 1e-8*math.Abs(score)/cmp.Or(l.family.Unit, 1))
}

func (l *likelihood) minimise(ctx context.Context, solver *engine.Solver, q *engine.Penalty, start *engine.Solution) (*fit, error) {
	const maxIterations, maxHalvings, tolerance = 100, 30, 1e-11
	now := iterate{objective: math.Inf(1)}
	if start != nil {
		now = l.at(q, q.Adopt(start))
	} else {
		for i, y := range l.Y {
			now.eta = append(now.eta, l.family.Start(y, l.Weight(i)))
		}
	}
	floor := 1e-3 * cmp.Or(l.family.Unit, 1) * l.totalWeight() / float64(len(l.Y))
	var before iterate
	for range maxIterations {
		problem := l.pose(now.eta, l.family.LeastCurvature, false)
		solution, err := solver.Solve(ctx, problem, q)
		if errors.Is(err, engine.ErrSingular) && before.Solution != nil {
			// The weights of separated observations have vanished.
			if separation := l.runaway(before, now); separation != nil {
				return nil, separation
			}
		}
		if err != nil {
			return nil, err
		}
		next := l.at(q, solution)
		if next.objective < math.Inf(1) && math.Abs(next.objective-now.objective) <= max(l.enough, tolerance*(next.objective+floor)) {
			return l.converged(ctx, solver, q, working{problem, solution}, now, next)
		}
		overshot := false
		for halvings := 0; !(next.objective < now.objective); halvings++ {
			if now.Solution != nil && halvings == maxHalvings && next.objective <= now.objective*(1+1e3*tolerance) {
				return l.converged(ctx, solver, q, working{problem, solution}, before, now) // Rounding hides any further descent.
			}
			if now.Solution == nil || halvings == maxHalvings {
				return nil, fmt.Errorf("%w at λ = %.3g: no step lowers the penalised deviance", ErrNotConverged, q.Theta[0])
			}
			next, overshot = l.at(q, now.Blend(next.Solution, 0.5)), true
		}
		// The first step that descends may only cross a valley, and the next cross it back.
		for overshot {
			shorter := l.at(q, now.Blend(next.Solution, 0.5))
			if overshot = shorter.objective < next.objective; overshot {
				next = shorter
			}
		}
		before, now = now, next
	}
	if separation := l.runaway(before, now); separation != nil {
		return nil, separation
	}
	return nil, fmt.Errorf("%w in %d iterations at λ = %.3g", ErrNotConverged, maxIterations, q.Theta[0])
}

// converged returns the fit, once the step from before to now has left the
// objective as it was.
func (l *likelihood) converged(ctx context.Context, solver *engine.Solver, q *engine.Penalty, last working, before, now iterate) (*fit, error) {
	if separation := l.runaway(before, now); separation != nil {
		return nil, separation
	}
	if l.family.LeastCurvature > 0 {
		var err error
		last.problem = l.pose(now.eta, 0, !l.observed)
		if last.solution, err = solver.Solve(ctx, last.problem, q); err != nil {
			return nil, err
		}
	}
	solution := *now.Solution
	solution.LogDet = last.solution.LogDet
	out := &fit{Solution: &solution, working: last, deviance: now.deviance}
	if l.family == family.Binomial {
		out.degenerate = floats.Norm(now.eta, math.Inf(1)) > 23 // A probability within 1e-10 of 0 or 1.
	}
	return out, nil
}

// runaway looks, in a step that no longer changes the objective, for a
// coefficient or a floating level that is still on the move. Under separation
// each Newton step adds about 1 to some η; otherwise the steps have vanished.
func (l *likelihood) runaway(before, now iterate) *SeparationError {
	const moving = 0.1
	if before.Solution == nil || !l.family.KnownScale {
		return nil
	}
	e := &SeparationError{}
	var most float64
	from, to, spreads, blocks := l.Split(before.Beta, before.F), l.Split(now.Beta, now.F), l.spreads(), l.Blocks()
	for j := 1; j < len(blocks); j++ {
		for level, i := range blocks[j].Anchors {
			if spreads[j][i]*math.Abs(to[j][i]-from[j][i]) > moving {
				e.Columns = append(e.Columns, engine.Column{Term: j, Level: level})
			}
		}
	}
	steps := floats.SubTo(make([]float64, len(now.eta)), now.eta, before.eta)
	partOf := func(i int) int {
		nodes, _ := l.Row(i)
		return int(blocks[0].Level[nodes[0]])
	}
	settled := map[int]bool{-1: true}
	for i, step := range steps {
		if math.Abs(step) <= moving {
			settled[partOf(i)] = true
		}
	}
	for i, step := range steps {
		if math.Abs(step) > most && (e.Columns != nil || !settled[partOf(i)]) {
			e.Row, most = i, math.Abs(step)
		}
	}
	if most <= moving {
		return nil
	}
	return e
}

// spreads returns, by term, how far η moves for a unit change in each level,
// under the level's anchor.
func (l *likelihood) spreads() [][]float64 {
	_, unknowns := l.Sparse.Dims()
	beta, f := make([]float64, len(l.Dense)), make([]float64, unknowns)
	for c, column := range l.Dense {
		if beta[c] = floats.Max(column) - floats.Min(column); beta[c] == 0 {
			beta[c] = math.Abs(column[0])
		}
	}
	spreads := l.Split(beta, f)
	if l.Local {
		return spreads // The first term alone is sparse.
	}
	_, index, value := l.Sparse.Raw()
	for k, i := range index {
		f[i] = max(f[i], math.Abs(value[k]))
	}
	for j, block := range l.Blocks() {
		for i, level := range block.Level {
			if level >= 0 {
				spreads[j][block.Anchors[level]] = max(spreads[j][block.Anchors[level]], spreads[j][i])
			}
		}
	}
	return spreads
}

func (l *likelihood) null() float64 {
	// Newton's method on one number, with bounded steps. With no offset it starts
	// beside the answer.
	level := l.family.Start(stat.Mean(l.Y, l.Weights), l.totalWeight())
	for range 200 {
		var score, curvature float64
		for i, y := range l.Y {
			s, c := l.family.Newton(y, level+l.offset(i))
			score, curvature = score+l.Weight(i)*s, curvature+l.Weight(i)*max(c, l.family.LeastCurvature)
		}
		step := max(-1, min(score/curvature, 1))
		if level += step; math.Abs(step) < 1e-10 {
			break
		}
	}
	return l.deviance(func(i int) float64 { return level + l.offset(i) })
}
