package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/family"
)

// heldOut describes a fit by the residual that each row has when it is left out.
// Unlike the fit's own residuals, these do not vanish as it starts to interpolate.
type heldOut struct {
	lambda float64
	// For each row, the exact loss of that residual, and its reach: how far its pull
	// moves the fit, which is far where the other rows leave the fit uncertain.
	losses, reaches   []float64
	loss, optimism    float64 // The total loss, and how far that is above the fit's own.
	edf, firstEDF     float64 // The model's, and the penalised part of its first term's.
	scale, dispersion float64 // What the residuals show these to be.
}

// holdOut fits at the smoother's θ. One Newton step from that fit stands for the
// fit without each row, as in Rahnama Rad and Maleki (2020).
func (r *rounded) holdOut(ctx context.Context) (*heldOut, error) {
	defer r.progress(1)
	n, solver, tau := len(r.data.Y), r.solver(0, 1), r.exact.tau
	l := &likelihood{Data: r.data, family: r.steadied(), plain: r.exact.problem, observed: true}
	l.enough = r.scale * r.data.totalWeight() / float64(n) // What one degree of freedom costs.
	fit, err := l.minimise(ctx, solver, r.data.At(r.theta), r.nearest(r.theta[0]))
	if err != nil {
		return nil, err
	}
	r.starts = []start{{r.theta[0], fit.Solution}}
	h := &heldOut{lambda: r.theta[0], losses: make([]float64, n), reaches: make([]float64, n)}
	if h.edf, err = solver.EDF(ctx); err != nil {
		return nil, err
	}
	penalised, err := solver.TermEDF(ctx)
	if err != nil {
		return nil, err
	}
	h.firstEDF = penalised[0]

	const accuracy = 1e-7 // A leverage is not known more closely.
	leverages, residuals := solver.Leverages(), r.exact.residuals(fit.Solution)
	for _, leverage := range leverages[len(r.alone):] { // The first fit is too smooth to interpolate any other row.
		r.alone = append(r.alone, leverage > 1-accuracy)
	}
	var density, weighted float64 // Summed by reach.
	for i, own := range residuals {
		if r.alone[i] {
			continue
		}
		score, curvature := l.family.Newton(own, 0)
		reach := leverages[i] / max(1-leverages[i], accuracy) / l.floored(score, curvature)
		residuals[i] += reach * score
		h.losses[i], h.reaches[i] = family.Pinball(tau, residuals[i]), reach
		d := r.data.Weight(i)
		h.loss, h.optimism = h.loss+d*h.losses[i], h.optimism+d*(h.losses[i]-family.Pinball(tau, own))
		_, curvature = r.spec.Family.Newton(residuals[i], 0)
		density, weighted = density+2*curvature*reach, weighted+d*reach
	}
	reach := floats.Sum(h.reaches)
	h.scale = max(tau*(1-tau)*reach/density, r.exact.leastScale(residuals))
	h.dispersion = h.scale / 2 * weighted / reach
	return h, nil
}

// steadied returns the rounded loss with a curvature of at least a share of its secant's.
// A fit that lies between a few rows has no curvature from them, so a Newton step would
// carry it far past the next, where the loss stops it.
func (r *rounded) steadied() *family.Family {
	const share = 0.1 // It bounds such a step, and adds little where rows are many.
	f, newton := *r.spec.Family, r.spec.Family.Newton
	f.Newton = func(y, eta float64) (float64, float64) {
		score, curvature := newton(y, eta)
		return score, max(curvature, share*math.Abs(score)/(math.Abs(y-eta)+r.scale))
	}
	return &f
}

// walk fits from the smoothest first λ to the rough ones, and the scale follows. It
// returns the fits, and the one of least loss. It does not stop at the first minimum:
// a fit must be rough to reach a narrow peak, whose rows pull no harder than any others.
func (r *rounded) walk(ctx context.Context) (fits []*heldOut, best *heldOut, err error) {
	first := r.parameters[0]
	r.theta[0] = first.Flat
	h, err := r.calibrate(ctx)
	for ; err == nil && h.firstEDF > 0.1 && r.theta[0] < first.Max; h, err = r.calibrate(ctx) {
		r.theta[0] *= 10 // A long, thin domain is not yet at its smoothest.
	}
	if err != nil {
		return nil, nil, err
	}
	capacity := float64(min(len(r.data.Y), r.data.Blocks()[0].Free()))
	least := first.Min * min(1, r.exact.typical/r.exact.mean) // A peak can dwarf the typical response.
	idle := 0                                                 // Steps since the last gain that mattered.
	for best = h; err == nil; h, err = r.holdOut(ctx) {
		if idle++; h.loss < best.loss-h.dispersion {
			idle = 0
		}
		if fits = append(fits, h); h.loss < best.loss {
			best = h
		}
		// The optimism only grows, and no loss is below it. And a fit that has used half
		// its freedom, and gains nothing by more, has no peak left to find.
		if h.optimism > best.loss || h.firstEDF > capacity/2 && idle > 1 || r.theta[0] < least {
			break
		}
		// A step adds about a third to edf, and a very smooth fit can take two.
		if r.theta[0] /= math.E; h.firstEDF < 2 {
			r.theta[0] /= math.E
		}
		r.setScale(h.scale)
	}
	return fits, best, ctx.Err() // Any other failure only ends the walk.
}

// crossValidate chooses the first λ by the loss of rows that are left out, and returns
// its score too.
//
// A row's expected loss rises by the square of the fit's error times the density there,
// so the plain mean would make little of missing a peak, where no row is near the fit.
// Each row therefore counts by its reach, which grows as that density falls.
func (r *rounded) crossValidate(ctx context.Context) (*inference.Selection, float64, error) {
	fits, best, err := r.walk(ctx)
	if err != nil {
		return nil, 0, err
	}
	weights := make([]float64, len(best.reaches))
	for i, reach := range best.reaches {
		// Reach tells of the first term only as far as that has the model's freedom.
		d := r.data.Weight(i)
		weights[i] = d * math.Pow(reach/d, max(0, best.firstEDF/best.edf))
	}
	var curve []inference.CurvePoint
	for _, h := range slices.Backward(fits) {
		// The exact fit's variance costs dispersion·edf, of which rounding hides its share.
		hidden := rounding * h.dispersion * h.edf / r.data.totalWeight()
		score := floats.Dot(weights, h.losses)/floats.Sum(weights) + hidden
		curve = append(curve, inference.CurvePoint{Lambda: h.lambda, Score: score, EDF: h.edf})
	}
	selection, score := lowest(curve)
	r.theta[0] = selection.Lambda
	return selection, score, nil
}

// lowest returns the minimum of a curve, by a parabola in log λ, and its score.
func lowest(curve []inference.CurvePoint) (*inference.Selection, float64) {
	i := 0
	for k, p := range curve {
		if p.Score <= curve[i].Score {
			i = k
		}
	}
	at := curve[i]
	out := &inference.Selection{Lambda: at.Lambda, Criterion: inference.GCV, Name: "LOOCV", Curve: curve}
	switch i {
	case len(curve) - 1:
		out.End = inference.Smoothest
	case 0:
		out.End = inference.Roughest
	default:
		left, right := math.Log(curve[i-1].Lambda/at.Lambda), math.Log(curve[i+1].Lambda/at.Lambda)
		fall, rise := (curve[i-1].Score-at.Score)/left, (curve[i+1].Score-at.Score)/right
		bend := (rise - fall) / (right - left)
		x := (right - rise/bend) / 2
		out.Lambda, at.Score = at.Lambda*math.Exp(x), at.Score-bend*x*x
	}
	return out, at.Score
}
