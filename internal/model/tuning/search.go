package tuning

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/inference"
)

// The range of x = log(λ/Scale): the part that is always scanned, and the part
// that is scanned while the loss still falls.
const (
	scanTop, scanBottom   = 2.0, -22.0
	outerTop, outerBottom = 30.0, -40.0
)

// Differences of loss: too small to matter, and worth extending the scan for.
const negligible, worthwhile = 1e-4, 1e-2

// trial is a fit at x = log(λ/Scale).
type trial struct {
	x float64
	Evaluation
}

// search tries values of λ in pairs, which a smoother can fit side by side. The
// pairs do not depend on the number of processors, so neither does the result.
type search struct {
	Smoother
	criterion inference.Criterion
	trials    []trial // The successful ones, by ascending x.
	failure   error   // The first reason for an unsuccessful one.
}

func (s *search) lambda(x float64) float64 { return s.Scale * math.Exp(x) }

func (s *search) lossAt(i int) float64 { return s.loss(s.criterion, s.trials[i].Evaluation) }

// try fits at each x, and returns how many fits succeeded.
func (s *search) try(ctx context.Context, xs ...float64) (int, error) {
	lambdas := make([]float64, len(xs))
	for i, x := range xs {
		lambdas[i] = s.lambda(x)
	}
	evaluations, err := s.Evaluate(ctx, lambdas, s.criterion != inference.REML)
	if err != nil {
		return 0, err
	}
	before := len(s.trials)
	for i, e := range evaluations {
		// Within rounding of interpolation, GCV is a ratio of errors.
		if loss := s.loss(s.criterion, e); e.Err == nil && (math.IsNaN(loss-loss) || e.EDF > float64(s.N)-1e-5) {
			e.Err = errors.New("no λ leaves any degrees of freedom for the error")
		}
		if e.Err == nil {
			s.trials = append(s.trials, trial{xs[i], e})
		}
		s.failure = cmp.Or(s.failure, e.Err)
	}
	slices.SortFunc(s.trials, func(a, b trial) int { return cmp.Compare(a.x, b.x) })
	return len(s.trials) - before, nil
}

// scan covers the range from smooth to rough, which gives iterative fits good starts.
func (s *search) scan(ctx context.Context) error {
	step := 2.0
	if s.N >= 5000 {
		step = 3 // Fits cost more, and a minimum that matters is deep and wide.
	}
	for x := scanTop; x > outerBottom; x -= 2 * step {
		succeeded, err := s.try(ctx, x, x-step)
		if err != nil {
			return err
		}
		if len(s.trials) == 0 {
			if x < scanTop {
				return s.failure
			}
			continue
		}
		falling := len(s.trials) > 1 && s.lossAt(0) < s.lossAt(1)-worthwhile
		if succeeded == 0 || s.exhausted() || x-step <= scanBottom && !falling {
			break
		}
	}
	for x := scanTop + step; x < outerTop; x += 2 * step {
		last := len(s.trials) - 1
		// A long, thin domain can be far from its smoothest at the top.
		rough := s.trials[last].EDF > float64(s.Unpenalised)+0.5
		if last == 0 || !rough && s.lossAt(last) > s.lossAt(last-1)-worthwhile {
			break
		}
		if succeeded, err := s.try(ctx, x, x+step); err != nil || succeeded == 0 {
			return err
		}
	}
	return nil
}

// exhausted reports whether nothing is to be learnt from a smaller λ.
func (s *search) exhausted() bool {
	roughest := s.trials[0]
	if roughest.EDF > 0.999*float64(s.N) {
		return true
	}
	// Fits that close in on zeros take many iterations, and would not be believed.
	if m, ok := s.likeliest(); ok && s.Discrete && roughest.x < m.x-trusted && roughest.Deviance < s.trials[m.trial].Deviance/2 &&
		s.loss(inference.REML, roughest.Evaluation) > s.loss(inference.REML, s.trials[1].Evaluation) {
		return true
	}
	if s.Dispersion == 0 {
		return false
	}
	// With a known dispersion, the cost of complexity alone bounds what follows.
	bound := roughest.Evaluation
	bound.Deviance, bound.Penalty = 0, 0
	for i := range s.trials {
		if s.lossAt(i) < s.loss(s.criterion, bound) {
			return true
		}
	}
	return false
}

// halve tries the midpoints of the trials, where the fit changes between them.
func (s *search) halve(ctx context.Context) error {
	var xs []float64
	for i := 1; i < len(s.trials); i++ {
		if math.Abs(s.lossAt(i)-s.lossAt(i-1)) > worthwhile {
			xs = append(xs, (s.trials[i].x+s.trials[i-1].x)/2)
		}
	}
	for pair := range slices.Chunk(xs, 2) {
		if _, err := s.try(ctx, pair...); err != nil {
			return err
		}
	}
	return nil
}

// refine locates the minimum beside the trial at x. It tries a pair of points
// astride the minimum of an interpolating polynomial, until a close pair
// confirms it. The result need not be a trial: the caller fits there anyway.
func (s *search) refine(ctx context.Context, x float64) (at, loss float64, err error) {
	const wide, close, maxRounds = 0.4, 0.04, 8
	at, loss, lowest := s.vertex(x)
	spread := wide
	for range maxRounds {
		xs := slices.DeleteFunc([]float64{at - spread, at + spread}, func(x float64) bool {
			return slices.ContainsFunc(s.trials, func(t trial) bool { return math.Abs(t.x-x) < spread/4 })
		})
		if len(xs) > 0 {
			if _, err := s.try(ctx, xs...); err != nil {
				return 0, 0, err
			}
		}
		previous := at
		at, loss, lowest = s.vertex(lowest)
		moved := math.Abs(at - previous)
		if spread == close && moved < close {
			break
		}
		spread = max(close, min(moved, spread)/2)
		if moved < 0.25 {
			spread = close
		}
	}
	return at, loss, nil
}

// vertex walks downhill from the trial at x to the lowest one. It returns the
// minimum, between that trial's neighbours, of the polynomial through the five
// trials around it, and the trial's own x.
func (s *search) vertex(x float64) (at, loss, lowest float64) {
	i := slices.IndexFunc(s.trials, func(t trial) bool { return t.x == x })
	last := len(s.trials) - 1
	for i > 0 && s.lossAt(i-1) < s.lossAt(i) {
		i--
	}
	for i < last && s.lossAt(i+1) < s.lossAt(i) {
		i++
	}
	var xs, differences []float64
	for k := max(i-2, 0); k <= min(i+2, last); k++ {
		xs, differences = append(xs, s.trials[k].x), append(differences, s.lossAt(k)-s.lossAt(i))
	}
	for order := 1; order < len(xs); order++ { // Newton's divided differences.
		for k := len(xs) - 1; k >= order; k-- {
			differences[k] = (differences[k] - differences[k-1]) / (xs[k] - xs[k-order])
		}
	}
	polynomial := func(x float64) (y float64) {
		for k := len(xs) - 1; k >= 0; k-- {
			y = y*(x-xs[k]) + differences[k]
		}
		return y
	}
	low, high := s.trials[max(i-1, 0)].x, s.trials[min(i+1, last)].x
	for high-low > 1e-7 {
		if a, b := (2*low+high)/3, (low+2*high)/3; polynomial(a) < polynomial(b) {
			high = b
		} else {
			low = a
		}
	}
	if at = (low + high) / 2; !(polynomial(at) < 0) {
		at = s.trials[i].x
	}
	return at, s.lossAt(i) + polynomial(at), s.trials[i].x
}
