package estimate

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/internal/model/engine"
)

// serial is the Gaussian loss with AR(1) errors along tracks. Their correlation ρ is
// the last parameter. With ε the errors times the roots of their weights, the rows
// (εᵢ − ρεᵢ₋₁)/√(1 − ρ²) are independent, and have the variance of each ε.
type serial struct {
	*leastSquares // At the start's ρ.
	data          *Data
	links         int // The rows that follow another.

	mutex   sync.Mutex
	rho     float64
	current *engine.Problem
}

// correlation is the parameter ρ. The search starts it high: from zero, a rough
// surface can take up the drift and leave no sign of it.
func correlation() engine.Parameter {
	axis := engine.Axis{To: func(rho float64) float64 { return 2 * math.Atanh(rho) }, From: func(y float64) float64 { return math.Tanh(y / 2) }}
	return engine.Parameter{Name: "correlation", Value: 0.8, Min: -0.99, Max: 0.9999, Axis: func(float64) engine.Axis { return axis }}
}

func newSerial(data *Data) (*serial, error) {
	l := &serial{leastSquares: &leastSquares{z: data.Y, weights: data.Weights}, data: data, rho: correlation().Value}
	if data.Offset != nil {
		l.z = floats.SubTo(make([]float64, len(l.z)), l.z, data.Offset)
	}
	for _, k := range data.Previous() {
		if k >= 0 {
			l.links++
		}
	}
	mixing, _ := l.whitening(l.rho)
	var err error
	l.problem, err = data.Mixed(mixing).Pose(data.Mix(mixing, l.z), nil)
	l.current = l.problem
	return l, err
}

// whitening returns the mixing L that makes the errors independent, and ∂L/∂ρ.
func (l *serial) whitening(rho float64) (mixing, slope engine.Mixing) {
	n, c := len(l.z), 1/math.Sqrt(1-rho*rho)
	mixing, slope = engine.Mixing{Own: make([]float64, n), Earlier: make([]float64, n)}, engine.Mixing{Own: make([]float64, n), Earlier: make([]float64, n)}
	for i, k := range l.data.Previous() {
		if mixing.Own[i] = math.Sqrt(l.data.Weight(i)); k >= 0 {
			own, earlier := mixing.Own[i], math.Sqrt(l.data.Weight(int(k)))
			mixing.Own[i], mixing.Earlier[i] = c*own, -rho*c*earlier
			slope.Own[i], slope.Earlier[i] = rho*c*c*c*own, -c*c*c*earlier
		}
	}
	return mixing, slope
}

// logDet returns log det of the errors' correlation matrix.
func (l *serial) logDet(rho float64) float64 { return float64(l.links) * math.Log1p(-rho*rho) }

func (l *serial) minimise(ctx context.Context, solver *engine.Solver, q *engine.Penalty, _ *engine.Solution) (*fit, error) {
	rho := q.Theta[len(q.Theta)-1]
	l.mutex.Lock()
	if rho != l.rho {
		mixing, _ := l.whitening(rho)
		l.rho, l.current = rho, l.problem.On(l.data.Mixed(mixing), l.data.Mix(mixing, l.z))
	}
	problem := l.current
	l.mutex.Unlock()
	solution, err := solver.Solve(ctx, problem, q)
	if err != nil {
		return nil, err
	}
	whole := *solution
	whole.LogDet += l.logDet(rho)
	return &fit{Solution: &whole, working: working{problem, solution}, deviance: solution.RSS}, nil
}

// addSlopes appends ρ to the slopes of a fit in the other parameters.
func (l *serial) addSlopes(slopes *engine.Slopes, solver *engine.Solver, at *engine.Solution, rho float64) {
	mixing, slope := l.whitening(rho)
	residual := floats.SubTo(make([]float64, len(l.z)), l.data.Y, l.data.predictor(at))
	white, moved := l.data.Mix(mixing, residual), l.data.Mix(slope, residual)
	slopes.Deviance = append(slopes.Deviance, 2*floats.Dot(white, moved))
	slopes.LogDet = append(slopes.LogDet, 2*solver.CrossLeverage(l.data.Mixed(slope))-2*rho*float64(l.links)/(1-rho*rho))

	// The working variate, whitened, is −(∂L·r + L⁻ᵀ∂Lᵀ·Lr). L is triangular.
	variate, previous := floats.MulTo(make([]float64, len(white)), slope.Own, white), l.data.Previous()
	for i, k := range slices.Backward(previous) {
		if variate[i] /= mixing.Own[i]; k >= 0 {
			variate[k] += slope.Earlier[i]*white[i] - mixing.Earlier[i]*variate[i]
		}
	}
	floats.Add(variate, moved)
	floats.Scale(-1, variate)
	last := len(slopes.Beta)
	information := slopes.Information.GrowSym(1).(*mat.SymDense)
	information.SetSym(last, last, floats.Dot(variate, variate)-solver.Explained(variate))
	change := make([]float64, len(white))
	for c := range last {
		for i := range change {
			change[i] = l.data.Times(i, slopes.Beta[c], slopes.F[c])
		}
		information.SetSym(c, last, floats.Dot(variate, l.data.Mix(mixing, change)))
	}
	slopes.Information = information
}
