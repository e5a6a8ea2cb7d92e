package ssr

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/term"
	"github.com/spatialspline/ssrfit/sparse"
)

// coefficients returns the names, places and values of the coefficients that have no penalty.
func (m *Model) coefficients() (names []string, places []engine.Coefficient, values []float64) {
	for _, e := range m.terms.Effects {
		if e.View == term.Coefficients {
			names, places, values = append(names, e.Labels...), append(places, placesOf(e)...), append(values, e.Of(m.beta, m.f)...)
		}
	}
	return names, places, values
}

func placesOf(e *term.Effect) []engine.Coefficient {
	places := make([]engine.Coefficient, e.Size)
	for k := range places {
		places[k] = engine.Coefficient{Border: e.Dense, Index: e.First + k}
	}
	return places
}

// covary returns Vx, where V is the covariance of some coefficients.
func (m *Model) covary(ctx context.Context, places []engine.Coefficient, x mat.Matrix) (*mat.Dense, error) {
	const batch = 64
	rows, columns := x.Dims()
	out := mat.NewDense(rows, columns, nil)
	for from := 0; from < columns; from += batch {
		width := min(batch, columns-from)
		piece := make([]float64, rows*width)
		for k := range piece {
			piece[k] = m.summary.Sigma * m.summary.Sigma * x.At(k/width, from+k%width)
		}
		product, err := m.posterior.Covary(ctx, places, piece, width, m.summary.frequentist())
		if err != nil {
			return nil, err
		}
		for i := range rows {
			copy(out.RawRowView(i)[from:], product[i*width:][:width])
		}
	}
	return out, nil
}

// covariance returns the covariance of some coefficients.
func (m *Model) covariance(ctx context.Context, places []engine.Coefficient) (*mat.SymDense, error) {
	n := len(places)
	product, err := m.covary(ctx, places, identity(n))
	if err != nil {
		return mat.NewSymDense(n, nans(n*n)), err
	}
	return mat.NewSymDense(n, product.RawMatrix().Data), nil
}

func identity(n int) *mat.DiagDense { return mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)) }

// Covariance returns the covariance of the coefficients, or nil if there are none.
// With a factor of many levels it costs a solve for each coefficient.
func (m *Model) Covariance() *mat.SymDense {
	_, places, _ := m.coefficients()
	if len(places) == 0 {
		return nil
	}
	covariance, _ := m.covariance(context.Background(), places) // Only a damaged model fails, and gives NaN.
	return covariance
}

// Test makes the Wald test of a linear hypothesis on the coefficients.
func (m *Model) Test(h inference.Hypothesis) (inference.Test, error) {
	_, places, values := m.coefficients()
	if len(places) == 0 {
		return inference.Test{}, errorf(inference.ErrHypothesis, "the model has no coefficients to test")
	}
	if err := m.needStandardErrors("a test"); err != nil {
		return inference.Test{}, err
	}
	var equations, columns int
	if h.C != nil {
		equations, columns = h.C.Dims()
	}
	if equations == 0 || columns != len(places) {
		return inference.Wald(h, values, identity(len(places)), m.summary.ResidualDF) // It says what is amiss.
	}
	// Only Cβ and its covariance are needed, however many coefficients there are.
	half, err := m.covary(context.Background(), places, h.C.T())
	if err != nil {
		return inference.Test{}, err
	}
	var covariance mat.Dense
	var estimate mat.VecDense
	covariance.Mul(h.C, half)
	estimate.MulVec(h.C, mat.NewVecDense(columns, values))
	h.C = identity(equations)
	return inference.Wald(h, estimate.RawVector().Data, mat.NewSymDense(equations, covariance.RawMatrix().Data), m.summary.ResidualDF)
}

// ParseHypothesis reads equations in the coefficients' names, such as
// "soilpeat = soilsand" or "w1 = 0, w2 = 1", for Test.
func (m *Model) ParseHypothesis(text string) (inference.Hypothesis, error) {
	names, _, _ := m.coefficients()
	return inference.ParseHypothesis(text, names)
}

// estimates returns an effect's coefficients, with their standard errors and intervals.
func (m *Model) estimates(ctx context.Context, e *term.Effect, frequentist bool, level float64) ([]inference.Coefficient, error) {
	variances := make([]float64, e.Size)
	if e.Dense {
		covariance := m.posterior.BetaCovariance(frequentist)
		for k := range variances {
			variances[k] = covariance[(e.First+k)*(len(m.beta)+1)]
		}
	} else {
		var err error
		each := engine.Rows{Sparse: sparse.Diagonal(slices.Repeat([]float64{1}, e.Size))}
		if variances, err = m.posterior.Variances(ctx, e.Alone(each), frequentist); err != nil {
			return nil, err
		}
	}
	out := make([]inference.Coefficient, e.Size)
	for k, value := range e.Of(m.beta, m.f) {
		out[k] = inference.NewCoefficient(e.Labels[k], value, m.summary.Sigma*math.Sqrt(variances[k]), m.summary.ResidualDF, level)
	}
	return out, nil
}

// inferCoefficients fills in the summary's table of coefficients and the factors' tests.
func (m *Model) inferCoefficients(ctx context.Context) error {
	s := &m.summary
	for _, e := range m.terms.Effects {
		if e.View != term.Coefficients {
			continue
		}
		estimates, err := m.estimates(ctx, e, s.frequentist(), s.Level)
		if err != nil {
			return err
		}
		s.Coefficients = append(s.Coefficients, estimates...)
		if !e.Factor || s.whyNoErrors() != "" {
			continue
		}
		// There is no test where the covariance is singular.
		if test, err := m.testFactor(ctx, e, estimates); err == nil {
			s.Tests = append(s.Tests, test)
		}
	}
	return ctx.Err()
}

// testFactor tests that all of an effect's coefficients are zero.
func (m *Model) testFactor(ctx context.Context, e *term.Effect, estimates []inference.Coefficient) (inference.Test, error) {
	s, values, h := &m.summary, e.Of(m.beta, m.f), inference.Hypothesis{Name: e.Name, C: identity(e.Size)}
	if e.Dense {
		covariance, err := m.covariance(ctx, placesOf(e))
		if err != nil {
			return inference.Test{}, err
		}
		return inference.Wald(h, values, covariance, s.ResidualDF)
	}
	statistic, err := m.posterior.Wald(ctx, placesOf(e), values, convert(estimates, func(c inference.Coefficient) float64 { return c.SE * c.SE }), s.frequentist())
	f := statistic / (s.Sigma * s.Sigma * float64(e.Size))
	if err == nil && !(f >= 0) {
		err = inference.ErrHypothesis
	}
	return inference.NewTest(e.Name, e.Size, f, s.ResidualDF), err
}
