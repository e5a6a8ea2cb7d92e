package estimate

import (
	"context"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/model/family"
)

// rounding is the width of the loss's corner, as a share of its scale. It makes
// the corner a quarter of a standard deviation wide at a normal median. Much less
// leaves too few rows in it to give a curvature, and much more biases the outer quantiles.
const rounding = 0.4

// rounded is a smoother whose loss is the pinball loss with its corner rounded off,
// which gives it the curvature that leverages and Laplace's approximation need.
type rounded struct {
	smoother
	exact *pinball
	// scale is τ(1 − τ) over the errors' density at the quantile: the variance of the
	// exact loss's slope over its expected curvature. With the loss over that as its
	// log likelihood, a posterior is as wide as the estimate's own distribution.
	scale float64
	// alone marks the rows that no others predict, such as the only one of a factor's level.
	alone []bool
}

// newRounded starts from the best constant, which no outlier moves.
func newRounded(ctx context.Context, s smoother, exact *pinball) (*rounded, error) {
	r := &rounded{smoother: s, exact: exact}
	r.theta = nil
	for _, p := range r.parameters {
		r.theta = append(r.theta, p.Value)
	}
	r.setScale(exact.typical)
	level := exact.problem.Reweight(slices.Repeat([]float64{exact.level}, len(exact.z)), exact.weights)
	flat, err := r.solver(0, 1).Solve(ctx, level, r.data.At(r.theta).Scaled(1/exact.curvature()))
	r.starts = []start{{r.theta[0], flat}}
	return r, err
}

func (r *rounded) setScale(scale float64) {
	r.scale, r.spec.Family = scale, family.SmoothPinball(r.exact.tau, rounding*scale)
	r.loss = &likelihood{Data: r.data, family: r.spec.Family, plain: r.exact.problem, observed: true}
}

// agree reports whether two estimates of a scale are too close to be worth telling
// apart. A tenth in λ is about a fortieth in edf.
func agree(a, b float64) bool { return math.Abs(math.Log(a/b)) < 0.1 }

// maxCalibrations stops a scale that cycles. One that falls does so by the factor
// of rounding each time, so this many take it down a hundred million times.
const maxCalibrations = 20

// calibrate finds the scale that the fit at the smoother's θ bears out.
func (r *rounded) calibrate(ctx context.Context) (h *heldOut, err error) {
	for range maxCalibrations {
		if h, err = r.holdOut(ctx); err != nil || agree(h.scale, r.scale) {
			break
		}
		r.setScale(h.scale)
	}
	return h, err
}

// restrict chooses the free parameters by REML, in turn with the scale.
func (r *rounded) restrict(ctx context.Context) (found *outcome, err error) {
	for range maxCalibrations {
		h, err := r.calibrate(ctx)
		if err != nil || found != nil && agree(h.dispersion, r.dispersion) {
			return found, err
		}
		r.dispersion = h.dispersion
		if found, err = r.descend(ctx, r.free()); err != nil {
			return nil, err
		}
	}
	return found, nil
}
