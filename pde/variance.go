package pde

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/sparse"
)

// Variances returns the variance of the field at each node.
//
// Nothing is sampled. The first call of this or [Field.VariancesAt] costs one
// selected inversion, or 3ν + 1 for a Matérn field; later calls reuse the result.
func (f *Field) Variances(ctx context.Context) ([]float64, error) {
	local, err := f.localCovariance(ctx)
	if err != nil {
		return nil, err
	}
	variances := make([]float64, len(f.lumped))
	for i := range variances {
		variances[i] = local.At(i, i)
	}
	return variances, nil
}

// VariancesAt returns the variance of the field at each location. That is not
// the interpolant of [Field.Variances]: between nodes the field is an average.
func (f *Field) VariancesAt(ctx context.Context, locations []mesh.Location) ([]float64, error) {
	local, err := f.localCovariance(ctx)
	if err != nil {
		return nil, err
	}
	variances := make([]float64, len(locations))
	var buffer [7]float64
	for k, loc := range locations {
		nodes, psi := f.space.BasisTo(buffer[:0], loc)
		for a, i := range nodes {
			for b, j := range nodes {
				variances[k] += psi[a] * local.At(int(i), int(j)) * psi[b]
			}
		}
	}
	return variances, nil
}

// localCovariance returns the covariance of each pair of nodes that A joins.
//
// Selected inversion of the precision would lose every digit on a fine mesh.
// But (A⁻¹C̃)ᵖA⁻¹ is the coefficient of tᵖ in the series of (A − tC̃)⁻¹, so it
// follows by central differences from inverses no worse conditioned than A's.
// The series converges for |t| < 1, since a Matérn field has A = C̃ + R1/κ².
func (f *Field) localCovariance(ctx context.Context) (*sparse.Matrix, error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.local != nil {
		return f.local, nil
	}
	mass, sum := sparse.Diagonal(f.lumped), make([]float64, f.base.NNZ())
	shifts := stencil(f.power)
	for k, t := range shifts {
		factor := f.factor
		if t != 0 {
			_, _, shifted := sparse.Sum(1, f.base, -t, mass).Raw()
			var err error
			if factor, err = f.pattern.Factorize(ctx, shifted); err != nil {
				return nil, err
			}
		}
		inverse, err := factor.Inverse(ctx)
		if err != nil {
			return nil, err
		}
		floats.AddScaled(sum, f.scale*lagrange(shifts, k)[f.power], inverse)
	}
	start, index, _ := f.base.Raw()
	f.local = sparse.New(len(f.lumped), len(f.lumped), start, index, sum)
	return f.local, nil
}

// stencil returns points from which the coefficient of tᵖ follows to order
// 2p + 2. Each spacing is about the widest that keeps the truncation error
// below 1e-8, since narrower ones magnify rounding.
func stencil(p int) []float64 {
	spacing := [maxSmoothness + 1]float64{0, 0.01, 0.024, 0.036}[p]
	points := make([]float64, 3*p+1)
	for k := range points {
		points[k] = spacing * (float64(k) - 1.5*float64(p))
	}
	return points
}

// lagrange returns the coefficients, from the constant up, of the polynomial
// that is 1 at points[k] and 0 at the others.
func lagrange(points []float64, k int) []float64 {
	c := make([]float64, len(points))
	c[0] = 1
	for j, root := range points {
		if j == k {
			continue
		}
		lower := 0.0
		for n := range c {
			c[n], lower = (lower-root*c[n])/(points[k]-root), c[n]
		}
	}
	return c
}
