package inference

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
)

// ErrHypothesis marks a hypothesis that cannot be read or tested.
var ErrHypothesis = errors.New("invalid hypothesis")

// Hypothesis is the linear hypothesis Cβ = Values.
type Hypothesis struct {
	Name   string
	C      mat.Matrix // A row for each equation, a column for each coefficient.
	Values []float64  // Nil means zeros.
}

// Test is the outcome of a Wald test.
type Test struct {
	Name string
	DF   int     // The number of equations.
	F    float64 // The Wald statistic, divided by DF.
	P    float64
}

// Wald tests a hypothesis on an estimate β with the given covariance, against
// the F distribution with df degrees of freedom in the denominator. An infinite
// df gives the χ² test.
func Wald(h Hypothesis, beta []float64, covariance mat.Symmetric, df float64) (Test, error) {
	if h.C == nil {
		return Test{}, fmt.Errorf("%w: it has no equation", ErrHypothesis)
	}
	q, p := h.C.Dims()
	if q == 0 || p == 0 || p != len(beta) || covariance.SymmetricDim() != p || h.Values != nil && len(h.Values) != q {
		return Test{}, fmt.Errorf("%w: C is %d×%d, with %d values, for %d coefficients", ErrHypothesis, q, p, len(h.Values), len(beta))
	}
	var gap mat.VecDense
	gap.MulVec(h.C, mat.NewVecDense(p, beta))
	if h.Values != nil {
		gap.SubVec(&gap, mat.NewVecDense(q, h.Values))
	}
	var variance mat.Dense
	variance.Product(h.C, covariance, h.C.T())

	// As correlations, so that the check of rank does not depend on units.
	correlation := mat.NewSymDense(q, nil)
	for i := range q {
		gap.SetVec(i, gap.AtVec(i)/math.Sqrt(variance.At(i, i)))
		for j := range i + 1 {
			correlation.SetSym(i, j, variance.At(i, j)/math.Sqrt(variance.At(i, i))/math.Sqrt(variance.At(j, j)))
		}
	}
	var cholesky mat.Cholesky
	var solved mat.VecDense
	if math.IsNaN(mat.Sum(correlation)) || !cholesky.Factorize(correlation) || cholesky.Cond() > 1e12 || cholesky.SolveVecTo(&solved, &gap) != nil {
		return Test{}, fmt.Errorf("%w: the equations of %q repeat one another, or one involves no coefficient", ErrHypothesis, h.Name)
	}
	return NewTest(h.Name, q, mat.Dot(&gap, &solved)/float64(q), df), nil
}

// NewTest returns the test of so many equations whose F statistic is known, with df
// degrees of freedom in the denominator.
func NewTest(name string, equations int, f, df float64) Test {
	return Test{Name: name, DF: equations, F: f, P: fTail(f, float64(equations), df)}
}

// fTail returns the upper tail of the F distribution, without forming 1 − CDF,
// which would round small probabilities to zero.
func fTail(f, df1, df2 float64) float64 {
	switch {
	case !(f >= 0 && df2 > 0):
		return math.NaN()
	case math.IsInf(f, 1):
		return 0
	case math.IsInf(df2, 1):
		return mathext.GammaIncRegComp(df1/2, df1*f/2)
	}
	return mathext.RegIncBeta(df2/2, df1/2, df2/(df2+df1*f))
}
