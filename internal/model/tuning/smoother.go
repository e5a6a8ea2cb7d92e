package tuning

import (
	"cmp"
	"context"
	"math"

	"github.com/spatialspline/ssrfit/inference"
)

// Smoother is a penalised regression, as the search for λ sees it.
type Smoother struct {
	N           int     // The number of observations.
	Unpenalised int     // m.
	Dispersion  float64 // φ, or zero if it is unknown.
	// Pilot, if not zero, is an estimate of an unknown φ, which REML takes as
	// known in place of estimating it from the deviance.
	Pilot float64
	// Discrete marks counts and proportions. Their zeros lose their leverage as a
	// fit closes in on them, so edf does not show when it interpolates.
	Discrete bool
	// Scale is a λ at which the fit is close to its smoothest. It carries the
	// units, so that the search does not depend on them.
	Scale float64
	// Evaluate fits at each λ, side by side if it can. It may leave EDF as NaN
	// unless withEDF is set. An error ends the search.
	Evaluate func(ctx context.Context, lambdas []float64, withEDF bool) ([]Evaluation, error)
}

// Evaluation describes the fit at one λ.
type Evaluation struct {
	Deviance float64
	EDF      float64
	Penalty  float64 // λ times the penalty, above the least that it can be.
	LogDet   float64 // log det A⁻¹ − r·log λ.
	// Err is why there is no fit at this λ. The search goes on without it.
	Err error
}

// Score returns the value of a criterion for one fit. Less is better.
func (s Smoother) Score(c inference.Criterion, e Evaluation) float64 {
	n := float64(s.N)
	switch {
	case c == inference.REML && s.remlDispersion() > 0:
		return (e.Deviance+e.Penalty)/s.remlDispersion() + e.LogDet
	case c == inference.REML:
		return (n-float64(s.Unpenalised))*safeLog(e.Deviance+e.Penalty) + e.LogDet
	case s.Dispersion > 0:
		return (e.Deviance+2*s.Dispersion*e.EDF)/n - s.Dispersion
	}
	return n * e.Deviance / ((n - e.EDF) * (n - e.EDF))
}

func (s Smoother) remlDispersion() float64 { return cmp.Or(s.Dispersion, s.Pilot) }

// loss is the score on the scale of −2·log likelihood, on which one tolerance
// serves every criterion and every unit of the response.
func (s Smoother) loss(c inference.Criterion, e Evaluation) float64 {
	score := s.Score(c, e)
	switch {
	case c == inference.REML:
		return score
	case s.Dispersion > 0:
		return float64(s.N) * score / s.Dispersion
	}
	return float64(s.N) * safeLog(score)
}

// name returns what users call the criterion on this smoother.
func (s Smoother) name(c inference.Criterion) string {
	if c == inference.GCV && s.Dispersion > 0 {
		return "UBRE"
	}
	return c.String()
}

// safeLog keeps an exact fit comparable with others.
func safeLog(x float64) float64 { return math.Log(max(x, 1e-300)) }
