package family

import "math"

// Pinball returns the loss of a residual r, whose mean is least at the quantile τ.
func Pinball(tau, r float64) float64 { return max(tau*r, (tau-1)*r) }

// SmoothPinball returns the loss of Fasiolo et al. (2021) as a family: the pinball
// loss of a residual that has logistic noise of the scale h added, less its least value.
// It is no distribution of the response, so it has only what a search needs.
func SmoothPinball(tau, h float64) *Family {
	entropy := -tau*math.Log(tau) - (1-tau)*math.Log1p(-tau)
	peak := tau * (1 - tau) / (2 * h) // The curvature at the least loss.
	return &Family{
		Name: "quantile", LinkName: "identity", Unit: h, LeastCurvature: 1e-3 * peak,
		Link: identity, Mean: identity, Slope: one,
		Variance: func(float64) float64 { return 1 / peak },
		Deviance: func(y, eta float64) float64 {
			return Pinball(tau, y-eta) + h*(softplus(-math.Abs(y-eta)/h)-entropy)
		},
		Newton: func(y, eta float64) (float64, float64) {
			return (tau - logistic((eta-y)/h)) / 2, logisticSlope((y-eta)/h) / (2 * h)
		},
		Bend: func(y, eta float64) float64 { return math.Tanh((y-eta)/(2*h)) / h },
	}
}
