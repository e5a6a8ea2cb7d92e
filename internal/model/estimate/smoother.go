package estimate

import (
	"context"
	"math"
	"runtime"
	"sync"

	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/tuning"
)

// loss is a measure of misfit, and the way to minimise it with a penalty.
type loss interface {
	// minimise leaves the solver on the weighted problem that gives the fit's
	// edf. start, if not nil, is a fit at a nearby θ.
	// Concurrent calls have different solvers.
	minimise(ctx context.Context, solver *engine.Solver, q *engine.Penalty, start *engine.Solution) (*fit, error)
	// null returns the deviance of the best constant.
	null() float64
}

// fit is the minimiser of a loss at one θ.
type fit struct {
	*engine.Solution
	working    working
	deviance   float64
	degenerate bool
}

// working is the weighted least-squares problem that stands for a loss near its
// minimum, with its own solution.
type working struct {
	problem  *engine.Problem
	solution *engine.Solution
}

// smoother fits one data set at many values of θ. The scan over one λ moves the
// first term's, and holds the rest.
type smoother struct {
	parameters  []engine.Parameter
	theta       []float64
	data        *Data
	spec        Spec
	loss        loss
	unpenalised int
	dispersion  float64 // Zero if unknown.
	pilot       float64 // An estimate of an unknown dispersion, or zero.

	solvers []*engine.Solver
	starts  []start
	known   map[float64]tuning.Evaluation // By λ, for searches that are repeated. Nil keeps none.
	count   int
}

type start struct {
	lambda   float64
	solution *engine.Solution
}

func (s *smoother) view() tuning.Smoother {
	return tuning.Smoother{
		N: len(s.data.Y), Unpenalised: s.unpenalised, Dispersion: s.dispersion, Pilot: s.pilot, Discrete: s.spec.Family.KnownScale,
		Scale: s.parameters[0].Flat, Evaluate: s.evaluate,
	}
}

// at returns the penalty with the first term's λ replaced.
func (s *smoother) at(lambda float64) *engine.Penalty {
	return s.data.At(append([]float64{lambda}, s.theta[1:]...))
}

func (s *smoother) workers() int {
	if s.spec.Workers > 0 {
		return s.spec.Workers
	}
	return runtime.GOMAXPROCS(0)
}

// solver returns the solver of one of several lanes that run side by side.
func (s *smoother) solver(lane, lanes int) *engine.Solver {
	for len(s.solvers) <= lane {
		s.solvers = append(s.solvers, engine.NewSolver(0))
	}
	s.solvers[lane].SetWorkers(max(1, s.workers()/lanes))
	return s.solvers[lane]
}

// nearest returns the earlier solution whose λ is closest, or nil.
func (s *smoother) nearest(lambda float64) *engine.Solution {
	var best *engine.Solution
	least := math.Inf(1)
	for _, t := range s.starts {
		if distance := math.Abs(math.Log(t.lambda / lambda)); distance < least {
			best, least = t.solution, distance
		}
	}
	return best
}

// evaluate fits at each λ. Every fit starts from those of earlier calls alone,
// so it does not matter which of them run side by side.
func (s *smoother) evaluate(ctx context.Context, lambdas []float64, withEDF bool) ([]tuning.Evaluation, error) {
	out := make([]tuning.Evaluation, len(lambdas))
	fits := make([]*fit, len(lambdas))
	one := func(solver *engine.Solver, i int) (err error) {
		q := s.at(lambdas[i])
		if fits[i], err = s.loss.minimise(ctx, solver, q, s.nearest(lambdas[i])); err != nil {
			return err
		}
		edf := math.NaN()
		if withEDF || s.known != nil {
			if edf, err = solver.EDF(ctx); err != nil {
				return err
			}
		}
		out[i], err = s.describe(ctx, fits[i], q, edf)
		return err
	}
	lanes := min(len(lambdas), s.workers(), 2) // Each lane holds a factor.
	run := func(lane int, solver *engine.Solver) {
		for i := lane; i < len(lambdas); i += lanes {
			if e, found := s.known[lambdas[i]]; found {
				out[i] = e
			} else {
				out[i].Err = one(solver, i)
			}
		}
	}
	var others sync.WaitGroup
	for lane := 1; lane < lanes; lane++ {
		solver := s.solver(lane, lanes)
		others.Go(func() { run(lane, solver) })
	}
	run(0, s.solver(0, lanes))
	if others.Wait(); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	_, iterative := s.loss.(*likelihood)
	for i, f := range fits {
		if iterative && f != nil {
			s.starts = append(s.starts, start{lambdas[i], f.Solution})
		}
		if s.known != nil {
			s.known[lambdas[i]] = out[i]
		}
	}
	s.progress(len(lambdas))
	return out, nil
}

// describe returns a fit's evaluation.
func (s *smoother) describe(ctx context.Context, f *fit, q *engine.Penalty, edf float64) (tuning.Evaluation, error) {
	e := tuning.Evaluation{Deviance: f.deviance, EDF: edf}
	var err error
	e.Penalty, e.LogDet, err = q.Excess(ctx, f.Solution)
	return e, err
}

func (s *smoother) progress(fits int) {
	if s.count += fits; s.spec.Step != nil {
		s.spec.Step(s.count)
	}
}
