// Package family describes the distributions of a response: how its mean μ
// follows from the linear predictor η, and how far a value y lies from it.
package family

import "math"

// Family is an exponential family with its link.
type Family struct {
	Name, LinkName string
	KnownScale     bool // Whether the dispersion is 1.
	// LeastCurvature is set if the link is not canonical. The deviance can then be
	// straight, where a full Newton step is unbounded, so steps take at least this.
	LeastCurvature float64
	// Unit is the size of a large change in η, if that has units. Zero means 1.
	Unit float64

	Link     func(mu float64) float64
	Mean     func(eta float64) float64
	Slope    func(eta float64) float64 // dμ/dη.
	Variance func(eta float64) float64 // Var y, in units of the dispersion.
	Deviance func(y, eta float64) float64
	// Newton returns −½ of the deviance's first derivative in η, and ½ of its second.
	Newton func(y, eta float64) (score, curvature float64)
	// Bend returns the derivative in η of the logarithm of that curvature.
	Bend func(y, eta float64) float64
	// Saturated returns the log density of y at μ = y, for ν = weight/dispersion.
	// At any other μ it is less by ν times half the deviance.
	Saturated func(y, nu float64) float64
	// Start returns an η near y, for an observation of the given weight.
	Start func(y, weight float64) float64
	// Allows reports whether y is possible, and Needs says which values are.
	Allows func(y float64) bool
	Needs  string
}

// Information returns the expected curvature, (dμ/dη)²/Var y.
func (f *Family) Information(eta float64) float64 {
	slope := f.Slope(eta)
	return slope * (slope / f.Variance(eta))
}

func identity(x float64) float64 { return x }
func one(float64) float64        { return 1 }

// Gaussian has the identity link, and the squared residual as its deviance.
var Gaussian = &Family{
	Name: "gaussian", LinkName: "identity",
	Link: identity, Mean: identity, Slope: one, Variance: one,
	Deviance:  func(y, eta float64) float64 { return (y - eta) * (y - eta) },
	Newton:    func(y, eta float64) (float64, float64) { return y - eta, 1 },
	Bend:      func(_, _ float64) float64 { return 0 },
	Saturated: func(_, nu float64) float64 { return math.Log(nu/(2*math.Pi)) / 2 },
	Start:     func(y, _ float64) float64 { return y },
	Allows:    func(float64) bool { return true },
}

// Poisson has the log link.
var Poisson = &Family{
	Name: "poisson", LinkName: "log", KnownScale: true,
	Link: math.Log, Mean: math.Exp, Slope: boundedExp, Variance: boundedExp,
	Deviance: func(y, eta float64) float64 {
		if y == 0 {
			return 2 * math.Exp(eta)
		}
		return y * gammaDeviance(y, eta, -1)
	},
	Newton:    func(y, eta float64) (float64, float64) { return y - math.Exp(eta), boundedExp(eta) },
	Bend:      func(_, _ float64) float64 { return 1 },
	Saturated: func(y, nu float64) float64 { return -stirling(nu * y) }, // ν is an exposure, and νy the count.
	Start:     func(y, weight float64) float64 { return math.Log(y + 0.1/weight) },
	Allows:    func(y float64) bool { return y >= 0 },
	Needs:     "a count cannot be negative",
}

// Binomial has the logit link. y is a proportion, and its weight the number of trials.
var Binomial = &Family{
	Name: "binomial", LinkName: "logit", KnownScale: true,
	Link: logit, Mean: logistic, Slope: logisticSlope, Variance: logisticSlope,
	Deviance: func(y, eta float64) float64 {
		var sum float64
		if y > 0 {
			sum += y * (math.Log(y) + softplus(-eta))
		}
		if y < 1 {
			sum += (1 - y) * (math.Log(1-y) + softplus(eta))
		}
		return max(0, 2*sum)
	},
	Newton: func(y, eta float64) (float64, float64) {
		return y*logistic(-eta) - (1-y)*logistic(eta), logisticSlope(eta)
	},
	Bend:      func(_, eta float64) float64 { return -math.Tanh(eta / 2) },
	Saturated: func(y, nu float64) float64 { return stirling(nu) - stirling(nu*y) - stirling(nu*(1-y)) },
	Start:     func(y, weight float64) float64 { return logit((weight*y + 0.5) / (weight + 1)) },
	Allows:    func(y float64) bool { return y >= 0 && y <= 1 },
	Needs:     "a binomial response lies from 0 to 1 (give successes/trials, with the trials as --weights)",
}

// Gamma has the log link.
var Gamma = &Family{
	Name: "gamma", LinkName: "log", LeastCurvature: 0.01,
	Link: math.Log, Mean: math.Exp, Slope: boundedExp,
	Variance: func(eta float64) float64 { return boundedExp(eta) * boundedExp(eta) },
	Deviance: func(y, eta float64) float64 { return gammaDeviance(y, eta, 1) },
	Newton: func(y, eta float64) (float64, float64) {
		ratio := y * math.Exp(-eta)
		return ratio - 1, ratio
	},
	Bend:      func(_, _ float64) float64 { return -1 },
	Saturated: func(y, nu float64) float64 { return math.Log(nu/y) - stirling(nu) },
	Start:     func(y, _ float64) float64 { return math.Log(y) },
	Allows:    func(y float64) bool { return y > 0 },
	Needs:     "a gamma response must be positive",
}

// gammaDeviance returns 2(eᵗ − 1 − t) for t = sign·log(y/μ), accurately near y = μ.
func gammaDeviance(y, eta, sign float64) float64 {
	t := sign * (math.Log(y) - eta)
	return 2 * (math.Expm1(t) - t)
}

// stirling returns log x! − x·log x + x, with no cancellation for a large x.
func stirling(x float64) float64 {
	if x == 0 {
		return 0
	}
	if x > 50 {
		return math.Log(2*math.Pi*x)/2 + (1-(1-2/(7*x*x))/(30*x*x))/(12*x)
	}
	logFactorial, _ := math.Lgamma(x + 1)
	return logFactorial - x*math.Log(x) + x
}

// boundedExp keeps weights and variances positive, and their squares finite.
func boundedExp(eta float64) float64 { return math.Exp(max(-300, min(eta, 300))) }

func logit(mu float64) float64     { return math.Log(mu / (1 - mu)) }
func logistic(eta float64) float64 { return 1 / (1 + math.Exp(-eta)) }

func logisticSlope(eta float64) float64 {
	e := boundedExp(-math.Abs(eta))
	return e / ((1 + e) * (1 + e))
}

// softplus returns log(1 + eˣ).
func softplus(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }
