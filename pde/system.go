package pde

import (
	"context"

	"github.com/spatialspline/ssrfit/internal/solver/ldl"
	"github.com/spatialspline/ssrfit/sparse"
)

// factorize analyses and factorises a symmetric positive definite matrix.
func factorize(ctx context.Context, m *sparse.Matrix) (*ldl.Pattern, *ldl.Factor, error) {
	start, index, value := m.Raw()
	pattern, err := ldl.Analyze(ctx, ldl.Graph{Start: start, Index: index}, ldl.Hints{})
	if err != nil {
		return nil, nil, err
	}
	factor, err := pattern.Factorize(ctx, value)
	return pattern, factor, err
}
