package estimate

import (
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/tuning"
)

// coordinate returns a parameter's value as a search holds it.
func coordinate(p engine.Parameter, value float64) float64 {
	if p.Log {
		return math.Log(value)
	}
	return value
}

// thetaAt returns θ with the free parameters at the coordinates x.
func (s *smoother) thetaAt(free []int, x []float64) []float64 {
	theta := slices.Clone(s.theta)
	for c, k := range free {
		if theta[k] = x[c]; s.parameters[k].Log {
			theta[k] = math.Exp(x[c])
		}
	}
	return theta
}

// chart joins the parameters' axes, for a fit whose terms have the given edf.
func (s *smoother) chart(free []int, edf []float64) tuning.Chart {
	var axes []engine.Axis
	var lambdaOf []int // The place of each parameter's λ.
	for j, block := range s.data.Blocks() {
		first := len(axes)
		for k := 0; k <= block.Shapes && len(block.Pieces) > 0; k++ {
			axes, lambdaOf = append(axes, s.parameters[first+k].Axis(max(edf[j], 0))), append(lambdaOf, first)
		}
	}
	for _, p := range s.parameters[len(axes):] { // Those of the errors.
		axes = append(axes, p.Axis(0))
	}
	stiffen := func(theta []float64, power float64) {
		for k, axis := range axes {
			if axis.Stiffening != nil {
				theta[lambdaOf[k]] *= math.Pow(axis.Stiffening(theta[k]), power)
			}
		}
	}
	chart := tuning.Chart{
		To: func(x []float64) (y []float64) {
			theta := s.thetaAt(free, x)
			stiffen(theta, 1)
			for _, k := range free {
				y = append(y, axes[k].To(theta[k]))
			}
			return y
		},
		From: func(y []float64) (x []float64) {
			theta := slices.Clone(s.theta)
			for c, k := range free {
				theta[k] = axes[k].From(y[c])
			}
			stiffen(theta, -1)
			for _, k := range free {
				x = append(x, coordinate(s.parameters[k], theta[k]))
			}
			return x
		},
	}
	for _, k := range free {
		chart.Min, chart.Max = append(chart.Min, axes[k].To(s.parameters[k].Min)), append(chart.Max, axes[k].To(s.parameters[k].Max))
	}
	return chart
}
