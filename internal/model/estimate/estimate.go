// Package estimate fits a response to a sum of terms. It joins the engine, which
// solves weighted least squares at one θ, to a loss, which reweights it in a loop,
// and to the search for θ. Like the engine, it knows no term by name. The first
// term is the main one: its λ is the one that GCV can choose.
package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/family"
)

var (
	// ErrTooFewRows means that no degrees of freedom are left for the error.
	ErrTooFewRows = errors.New("too few rows")
	// ErrNotConverged means that the reweighting loop did not settle.
	ErrNotConverged = errors.New("the fit did not converge")
)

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
		eta[i] = d.offset(i) + d.Times(i, s.Beta, s.F)
	}
	return eta
}

// Spec says what to fit.
type Spec struct {
	Family        *family.Family
	Overdispersed bool    // Estimate the dispersion, though the family fixes it.
	Quantile      float64 // If not zero, the loss is the pinball loss.
	// Criterion chooses the first λ. REML chooses any other parameter, and by
	// default that λ too if there are others.
	Criterion inference.Criterion
	Workers   int             // Zero means all processors.
	Step      func(count int) // If not nil, it is told how many fits have been made.
	MaxSteps  int             // Of Newton's method. Zero means plenty.
}

func (s Spec) knownScale() bool { return s.Family.KnownScale && !s.Overdispersed }

// Result is a fitted model.
type Result struct {
	Beta, F                []float64
	Terms                  []Term
	Unknown                []bool    // For each of F, whether the data leave it open.
	Eta                    []float64 // The linear predictor of each observation.
	EDF                    float64
	Deviance, NullDeviance float64
	LogLikelihood          float64 // NaN if there is none.
	Dispersion             float64 // NaN if there is none.
	Pearson                float64 // The dispersion that the residuals show: RSS/(n − edf) for a Gaussian response.
	KnownScale             bool
	Degenerate             bool                 // Some fitted probabilities are 0 or 1.
	Selection              *inference.Selection // Of the first λ. Nil if that was given.
	Score                  float64              // The criterion at θ, or NaN.
	// Correlation is that of successive errors, if the design is chained. Deviance is then
	// that of the whitened rows.
	Correlation    *Parameter
	Factorisations int // Of the main system.
	Posterior      *engine.Posterior
	Leverage       func() []float64
}

// Term is one term of a fitted model.
type Term struct {
	Parameters []Parameter
	// EDF is the term's share of the model's, and Penalised the part of that which
	// lies beyond its null space.
	EDF, Penalised float64
	P              float64 // Of the test that the term is zero. NaN for the first, and without a penalty.
	Undetermined   []bool  // For each of its levels.
}

// Vanished reports whether the penalty has left the term nothing but its null space.
func (t Term) Vanished() bool { return t.Penalised < 0.01 }

// Parameter is a parameter at its estimate.
type Parameter struct {
	engine.Parameter
	SE        float64 // Of its logarithm if it is positive. NaN unless Newton's method chose it.
	Unsettled bool    // The search gave up while it was still on the move.
}

// AtMin reports whether the search took the parameter to its least value.
func (p Parameter) AtMin() bool { return p.near(p.Min) }

// AtMax reports whether the search took the parameter to its greatest value.
func (p Parameter) AtMax() bool { return p.near(p.Max) }

func (p Parameter) near(bound float64) bool {
	return !p.Fixed && math.Abs(coordinate(p.Parameter, p.Value)-coordinate(p.Parameter, bound)) < 0.02
}

// Fit fits the data.
func Fit(ctx context.Context, data *Data, spec Spec) (*Result, error) {
	defer data.Release()
	s, r, err := newSmoother(ctx, data, spec)
	if err != nil {
		return nil, err
	}
	if spec.Overdispersed && len(s.free()) > 0 {
		if err := s.settlePilot(ctx); err != nil {
			return nil, err
		}
	}
	search := s.search
	if spec.Quantile != 0 {
		search = s.searchQuantile
	}
	found, err := search(ctx, spec.Criterion)
	if err != nil {
		return nil, err
	}
	return r, s.finish(ctx, found, r)
}

