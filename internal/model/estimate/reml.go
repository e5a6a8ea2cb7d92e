package estimate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/family"
	"github.com/spatialspline/ssrfit/internal/model/tuning"
)

// outcome is what a search tells, beyond the θ that it leaves in the smoother.
type outcome struct {
	selection   *inference.Selection
	score       float64       // NaN if the final fit is to give it.
	information *mat.SymDense // In the free parameters, if Newton's method chose them.
	free        []int
	unsettled   int // A parameter that did not converge, or −1.
}

// standardErrors returns those of the parameters, on the scale of their coordinates.
// They are NaN for any that Newton's method did not choose.
func (o *outcome) standardErrors(parameters int) []float64 {
	se := slices.Repeat([]float64{math.NaN()}, parameters)
	if o.information == nil {
		return se
	}
	// The ridge is a weak prior, for a parameter that the data say nothing of.
	information := mat.DenseCopyOf(o.information)
	for c := range o.free {
		information.Set(c, c, information.At(c, c)+1e-2)
	}
	var inverse mat.Dense
	_ = inverse.Inverse(information) // Its scales may differ greatly.
	for c, k := range o.free {
		se[k] = math.Sqrt(2 * inverse.At(c, c))
	}
	return se
}

// free returns the parameters that are not given.
func (s *smoother) free() (free []int) {
	for k, p := range s.parameters {
		if !p.Fixed {
			free = append(free, k)
		}
	}
	return free
}

// search chooses the free parameters. The first λ by itself is scanned over its
// whole range, which serves every criterion and finds the best of several minima.
// Anything more takes Newton steps on REML.
func (s *smoother) search(ctx context.Context, criterion inference.Criterion) (*outcome, error) {
	if criterion == inference.Auto && len(s.parameters) > 1 {
		criterion = inference.REML
	}
	found := &outcome{score: math.NaN(), unsettled: -1}
	var err error
	if free := s.free(); len(free) > 1 || len(free) == 1 && free[0] != 0 {
		if found, err = s.descend(ctx, free); err != nil || criterion == inference.REML {
			return found, err
		}
	}
	if s.parameters[0].Fixed {
		return found, nil
	}
	if found.selection, err = tuning.Choose(ctx, s.view(), criterion); err != nil {
		return nil, err
	}
	s.theta, found.score = s.at(found.selection.Lambda).Theta, math.NaN()
	return found, nil
}

// descend minimises REML over some parameters, from the smoother's θ.
func (s *smoother) descend(ctx context.Context, free []int) (*outcome, error) {
	if l, ok := s.loss.(*likelihood); ok {
		l.observed = true
		defer func() { l.observed = false }()
	}
	var from []float64
	for _, k := range free {
		from = append(from, coordinate(s.parameters[k], s.theta[k]))
	}
	var lowest *restricted
	var curve []inference.CurvePoint
	fits := map[*tuning.Point]*restricted{}
	descent := tuning.Descent{Steps: s.spec.MaxSteps, Chart: func(at *tuning.Point) tuning.Chart { return s.chart(free, fits[at].termEDF) }}
	descent.Evaluate = func(ctx context.Context, x []float64) (*tuning.Point, error) {
		defer s.progress(1)
		nearby := s.nearest(s.theta[0])
		if lowest != nil {
			nearby = lowest.solution
		}
		r, err := s.restrictedAt(ctx, free, x, nearby)
		if err != nil {
			return nil, err
		}
		if fits[r.Point] = r; lowest == nil || r.Value < lowest.Value {
			if lowest != nil {
				lowest.solution = nil
			}
			lowest = r
		} else {
			r.solution = nil
		}
		curve = append(curve, inference.CurvePoint{Lambda: r.theta[0], Score: r.Value, EDF: r.edf})
		return r.Point, nil
	}
	point, unsettled, err := descent.Minimise(ctx, from)
	if err != nil {
		return nil, err
	}
	best := fits[point]
	s.theta, s.starts = best.theta, []start{{best.theta[0], lowest.solution}}
	clear(s.known)

	found := &outcome{score: best.Value, unsettled: -1, information: best.Information, free: free}
	if unsettled >= 0 {
		found.unsettled = free[unsettled]
	}
	if first := (Parameter{Parameter: s.parameters[0]}); !first.Fixed {
		slices.SortStableFunc(curve, func(a, b inference.CurvePoint) int { return cmp.Compare(a.Lambda, b.Lambda) })
		found.selection = &inference.Selection{Lambda: best.theta[0], Criterion: inference.REML, Name: inference.REML.String(), Curve: curve}
		if first.Value = best.theta[0]; first.AtMin() || best.edf > 0.999*float64(len(s.data.Y)) {
			found.selection.End = inference.Roughest
		} else if (Term{Penalised: best.termEDF[0]}).Vanished() {
			found.selection.End = inference.Smoothest
		}
	}
	return found, nil
}

