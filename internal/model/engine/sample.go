package engine

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/spatialspline/ssrfit/internal/solver/ldl"
)

// Sample calls visit with each of several draws of (f − f̂)/σ from the Bayesian
// posterior. The slice is reused.
//
// A draw solves the normal equations for a right-hand side whose covariance is
// their own matrix: noise of covariance G + λP, and of N/λ in the penalty's rows.
func (q *Posterior) Sample(ctx context.Context, draws int, rng *rand.Rand, visit func(deviation []float64)) error {
	s := q.graph
	b, err := q.factored(ctx)
	if err != nil {
		return err
	}
	// G + λP is only semidefinite. A trace of ridge lets it be factorised, and the
	// nodes that it knows nothing of get no noise.
	ridged := slices.Clone(q.data)
	if q.direct != nil {
		addScaled(ridged, 1, q.direct)
	}
	silent := make([]bool, s.size())
	for i := range silent {
		e := s.diagonal(i)
		if silent[i] = i >= s.unknowns || s.fixed[i] || ridged[e] == 0; silent[i] {
			ridged[e] = 1
		}
		ridged[e] *= 1 + 1e-10
	}
	dataFactor, err := s.factorize(ctx, ridged)
	if err != nil {
		return err
	}
	massFactor, err := s.factorize(ctx, q.neg)
	if err != nil {
		return err
	}
	white, coloured := make([]float64, s.size()), make([]float64, s.size())
	noise := func(a []float64, factor *ldl.Factor) []float64 { // N(0, A), as A·N(0, A⁻¹).
		for i := range white {
			white[i] = rng.NormFloat64()
		}
		factor.Colour(white)
		s.multiply(coloured, a, white, s.size(), 1)
		return coloured
	}
	betaRoot := newBasis(q.sInverse, q.p, q.p, nil).lower

	const batch = 16
	g, f := make([]float64, s.size()*batch), make([]float64, s.size()*batch)
	beta, deviation := make([]float64, q.p), make([]float64, s.unknowns)
	for done := 0; done < draws; done += batch {
		if err := ctx.Err(); err != nil {
			return err
		}
		clear(f)
		for c := range batch {
			for i, v := range noise(q.neg, massFactor) {
				g[i*batch+c] = v
			}
			for i, v := range noise(ridged, dataFactor) {
				if !silent[i] {
					f[i*batch+c] = v
				}
			}
		}
		b.factor.Solve(g, f, batch)
		for c := range min(batch, draws-done) {
			clear(beta)
			for k := range beta {
				xi := rng.NormFloat64()
				for a := k; a < q.p; a++ {
					beta[a] += betaRoot[a*q.p+k] * xi
				}
			}
			for i := range deviation {
				deviation[i] = f[i*batch+c]
				for k, v := range beta {
					deviation[i] -= q.u[i*q.p+k] * v
				}
			}
			visit(deviation)
		}
	}
	return nil
}
