package tuning

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/inference"
)

// Choose finds the λ that minimises a criterion. It scans log(λ/s.Scale) from 2
// down to −22, further while the criterion still falls, and then refines the
// best minimum to about 0.1%.
//
// With more unknowns than observations, GCV can fall again as the fit starts to
// interpolate. So a minimum with edf above 0.9n, one at the rough end, and any
// for a discrete response, counts only if REML's λ is at most about 100 times
// as large. If no minimum is left, REML chooses.
func Choose(ctx context.Context, s Smoother, c inference.Criterion) (*inference.Selection, error) {
	if c == inference.Auto {
		c = inference.GCV
	}
	if c != inference.GCV && c != inference.REML || s.N <= 0 || !(s.Scale > 0) || s.Evaluate == nil {
		return nil, fmt.Errorf("cannot search by %v with n = %d and a scale of %g", c, s.N, s.Scale)
	}
	search := &search{Smoother: s, criterion: c}
	if err := search.scan(ctx); err != nil {
		return nil, err
	}
	candidates := search.candidates()
	if !slices.ContainsFunc(candidates, func(m minimum) bool { return m.end == inference.Interior }) && c == inference.GCV {
		// A shallow minimum can hide between two points of the scan.
		if err := search.halve(ctx); err != nil {
			return nil, err
		}
		candidates = search.candidates()
	}
	if len(candidates) == 0 {
		search.criterion = inference.REML
		candidates = search.candidates()
	}

	slices.SortStableFunc(candidates, byLoss)
	best := minimum{loss: math.Inf(1)}
	for _, m := range candidates {
		if m.loss-m.room >= best.loss {
			continue
		}
		if m.end == inference.Interior {
			var err error
			if m.x, m.loss, err = search.refine(ctx, m.x); err != nil {
				return nil, err
			}
		}
		if m.loss < best.loss {
			best = m
		}
	}

	out := &inference.Selection{Lambda: search.lambda(best.x), Criterion: search.criterion, Name: s.name(search.criterion), End: best.end}
	for _, t := range search.trials {
		out.Curve = append(out.Curve, inference.CurvePoint{Lambda: search.lambda(t.x), Score: s.Score(search.criterion, t.Evaluation), EDF: t.EDF})
	}
	return out, nil
}

// minimum is a local minimum among the trials.
type minimum struct {
	trial int
	x     float64
	loss  float64
	room  float64 // The most that refinement could plausibly gain.
	end   inference.End
}

// minima returns the local minima of a criterion among the trials. One on a
// plateau that runs to an end of the range counts as that end.
func (s *search) minima(c inference.Criterion) []minimum {
	losses := make([]float64, len(s.trials))
	for i, t := range s.trials {
		losses[i] = s.loss(c, t.Evaluation)
	}
	flat := func(losses []float64) bool { return slices.Max(losses)-slices.Min(losses) < negligible }
	var found []minimum
	for i, loss := range losses {
		left, right := losses[max(i-1, 0)], losses[min(i+1, len(losses)-1)]
		if !(loss <= left && loss <= right) {
			continue
		}
		m := minimum{trial: i, x: s.trials[i].x, loss: loss}
		switch {
		case flat(losses[i:]):
			if m.end = inference.Smoothest; flat(losses) { // The data cannot tell, and a small λ costs accuracy.
				m.x = s.trials[len(losses)-1].x
			}
		case flat(losses[:i+1]):
			m.end = inference.Roughest
		default:
			m.room = (left + right - 2*loss) / 4
		}
		found = append(found, m)
	}
	// Laplace's approximation fails as a fit separates the zeros from the rest,
	// and can then fall without limit. Such a fit is the last resort.
	sound := slices.DeleteFunc(slices.Clone(found), func(m minimum) bool {
		deviance := s.trials[m.trial].Deviance
		collapsed := deviance < collapse*s.trials[len(s.trials)-1].Deviance && deviance < collapse*float64(s.N)*s.remlDispersion()
		return m.end == inference.Roughest || collapsed
	})
	if c == inference.REML && s.Discrete && len(sound) > 0 {
		return sound
	}
	return found
}

// candidates returns the minima that deserve belief.
func (s *search) candidates() []minimum {
	found := s.minima(s.criterion)
	if s.criterion == inference.REML {
		return found
	}
	likeliest, ok := s.likeliest()
	if !ok {
		return found // There is no likelihood to ask.
	}
	return slices.DeleteFunc(found, func(m minimum) bool {
		suspect := s.Discrete || m.end == inference.Roughest || s.trials[m.trial].EDF > interpolating*float64(s.N)
		return suspect && likeliest.end != inference.Roughest && m.x < likeliest.x-trusted
	})
}

const (
	// interpolating is the share of the rows from which edf makes a minimum of GCV
	// suspect. Both its parts then rest on the last few degrees of freedom.
	interpolating = 0.9
	// trusted is how far a suspect minimum may lie below REML's, in log λ. As edf goes
	// with 1/√λ, that is ten times REML's, which no honest disagreement comes to.
	trusted = 4.5
	// collapse is the share of the null deviance, and of the rows, below which a fit of
	// discrete outcomes has told them apart. A true model leaves about one for each row.
	collapse = 0.1
)

// likeliest returns REML's best trial, if there is a likelihood.
func (s *search) likeliest() (minimum, bool) {
	found := s.minima(inference.REML)
	if len(found) == 0 {
		return minimum{}, false
	}
	return slices.MinFunc(found, byLoss), true
}

func byLoss(a, b minimum) int { return cmp.Compare(a.loss, b.loss) }
