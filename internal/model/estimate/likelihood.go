package estimate

import (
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
	Columns []int // The covariates whose coefficients run away.
	Row     int   // An observation whose fitted value runs away.
}

func (e *SeparationError) Error() string { return fmt.Sprintf("observation %d is separated", e.Row) }

// likelihood is a family's deviance, minimised by penalised iteratively
// reweighted least squares: Newton's method, with steps halved until they descend.
type likelihood struct {
	*Data
	family *family.Family
}

// newLikelihood returns the loss and its curvature at the mean response.
func newLikelihood(data *Data, f *family.Family) (*likelihood, float64) {
	eta := f.Start(stat.Mean(data.Y, data.Weights), data.totalWeight())
	return &likelihood{data, f}, f.Information(eta)
}

// iterate is a point of the iteration.
type iterate struct {
	*engine.Solution // Nil for the first η, which comes from the data alone.
	eta              []float64
	deviance         float64
	objective        float64
}

func (l *likelihood) at(system *engine.System, s *engine.Solution, lambda float64) iterate {
	eta := l.predictor(s)
	deviance := l.deviance(func(i int) float64 { return eta[i] })
	return iterate{s, eta, deviance, deviance + lambda*system.Roughness(s.H)}
}

func (l *likelihood) deviance(eta func(i int) float64) float64 {
	var sum float64
	for i, y := range l.Y {
		sum += l.Weight(i) * l.family.Deviance(y, eta(i))
	}
	return sum
}

// pose returns the weighted problem whose solution is the next Newton iterate,
// or, with expected set, the next iterate of Fisher scoring.
func (l *likelihood) pose(system *engine.System, eta []float64, expected bool) *engine.Problem {
	z, d := make([]float64, len(eta)), make([]float64, len(eta))
	for i, y := range l.Y {
		score, curvature := l.family.Newton(y, eta[i])
		if expected {
			curvature = l.family.Information(eta[i])
		}
		// Any positive curvature has the same fixed point. This floor keeps the
		// working response finite where a fitted value is hopelessly wrong.
		curvature = max(curvature, 1e-8*math.Abs(score))
		z[i], d[i] = eta[i]-l.offset(i)+score/curvature, l.Weight(i)*curvature
	}
	return system.Pose(l.Design, z, d)
}

func (l *likelihood) minimise(ctx context.Context, solver *engine.Solver, system *engine.System, lambda float64, start *engine.Solution) (*fit, error) {
	const maxIterations, maxHalvings, tolerance = 100, 30, 1e-11
	now := iterate{objective: math.Inf(1)}
	if start != nil {
		now = l.at(system, start, lambda)
	} else {
		for i, y := range l.Y {
			now.eta = append(now.eta, l.family.Start(y, l.Weight(i)))
		}
	}
	floor := 1e-3 * l.totalWeight() / float64(len(l.Y))
	var before iterate
	for range maxIterations {
		solution, err := solver.Solve(ctx, l.pose(system, now.eta, false), lambda)
		if errors.Is(err, engine.ErrSingular) && before.Solution != nil {
			// The weights of separated observations have vanished.
			if separation := l.runaway(system, before, now); separation != nil {
				return nil, separation
			}
		}
		if err != nil {
			return nil, err
		}
		next := l.at(system, solution, lambda)
		if next.objective < math.Inf(1) && math.Abs(next.objective-now.objective) <= tolerance*(next.objective+floor) {
			return l.converged(ctx, solver, system, lambda, now, next)
		}
		for halvings := 0; !(next.objective < now.objective); halvings++ {
			if now.Solution != nil && halvings == maxHalvings && next.objective <= now.objective*(1+1e3*tolerance) {
				return l.converged(ctx, solver, system, lambda, before, now) // Rounding hides any further descent.
			}
			if now.Solution == nil || halvings == maxHalvings {
				return nil, fmt.Errorf("%w at λ = %.3g: no step lowers the penalised deviance", ErrNotConverged, lambda)
			}
			next = l.at(system, blend(now.Solution, next.Solution, 0.5), lambda)
		}
		before, now = now, next
	}
	if separation := l.runaway(system, before, now); separation != nil {
		return nil, separation
	}
	return nil, fmt.Errorf("%w in %d iterations at λ = %.3g", ErrNotConverged, maxIterations, lambda)
}

// converged returns the fit, once the step from before to now has left the
// objective as it was.
func (l *likelihood) converged(ctx context.Context, solver *engine.Solver, system *engine.System, lambda float64, before, now iterate) (*fit, error) {
	if separation := l.runaway(system, before, now); separation != nil {
		return nil, separation
	}
	out := &fit{Solution: now.Solution, deviance: now.deviance}
	if l.family == family.Gamma {
		// Only this link is not canonical: inference needs the expected curvature.
		fisher, err := solver.Solve(ctx, l.pose(system, now.eta, true), lambda)
		if err != nil {
			return nil, err
		}
		out.Solution = &engine.Solution{Beta: now.Beta, F: now.F, H: now.H, LogDet: fisher.LogDet}
	}
	if l.family == family.Binomial {
		out.degenerate = floats.Norm(now.eta, math.Inf(1)) > 23 // A probability within 1e-10 of 0 or 1.
	}
	return out, nil
}

// runaway looks, in a step that no longer changes the objective, for a
// coefficient or a floating level that is still on the move. Under separation
// each Newton step adds about 1 to some η; otherwise the steps have vanished.
func (l *likelihood) runaway(system *engine.System, before, now iterate) *SeparationError {
	const moving = 0.1
	if before.Solution == nil || l.family == family.Gamma {
		return nil
	}
	e := &SeparationError{}
	var most float64
	for c, column := range l.W {
		spread := floats.Max(column) - floats.Min(column)
		if spread == 0 {
			spread = math.Abs(column[0])
		}
		if spread*math.Abs(now.Beta[c]-before.Beta[c]) > moving {
			e.Columns = append(e.Columns, c)
		}
	}
	steps := floats.SubTo(make([]float64, len(now.eta)), now.eta, before.eta)
	partOf := func(i int) int {
		nodes, _ := l.Row(i)
		return system.FloatingPart(nodes[0])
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

func (l *likelihood) null() float64 {
	// Newton's method on one number, with bounded steps. With no offset it starts
	// beside the answer.
	level := l.family.Start(stat.Mean(l.Y, l.Weights), l.totalWeight())
	for range 200 {
		var score, curvature float64
		for i, y := range l.Y {
			s, c := l.family.Newton(y, level+l.offset(i))
			score, curvature = score+l.Weight(i)*s, curvature+l.Weight(i)*c
		}
		step := max(-1, min(score/curvature, 1))
		if level += step; math.Abs(step) < 1e-10 {
			break
		}
	}
	return l.deviance(func(i int) float64 { return level + l.offset(i) })
}

// blend returns a + t(b − a), with b's determinant.
func blend(a, b *engine.Solution, t float64) *engine.Solution {
	mix := func(x, y []float64) []float64 {
		z := make([]float64, len(x))
		for i := range z {
			z[i] = x[i] + t*(y[i]-x[i])
		}
		return z
	}
	return &engine.Solution{Beta: mix(a.Beta, b.Beta), F: mix(a.F, b.F), H: mix(a.H, b.H), LogDet: b.LogDet}
}
