package term

import (
	"math"

	"github.com/spatialspline/ssrfit/internal/model/engine"
)

// Lambda is the name of each term's first parameter.
const Lambda = "λ"

// splineModes is how many equal modes give a likelihood ratio the upper tail that it
// has for a spline. A spline's penalties grow so fast that only its first few count.
const splineModes = 3

// scale returns a positive parameter, which is fixed unless it is given as zero.
func scale(name string, given, start, least, most float64) engine.Parameter {
	if given != 0 {
		start = given
	}
	return engine.Parameter{Name: name, Value: start, Fixed: given != 0, Min: least, Max: most, Log: true}
}

// smoothing returns a λ that halves the term's smoothest modes at knee, and leaves
// little of the term at flat. Those modes make the data vary as 1 + knee/λ. At a
// million times flat the term is as good as gone, and its gradient is still accurate.
func smoothing(given, start, least, knee, flat float64) engine.Parameter {
	p := scale(Lambda, given, start, least, 1e6*flat)
	p.Flat = flat
	p.Axis = func(float64) engine.Axis {
		return engine.Axis{
			To:   func(lambda float64) float64 { return -math.Log1p(knee / lambda) },
			From: func(y float64) float64 { return knee / math.Expm1(-y) },
		}
	}
	return p
}

// lengthAxis returns the axis of a length L that multiplies the penalty of detail of
// the length l by (1 + l²/L²) to some power. That is the contrast between the
// factors for the longest and the shortest detail that count.
func lengthAxis(power, shortest, resolved, longest float64) engine.Axis {
	a, b := shortest*shortest, longest*longest
	return engine.Axis{
		To:         func(length float64) float64 { return -power * math.Log1p((b-a)/(length*length+a)) },
		From:       func(y float64) float64 { return math.Sqrt((b-a)/math.Expm1(-y/power) - a) },
		Stiffening: func(length float64) float64 { return math.Pow(1+resolved*resolved/(length*length), power) },
	}
}

// linear returns a parameter that starts at zero, and changes the logarithm of the
// penalty at about the given rate.
func linear(name string, bound, rate float64) engine.Parameter {
	axis := engine.Axis{To: func(x float64) float64 { return rate * x }, From: func(y float64) float64 { return y / rate }}
	return engine.Parameter{Name: name, Min: -bound, Max: bound, Axis: func(float64) engine.Axis { return axis }}
}
