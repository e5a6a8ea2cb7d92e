package pde

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spatialspline/ssrfit/fem"
)

const maxSmoothness = 3

// Matern describes a field whose covariance over the whole plane would be
//
//	σ² 2^(1−ν)/Γ(ν) (κd)^ν K_ν(κd)
//
// at a distance d, where K_ν is the modified Bessel function of the second kind.
type Matern struct {
	// Range is √(8ν)/κ, the distance at which the correlation is about 0.14.
	Range float64
	// SD is σ. Within half a range of the boundary the field's deviation is
	// larger: by √2 on a straight edge, and by 2 in a square corner.
	SD float64
	// Smoothness is ν: 1, 2 or 3. Zero means 1.
	Smoothness int
}

func (m Matern) nu() int {
	if m.Smoothness == 0 {
		return 1
	}
	return m.Smoothness
}

func (m Matern) kappa() float64 { return math.Sqrt(8*float64(m.nu())) / m.Range }

func (m Matern) check() error {
	switch {
	case !positive(m.Range):
		return fmt.Errorf("%w: the range is %g, but must be positive and finite", ErrParameter, m.Range)
	case !positive(m.SD):
		return fmt.Errorf("%w: the standard deviation is %g, but must be positive and finite", ErrParameter, m.SD)
	case m.nu() < 1 || m.nu() > maxSmoothness:
		return fmt.Errorf("%w: the smoothness is %d, but must be 1, 2 or 3", ErrParameter, m.Smoothness)
	}
	return nil
}

// NewMatern returns the Matérn field m on a space of linear or bubble elements.
// To resolve it, the mesh's edges should be no longer than a fifth of the range.
func NewMatern(ctx context.Context, s *fem.Space, m Matern) (*Field, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	// On the plane, the covariance (1 − Δ/κ²)^−(ν+1) has the variance κ²/(4πν).
	kappa2 := m.kappa() * m.kappa()
	scale := m.SD * m.SD * 4 * math.Pi * float64(m.nu()) / kappa2
	if !positive(scale) || !positive(1/scale) {
		return nil, fmt.Errorf("%w: a range of %g with a standard deviation of %g is beyond floating-point numbers; change the units",
			ErrParameter, m.Range, m.SD)
	}
	f, err := newField(ctx, s, []float64{1, 1 / kappa2}, m.nu(), scale)
	if errors.Is(err, ErrSingular) {
		return nil, fmt.Errorf("%w: a range of %g is too long for working precision on a mesh that spans %v; check its units",
			err, m.Range, s.Mesh().Bounds())
	}
	return f, err
}

// Covariance returns the covariance at a distance, as it is with no boundary and
// no mesh. It is NaN if [NewMatern] would refuse the parameters.
func (m Matern) Covariance(distance float64) float64 {
	x, nu := m.kappa()*math.Abs(distance), float64(m.nu())
	switch {
	case m.check() != nil || math.IsNaN(x):
		return math.NaN()
	case x < 1e-9:
		return m.SD * m.SD
	case x > 800:
		return 0
	}
	return m.SD * m.SD * 2 * math.Pow(x/2, nu) / math.Gamma(nu) * besselK(nu, x)
}

// besselK returns K_ν(x) = ∫₀^∞ exp(−x cosh t) cosh νt dt. The integrand is even
// and analytic, so the trapezoidal rule converges geometrically.
func besselK(nu, x float64) float64 {
	step, sum := 0.2/math.Sqrt(1+x/8), 0.5
	for t := step; x*(math.Cosh(t)-1) < 60; t += step {
		sum += math.Exp(-x*(math.Cosh(t)-1)) * math.Cosh(nu*t)
	}
	return step * sum * math.Exp(-x)
}
