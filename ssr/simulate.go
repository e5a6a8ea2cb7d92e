package ssr

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/geometry/layout"
	"github.com/spatialspline/ssrfit/pde"
)

// Simulation holds draws of a Matérn field at some points.
type Simulation struct {
	Draws           [][]float64 // For each draw, its value at each point; NaN outside the domain.
	Outside         int         // How many points are outside it.
	Warnings, Notes []string
}

// SimulateOptions describe the draws of a simulation.
type SimulateOptions struct {
	Draws int // Zero means one.
	Seed  uint64
}

// maxSimulated bounds the draws times the points, to 4 GB.
const maxSimulated = 500_000_000

// Simulate draws a Matérn field of mean zero at a table's points. Of the options
// it reads those of the coordinates and the mesh, Order and Extend. By default
// the mesh's edges are at most a tenth of the range.
func Simulate(ctx context.Context, at *frame.Table, field pde.Matern, draws SimulateOptions, o Options) (*Simulation, error) {
	switch count := max(draws.Draws, 1); {
	case !(field.Range > 0) || math.IsInf(field.Range, 1):
		return nil, errorf(ErrOptions, "--range must be a positive number, not %g", field.Range)
	case !(field.SD > 0) || math.IsInf(field.SD, 1):
		return nil, errorf(ErrOptions, "--sd must be a positive number, not %g", field.SD)
	case draws.Draws < 0:
		return nil, errorf(ErrOptions, "--draws must be a positive number, not %d", draws.Draws)
	case at == nil || at.Len() == 0:
		return nil, errorf(ErrTooFewRows, "there are no points to simulate at")
	case count > maxSimulated/(at.Len()+3):
		return nil, errorf(ErrOptions, "%d draws at %d points are over the limit of %d values; run several seeds", count, at.Len(), maxSimulated)
	}
	o.Matern, o.Range = true, field.Range
	if err := o.Check(); err != nil {
		return nil, err
	}
	xName, yName, err := findCoordinates(at, o.X, o.Y)
	if err != nil {
		return nil, err
	}
	spec, err := o.layoutSpec(xName, yName, 0)
	if err != nil {
		return nil, err
	}
	spec.Default.Edge, spec.Default.Follow = field.Range/10, false // The points are not data.
	if spec.X, spec.Y, err = coordinates(at, xName, yName); err != nil {
		return nil, err
	}
	o.progress("meshing", 0, 0)
	remarks := layout.Remarks{Notes: at.Notes()}
	l, err := layout.Build(ctx, spec, &remarks)
	if err != nil {
		return nil, err
	}
	psi, outside := basisAt(l, spec.X, spec.Y, false)
	if len(outside) == at.Len() {
		return nil, tableErrorf(at, ErrOutside, "all %d points are outside the domain: %s", at.Len(), layout.Mismatch(layout.Extent(spec.X, spec.Y), l.Bounds()))
	}
	warnOfLongEdges(l, field.Range, &remarks)
	sampler, err := pde.NewMatern(ctx, l.Space, field)
	if err != nil {
		return nil, err
	}

	out := &Simulation{Draws: make([][]float64, max(draws.Draws, 1)), Outside: len(outside), Warnings: remarks.Warnings, Notes: remarks.Notes}
	rng, nodal := rand.New(rand.NewPCG(draws.Seed, 0)), make([]float64, l.Space.Len())
	for k := range out.Draws {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		o.progress("drawing", k, len(out.Draws))
		sampler.SampleTo(nodal, rng)
		out.Draws[k] = make([]float64, at.Len())
		psi.MulVecTo(out.Draws[k], false, nodal)
		for _, i := range outside {
			out.Draws[k][i] = math.NaN()
		}
	}
	return out, nil
}

// warnOfLongEdges warns if the mesh is too coarse for a Matérn field's range.
func warnOfLongEdges(l *layout.Layout, fieldRange float64, remarks *layout.Remarks) {
	if longest := l.Space.Mesh().Quality().MaxEdge; longest > fieldRange/5 {
		remarks.Warnf("the mesh's longest edge, %.4g%s, exceeds a fifth of the range, %.4g%[2]s, so the field's variance and correlation are only rough; give --max-edge %.3[4]g or less",
			longest, l.Units(), fieldRange, fieldRange/5.05)
	}
}
