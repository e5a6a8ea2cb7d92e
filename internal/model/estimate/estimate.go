// Package estimate fits a response to a design and a penalty. It joins the
// engine, which solves weighted least squares at one λ, to a loss, which
// reweights it in a loop, and to the search for λ. Like the engine, it knows
// nothing of geometry.
package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/family"
	"github.com/spatialspline/ssrfit/internal/model/tuning"
)

var (
	// ErrTooFewRows means that no degrees of freedom are left for the error.
	ErrTooFewRows = errors.New("too few rows")
	// ErrNotConverged means that the reweighting loop did not settle.
	ErrNotConverged = errors.New("the fit did not converge")
)

// CollinearError says that a covariate adds nothing to those before it and to
// the free levels of the surface.
type CollinearError struct{ engine.Dependence }

func (e *CollinearError) Error() string { return fmt.Sprintf("covariate %d is collinear", e.Column) }

// Data are the observations.
type Data struct {
	*engine.Design
	Y       []float64
	Offset  []float64 // Nil means zeros.
	Weights []float64 // Positive. Nil means ones.
}

// Weight returns the weight of observation i.
func (d *Data) Weight(i int) float64 {
	if d.Weights == nil {
		return 1
	}
	return d.Weights[i]
}

func (d *Data) offset(i int) float64 {
	if d.Offset == nil {
		return 0
	}
	return d.Offset[i]
}

func (d *Data) totalWeight() float64 {
	var sum float64
	for i := range d.Y {
		sum += d.Weight(i)
	}
	return sum
}

// predictor returns η for every observation.
func (d *Data) predictor(s *engine.Solution) []float64 {
	eta := make([]float64, len(d.Y))
	for i := range eta {
		eta[i] = d.offset(i) + d.Predictor(i, s.Beta, s.F)
	}
	return eta
}

// Spec says what to fit.
type Spec struct {
	Family        *family.Family
	Overdispersed bool    // Estimate the dispersion, though the family fixes it.
	Quantile      float64 // If not zero, the loss is the pinball loss.
	Lambda        float64 // Zero searches.
	Criterion     inference.Criterion
	// Area is the λ, for each unit of weight, that nearly flattens the surface.
	Area    float64
	Matern  *Matern
	Workers int             // Zero means all processors.
	Step    func(count int) // If not nil, it is told how many fits have been made.
}

func (s Spec) knownScale() bool { return s.Family.KnownScale && !s.Overdispersed }

// Result is a fitted model.
type Result struct {
	Beta, F                []float64
	Eta                    []float64 // The linear predictor of each observation.
	Lambda, EDF            float64
	Deviance, NullDeviance float64
	Dispersion             float64 // NaN if there is none.
	Pearson                float64 // The dispersion that the residuals show: RSS/(n − edf) for a Gaussian response.
	KnownScale             bool
	Degenerate             bool                 // Some fitted probabilities are 0 or 1.
	Selection              *inference.Selection // Nil if λ was given.
	Score                  float64              // The criterion at λ, or NaN.
	Range                  float64              // Of a Matérn field.
	RangeEnd               inference.End
	Undetermined           []bool // For each floating part.
	Posterior              *engine.Posterior
	Leverage               func() []float64
}

// Fit fits the data under the system's penalty.
func Fit(ctx context.Context, system *engine.System, data *Data, spec Spec) (*Result, error) {
	// The ordering needs no data, so it runs beside the sums. Its error, if
	// any, comes back to the first solve.
	analysed := make(chan struct{})
	go func() { _, _ = system.Analyze(ctx); close(analysed) }()
	plain := newLeastSquares(system, data)
	<-analysed

	n, unpenalised := len(data.Y), len(data.W)+plain.problem.Levels()
	if n < unpenalised+2 {
		return nil, fmt.Errorf("%w: %d, where the model's coefficients and levels need at least %d", ErrTooFewRows, n, unpenalised+2)
	}
	if dependence, found := plain.problem.Collinear(); found {
		return nil, &CollinearError{dependence}
	}
	s := &smoother{system: system, data: data, spec: spec, unpenalised: unpenalised, loss: plain, information: 1}
	if spec.knownScale() {
		s.dispersion = 1
	}
	if spec.Family != family.Gaussian {
		s.loss, s.information = newLikelihood(data, spec.Family)
	}

	result := &Result{Lambda: spec.Lambda, Score: math.NaN(), Undetermined: plain.problem.Undetermined()}
	var err error
	if spec.Overdispersed && spec.Lambda == 0 {
		if err := s.settlePilot(ctx); err != nil {
			return nil, err
		}
	}
	if spec.Matern != nil {
		if result.Range, result.RangeEnd, err = s.chooseRange(ctx); err != nil {
			return nil, err
		}
	}
	if spec.Quantile != 0 {
		result.Selection, err = s.prepareQuantile(ctx)
	} else if spec.Lambda == 0 {
		result.Selection, err = tuning.Choose(ctx, s.view(), spec.Criterion)
	}
	if err != nil {
		return nil, err
	}
	if result.Selection != nil {
		result.Lambda = result.Selection.Lambda
	}
	return result, s.finish(ctx, result)
}

// finish makes the fit at the chosen λ.
func (s *smoother) finish(ctx context.Context, r *Result) error {
	solver := s.solver(0, 1)
	s.solvers = nil // Let the other factors go.
	// Beyond this the fit is its limit, and λ would only magnify rounding errors.
	lambda := min(r.Lambda, 1e13*s.view().Scale)
	fit, err := s.loss.minimise(ctx, solver, s.system, lambda, s.nearest(lambda))
	if err != nil {
		return err
	}
	if r.EDF, err = solver.EDF(ctx); err != nil {
		return err
	}
	r.Posterior, r.Leverage = solver.Posterior()
	r.Beta, r.F, r.Eta = fit.Beta, fit.F, s.data.predictor(fit.Solution)
	r.Deviance, r.NullDeviance, r.Degenerate = fit.deviance, s.loss.null(), fit.degenerate
	if r.Selection != nil || s.spec.Matern != nil {
		e, err := s.describe(ctx, fit, lambda, r.EDF)
		if err != nil {
			return err
		}
		criterion := inference.REML
		if r.Selection != nil {
			criterion = r.Selection.Criterion
		}
		r.Score = s.view().Score(criterion, e)
	}

	residualDF := float64(len(r.Eta)) - r.EDF
	r.Pearson = s.pearson(r.Eta) / residualDF
	switch {
	case s.spec.knownScale():
		r.Dispersion, r.KnownScale = 1, true
	case s.spec.Quantile != 0 || residualDF < 0.01:
		r.Dispersion = math.NaN()
	default:
		r.Dispersion = r.Pearson
	}
	return nil
}
