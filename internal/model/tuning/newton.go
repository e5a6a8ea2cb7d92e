package tuning

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Point is a criterion at one place, on the scale of −2·log likelihood.
type Point struct {
	X        []float64
	Value    float64
	Gradient []float64
	// Information stands in for the Hessian. It is positive semidefinite.
	Information *mat.SymDense
}

// Descent is a search for a minimum by Newton's method.
type Descent struct {
	// Chart returns the coordinates for a step from a point that Evaluate gave.
	Chart func(at *Point) Chart
	// Evaluate returns the criterion at x. An error anywhere but at the start only
	// turns the search back.
	Evaluate func(ctx context.Context, x []float64) (*Point, error)
	// Steps limits the evaluations. Zero means plenty.
	Steps int
}

const (
	// settled is the gain below which a step is not worth taking. Each parameter is
	// then within √settled, a three-hundredth, of a standard error of its estimate.
	settled = 1e-5
	// longestStep limits a coordinate's move.
	longestStep = 3
	// shortStep is how far the Hessian may be taken as constant.
	shortStep = 1.5
	// faint is the gain below which rounding, or an inner loop's tolerance, may
	// outweigh a change in the value. The gradients then judge the step.
	faint = 1e-2
)

// Minimise takes Newton steps from start within a trust region. It returns the
// best point, and a coordinate that was still on the move, or −1 if none was.
func (d Descent) Minimise(ctx context.Context, start []float64) (best *Point, unsettled int, err error) {
	if best, err = d.Evaluate(ctx, start); err != nil {
		return nil, -1, err
	}
	steps := d.Steps
	if steps == 0 {
		steps = 60 + 2*len(start)
	}
	var tried []*Point // But for best.
	for radius := float64(longestStep); ; steps-- {
		chart := d.Chart(best)
		at := chart.place(best)
		hessian := curvature(chart, at, tried)
		step, gain := chart.step(at, hessian, radius)
		if gain < settled || steps == 1 {
			// A region that has shrunk on failures proves nothing.
			if step, gain = chart.step(at, hessian, shortStep); gain < 10*faint {
				return best, -1, nil
			}
			floats.Mul(step, at.Gradient)
			return best, floats.MinIdx(step), nil
		}
		y := floats.AddTo(make([]float64, len(step)), at.X, step)
		for k := range y {
			y[k] = max(chart.Min[k], min(y[k], chart.Max[k]))
		}
		next, err := d.Evaluate(ctx, chart.From(y))
		if ctx.Err() != nil {
			return nil, -1, ctx.Err()
		}
		length, slope := floats.Norm(step, math.Inf(1)), floats.Dot(at.Gradient, step)
		if err != nil || math.IsNaN(next.Value-next.Value+floats.Sum(next.Gradient)) {
			radius = length / 4
			continue
		}
		change := next.Value - best.Value
		if gain < faint && math.Abs(change) < faint && length < shortStep {
			change = (slope + floats.Dot(chart.place(next).Gradient, step)) / 2
		}
		if change >= 0 {
			// Aim at the lowest point of the parabola along the step.
			tried, radius = append(tried, next), length*max(0.1, -slope/(2*(change-slope)))
			continue
		}
		if -change > gain/4 {
			radius = min(max(radius, 2*length), longestStep)
		}
		tried, best = append(tried, best), next
	}
}