// newSmoother checks that the model can be fitted, and returns the start of its result.
func newSmoother(ctx context.Context, data *Data, spec Spec) (*smoother, *Result, error) {
	// The ordering needs no data, so it runs beside the sums.
	analysed := make(chan error)
	go func() { analysed <- data.Analyze(ctx) }()
	s := &smoother{data: data, spec: spec}
	var plain *leastSquares
	var dependence error
	if data.Previous() == nil {
		plain, dependence = newLeastSquares(data)
		s.loss = plain
	} else {
		var correlated *serial
		correlated, dependence = newSerial(data)
		s.loss, plain = correlated, correlated.leastSquares
	}
	if err := <-analysed; err != nil {
		return nil, nil, err
	}
	s.unpenalised = plain.problem.Unpenalised()
	n := len(data.Y)
	if n < s.unpenalised+2 {
		return nil, nil, fmt.Errorf("%w: %d, where the model's coefficients and levels need at least %d", ErrTooFewRows, n, s.unpenalised+2)
	}
	if dependence != nil {
		return nil, nil, dependence
	}

	information, rows := 1.0, float64(n)
	if spec.Family != family.Gaussian {
		s.loss, information = newLikelihood(data, spec.Family, plain.problem)
	}
	if spec.Family.KnownScale {
		rows = min(rows, 4*information*data.totalWeight()) // Rare events tell less than their rows.
	}
	if spec.knownScale() {
		s.dispersion = 1
	}
	r := &Result{Unknown: plain.problem.Unknown()}
	for j, parameters := range data.Parameters(data.Weight, information, rows) {
		r.Terms = append(r.Terms, Term{Parameters: make([]Parameter, len(parameters)), P: math.NaN(), Undetermined: plain.problem.Undetermined(j)})
		for _, p := range parameters {
			s.parameters, s.theta = append(s.parameters, p), append(s.theta, p.Value)
		}
	}
	if data.Previous() != nil {
		s.parameters, s.theta = append(s.parameters, correlation()), append(s.theta, correlation().Value)
	}
	return s, r, nil
}

// finish makes the fit at the chosen θ.
func (s *smoother) finish(ctx context.Context, found *outcome, r *Result) error {
	solver := s.solver(0, 1)
	for _, other := range s.solvers[1:] {
		r.Factorisations += other.Factorisations()
	}
	s.solvers = nil // Let the other factors go.
	theta := slices.Clone(s.theta)
	for k, p := range s.parameters {
		if p.Flat > 0 { // Beyond this the fit is its limit, and λ would only magnify rounding errors.
			theta[k] = min(theta[k], 1e13*p.Flat)
		}
	}
	q := s.data.At(theta)
	fit, err := s.loss.minimise(ctx, solver, q, s.nearest(theta[0]))
	if err != nil {
		return err
	}
	if r.EDF, err = solver.EDF(ctx); err != nil {
		return err
	}
	penalised, err := solver.TermEDF(ctx)
	if err != nil {
		return err
	}
	r.setTerms(s, penalised, found)
	r.Posterior, r.Leverage = solver.Posterior()
	r.Beta, r.F, r.Eta = fit.Beta, fit.F, s.data.predictor(fit.Solution)
	r.Deviance, r.NullDeviance, r.Degenerate = fit.deviance, s.loss.null(), fit.degenerate
	r.LogLikelihood, r.Selection, r.Score = s.logLikelihood(fit.deviance), found.selection, found.score
	if correlated, ok := s.loss.(*serial); ok {
		r.LogLikelihood -= correlated.logDet(r.Correlation.Value) / 2
	}
	if math.IsNaN(r.Score) && (r.Selection != nil || len(theta) > 1 && s.spec.Quantile == 0) {
		e, err := s.describe(ctx, fit, q, r.EDF)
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
	if r.Pearson = s.pearson(r.Eta, r.EDF); r.Correlation != nil {
		r.Pearson = r.Deviance / residualDF
	}
	switch {
	case s.spec.knownScale():
		r.Dispersion, r.KnownScale = 1, true
	case s.spec.Quantile != 0 || residualDF < 0.01:
		r.Dispersion = math.NaN()
	default:
		r.Dispersion = r.Pearson
	}
	err = s.testTerms(ctx, solver, fit.working, q, found, r)
	r.Factorisations += solver.Factorisations()
	return err
}

func (r *Result) setTerms(s *smoother, penalised []float64, found *outcome) {
	var parameters []Parameter
	for k, se := range found.standardErrors(len(s.theta)) {
		parameters = append(parameters, Parameter{s.parameters[k], se, k == found.unsettled})
		parameters[k].Value = s.theta[k]
	}
	for j := range r.Terms {
		t := &r.Terms[j]
		t.Penalised = max(0, penalised[j])
		t.EDF = t.Penalised
		for _, open := range t.Undetermined {
			if !open {
				t.EDF++
			}
		}
		parameters = parameters[copy(t.Parameters, parameters):]
	}
	if len(parameters) > 0 {
		r.Correlation = &parameters[0]
	}
}
