package estimate

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/spatialspline/ssrfit/internal/model/engine"
)

// leastSquares is the Gaussian loss, whose weights never change.
type leastSquares struct {
	problem    *engine.Problem
	z, weights []float64
}

func newLeastSquares(data *Data) (*leastSquares, error) {
	z := data.Y
	if data.Offset != nil {
		z = floats.SubTo(make([]float64, len(z)), z, data.Offset)
	}
	problem, err := data.Pose(z, data.Weights)
	return &leastSquares{problem, z, data.Weights}, err
}

func (l *leastSquares) minimise(ctx context.Context, solver *engine.Solver, q *engine.Penalty, _ *engine.Solution) (*fit, error) {
	solution, err := solver.Solve(ctx, l.problem, q)
	if err != nil {
		return nil, err
	}
	return &fit{Solution: solution, working: working{l.problem, solution}, deviance: solution.RSS}, nil
}

func (l *leastSquares) null() float64 {
	total := float64(len(l.z))
	if l.weights != nil {
		total = floats.Sum(l.weights)
	}
	return total * stat.PopVariance(l.z, l.weights)
}