// curvature returns the information at a point, corrected by what the gradients at
// the last few places nearby have shown of the Hessian. The information alone
// converges only linearly, and slowly where the model is far from the truth.
func curvature(chart Chart, at *Point, tried []*Point) *mat.SymDense {
	n := len(at.X)
	h := mat.NewSymDense(n, nil)
	h.CopySym(at.Information)
	for k := range n {
		// This keeps a direction that the data say nothing of from being singular.
		h.SetSym(k, k, max(h.At(k, k), 0)*(1+1e-8)+settled/(10*longestStep*longestStep))
	}
	var hs, drift mat.VecDense
	for _, other := range tried[max(0, len(tried)-n):] {
		other = chart.place(other)
		s := mat.NewVecDense(n, floats.SubTo(make([]float64, n), at.X, other.X))
		if mat.Norm(s, math.Inf(1)) > shortStep {
			continue
		}
		// The gradients give the Hessian at the midpoint. The information says how
		// it differs here.
		y := mat.NewVecDense(n, floats.SubTo(make([]float64, n), at.Gradient, other.Gradient))
		drift.MulVec(at.Information, s)
		y.AddScaledVec(y, 0.5, &drift)
		drift.MulVec(other.Information, s)
		y.AddScaledVec(y, -0.5, &drift)
		hs.MulVec(h, s)
		// The update of Broyden, Fletcher, Goldfarb and Shanno, with Powell's damping.
		shs, sy := mat.Dot(s, &hs), mat.Dot(s, y)
		if !(shs > 0) {
			continue
		}
		if sy < shs/5 {
			share := 0.8 * shs / (shs - sy)
			y.ScaleVec(share, y)
			y.AddScaledVec(y, 1-share, &hs)
			sy = shs / 5
		}
		h.SymRankOne(h, -1/shs, &hs)
		h.SymRankOne(h, 1/sy, y)
	}
	return h
}

// step minimises the quadratic model within the box and the radius, by the method
// of active sets. It returns the step, and the gain that the model expects of it.
func (c Chart) step(at *Point, hessian *mat.SymDense, radius float64) (step []float64, gain float64) {
	n := len(at.X)
	low, high := make([]float64, n), make([]float64, n)
	for k, x := range at.X {
		low[k], high[k] = min(0, max(c.Min[k]-x, -radius)), max(0, min(c.Max[k]-x, radius))
	}
	step, held := make([]float64, n), make([]bool, n)
	slope := func(k int) float64 {
		sum := at.Gradient[k]
		for j, v := range step {
			sum += hessian.At(k, j) * v
		}
		return sum
	}
	for range 4*n + 4 {
		move := newtonMove(hessian, slope, held)
		share, blocked := 1.0, -1
		for k, v := range move {
			if room := max((low[k]-step[k])/v, (high[k]-step[k])/v); v != 0 && room < share {
				share, blocked = room, k
			}
		}
		if floats.AddScaled(step, share, move); blocked >= 0 {
			held[blocked] = true
			continue
		}
		// Let go of a bound that the model pulls away from.
		release := -1
		for k := range held {
			if held[k] && slope(k)*(step[k]-(low[k]+high[k])/2) > 0 {
				release = k
			}
		}
		if release < 0 {
			break
		}
		held[release] = false
	}
	for k, v := range step {
		gain -= v * (at.Gradient[k] + slope(k)) / 2
	}
	return step, gain
}

// newtonMove returns the move to the model's minimum, with some coordinates held.
func newtonMove(hessian *mat.SymDense, slope func(k int) float64, held []bool) []float64 {
	n := len(held)
	h, move := mat.NewSymDense(n, nil), make([]float64, n)
	// With a unit diagonal, a small ridge serves every scale.
	scale := make([]float64, n)
	for k := range n {
		if !held[k] {
			scale[k] = 1 / math.Sqrt(max(hessian.At(k, k), math.SmallestNonzeroFloat32))
		}
		for j := range k {
			h.SetSym(k, j, scale[k]*scale[j]*hessian.At(k, j))
		}
		move[k] = -scale[k] * slope(k)
	}
	var cholesky mat.Cholesky
	for ridge := 1e-12; ridge < 1e12; ridge *= 100 {
		for k := range n {
			h.SetSym(k, k, 1+ridge)
		}
		var solved mat.VecDense
		if cholesky.Factorize(h) && cholesky.SolveVecTo(&solved, mat.NewVecDense(n, move)) == nil {
			return floats.MulTo(move, solved.RawVector().Data, scale)
		}
	}
	return make([]float64, n)
}