// restricted is REML and its derivatives at one θ.
type restricted struct {
	*tuning.Point
	theta    []float64
	solution *engine.Solution
	edf      float64
	termEDF  []float64 // Beyond their null spaces.
}

// restrictedAt fits with the free parameters at the coordinates x. For a response
// that is not Gaussian, REML is Laplace's approximation, as in Wood (2011).
func (s *smoother) restrictedAt(ctx context.Context, free []int, x []float64, start *engine.Solution) (*restricted, error) {
	r := &restricted{theta: s.thetaAt(free, x)}
	rates := make([]float64, len(free))
	for c, k := range free {
		if rates[c] = 1; s.parameters[k].Log {
			rates[c] = r.theta[k]
		}
	}
	solver, q := s.solver(0, 1), s.data.At(r.theta)
	fit, err := s.loss.minimise(ctx, solver, q, start)
	if err != nil {
		return nil, err
	}
	if r.edf, err = solver.EDF(ctx); err != nil {
		return nil, err
	}
	excess, logDet, err := q.Excess(ctx, fit.Solution)
	if err != nil {
		return nil, err
	}
	ofTerms := len(free)
	drift, correlated := s.loss.(*serial)
	if correlated {
		ofTerms--
	}
	slopes, err := solver.Slopes(ctx, fit.Solution, free[:ofTerms], rates)
	if err != nil {
		return nil, err
	}
	if correlated {
		drift.addSlopes(slopes, solver, fit.Solution, r.theta[len(r.theta)-1])
	}
	r.solution, r.termEDF = fit.Solution, slopes.TermEDF
	r.Point = &tuning.Point{X: x, Gradient: slopes.LogDet, Information: slopes.Information}
	if s.spec.Family != family.Gaussian {
		s.addReweighting(r.Gradient, slopes, fit.Solution, solver.Leverages())
	}

	// An exact fit must stay comparable with others.
	deviance := max(fit.deviance+excess, 1e-300)
	dispersion, rows := cmp.Or(s.dispersion, s.pilot), math.Inf(1)
	r.Value = deviance/dispersion + logDet
	if dispersion == 0 {
		dispersion, rows = s.profile(deviance, s.unpenalised)
		if r.Value = rows*math.Log(deviance) + logDet; s.spec.Family != family.Gaussian {
			r.Value = rows - 2*s.saturated(dispersion) - float64(s.unpenalised)*math.Log(dispersion) + logDet
		}
	}
	relative := mat.NewVecDense(len(x), nil)
	for c, slope := range slopes.Deviance {
		r.Gradient[c] += slope / dispersion
		relative.SetVec(c, slope/dispersion)
	}
	// An estimated dispersion takes its share of the information.
	r.Information.ScaleSym(1/dispersion, r.Information)
	r.Information.SymRankOne(r.Information, -1/rows, relative)
	return r, nil
}

// addReweighting adds to the gradient of log det H what comes from the weights,
// which move with η: Σ leverageᵢ·(∂ log dᵢ/∂ηᵢ)·∂ηᵢ/∂θ.
func (s *smoother) addReweighting(gradient []float64, slopes *engine.Slopes, at *engine.Solution, leverages []float64) {
	beta, f := make([]float64, len(at.Beta)), make([]float64, len(at.F)) // Xᵀ times the first two factors.
	for i, eta := range s.data.predictor(at) {
		factor := leverages[i] * s.spec.Family.Bend(s.data.Y[i], eta)
		for c, column := range s.data.Dense {
			beta[c] += factor * column[i]
		}
		index, value := s.data.Row(i)
		for k, j := range index {
			f[j] += factor * value[k]
		}
	}
	for c := range gradient {
		gradient[c] += floats.Dot(beta, slopes.Beta[c]) + floats.Dot(f, slopes.F[c])
	}
}
