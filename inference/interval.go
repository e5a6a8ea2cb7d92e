package inference

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Bands is a view of the surface's uncertainty.
type Bands int

const (
	// Bayesian bands read the penalty as a prior. They allow for the bias of
	// smoothing, and cover close to their level on average over the domain.
	Bayesian Bands = iota
	// Frequentist bands hold only the variance of the estimate, as in Sangalli,
	// Ramsay and Ramsay (2013). They are narrower, and cover less.
	Frequentist
)

// Coefficient is an estimate with its test against zero and its interval.
// What cannot be estimated is NaN.
type Coefficient struct {
	Name         string
	Estimate, SE float64
	T, P         float64
	Lower, Upper float64
}

// NewCoefficient returns the two-sided test and the interval at the given
// level, from Student's t with df degrees of freedom. An infinite df means
// that the dispersion is known.
func NewCoefficient(name string, estimate, se, df, level float64) Coefficient {
	t, half := estimate/se, Critical(level, df)*se
	return Coefficient{name, estimate, se, t, fTail(t*t, 1, df), estimate - half, estimate + half}
}

// Critical returns the number of standard errors, on each side, of an interval
// at the given level with df degrees of freedom. df may be infinite.
func Critical(level, df float64) float64 {
	if !(level > 0 && level < 1 && df > 0) {
		return math.NaN()
	}
	if df > manyDegrees {
		// Two terms of Fisher's expansion in 1/df.
		z := distuv.UnitNormal.Quantile((1 + level) / 2)
		return z + z*(z*z+1)/(4*df) + z*((5*z*z+16)*z*z+3)/(96*df*df)
	}
	return distuv.StudentsT{Sigma: 1, Nu: df}.Quantile((1 + level) / 2)
}

// manyDegrees is where the inverse of the incomplete beta function, behind
// Student's quantile, becomes less accurate than a series.
const manyDegrees = 1e5
