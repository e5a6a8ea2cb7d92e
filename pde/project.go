package pde

import (
	"context"

	"github.com/spatialspline/ssrfit/fem"
)

// Project returns the nodal values m of the function of s that is nearest to f
// in L², by solving R0·m = ∫fψ. Unlike interpolation, that keeps the integral of
// f, and makes sense where f jumps.
func Project(ctx context.Context, s *fem.Space, f fem.Func) ([]float64, error) {
	m, err := s.Load(f)
	if err != nil {
		return nil, err
	}
	_, factor, err := factorize(ctx, s.Mass())
	if err != nil {
		return nil, err
	}
	factor.Solve(m, 1)
	return m, nil
}
