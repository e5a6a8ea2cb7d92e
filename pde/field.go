package pde

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/internal/solver/ldl"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/sparse"
)

// ErrParameter marks parameters that define no field.
var ErrParameter = errors.New("bad parameter")

// Field is a Gaussian random function of a space, with mean zero.
// It is safe for concurrent use.
type Field struct {
	space  *fem.Space
	lumped []float64 // C̃

	// The covariance of the nodal values is scale·(A⁻¹C̃)ᵖA⁻¹, where A is the base
	// and p the power. Only A is factorised: the condition number of the
	// precision is that of A to the power p + 1.
	base    *sparse.Matrix
	power   int
	scale   float64
	pattern *ldl.Pattern
	factor  *ldl.Factor

	mutex sync.Mutex
	local *sparse.Matrix // the covariance on the pattern of A, once it is known
}

// NewField returns the field of the polynomial P(μ) = p[0] + p[1]μ + p[2]μ² + …,
// which must be positive for μ ≥ 0. The space must have linear or bubble elements.
//
// It factorises the precision itself, and returns [ErrSingular] if rounding
// would spoil that, as it does when the degree is high and the field is smooth
// over many edges. [NewMatern] avoids this limit.
func NewField(ctx context.Context, s *fem.Space, p []float64) (*Field, error) {
	if sum := floats.Norm(p, 1); len(p) == 0 || !positive(p[0]) || !positive(sum) {
		return nil, fmt.Errorf("%w: the polynomial's coefficients are %v, but must be finite, and the first positive", ErrParameter, p)
	}
	f, err := newField(ctx, s, p, 0, 1)
	if errors.Is(err, ErrSingular) {
		return nil, fmt.Errorf("%w: the polynomial with coefficients %v is not positive on the mesh's spectrum, "+
			"or is too ill-conditioned there; lower its degree, or coarsen the mesh", err, p)
	}
	return f, err
}

func positive(x float64) bool { return x > 0 && !math.IsInf(x, 0) }

// newField returns the field whose base is A = C̃ P(C̃⁻¹R1).
func newField(ctx context.Context, s *fem.Space, p []float64, power int, scale float64) (*Field, error) {
	lumped, err := s.LumpedMass()
	if err != nil {
		return nil, err
	}
	f := &Field{space: s, lumped: lumped, power: power, scale: scale}
	f.base = f.polynomial(p)
	f.pattern, f.factor, err = factorize(ctx, f.base)
	if isPivotError(err) {
		return nil, ErrSingular
	}
	if err != nil {
		return nil, err
	}

	// Rounding does most harm to the smoothest mode, where the truth is known:
	// R1·1 = 0, so A·1 = p₀C̃·1.
	ones := slices.Clone(lumped)
	f.factor.Solve(ones, 1)
	if slices.ContainsFunc(ones, func(v float64) bool { return !(math.Abs(p[0]*v-1) < tolerance) }) {
		return nil, ErrSingular
	}
	return f, nil
}

// polynomial returns C̃ P(C̃⁻¹R1), by Horner's rule. Its pattern includes R1's.
func (f *Field) polynomial(p []float64) *sparse.Matrix {
	if len(p) == 1 {
		p = []float64{p[0], 0}
	}
	mass, stiffness, degree := sparse.Diagonal(f.lumped), f.space.Stiffness(), len(p)-1
	sum := sparse.Sum(p[degree], stiffness, p[degree-1], mass)
	for _, coefficient := range slices.Backward(p[:degree-1]) {
		sum = sparse.Sum(1, f.chain(sum, stiffness), coefficient, mass)
	}
	return sum
}

// chain returns A C̃⁻¹ B, which must be symmetric, and is made so to the last bit.
func (f *Field) chain(a, b *sparse.Matrix) *sparse.Matrix {
	inverse := make([]float64, len(f.lumped))
	for i, c := range f.lumped {
		inverse[i] = 1 / c
	}
	product := sparse.Product(a, sparse.Product(sparse.Diagonal(inverse), b))
	return sparse.Sum(0.5, product, 0.5, product.Transpose())
}

// Precision returns Q, the inverse of the covariance of the nodal values.
func (f *Field) Precision() *sparse.Matrix {
	q := sparse.Sum(1/f.scale, f.base, 0, f.base)
	for range f.power {
		q = f.chain(q, f.base)
	}
	return q
}

// smooth overwrites x with (A⁻¹C̃)ⁿx.
func (f *Field) smooth(x []float64, n int) {
	for range n {
		floats.Mul(x, f.lumped)
		f.factor.Solve(x, 1)
	}
}

// SampleTo writes the nodal values of one draw to dst, whose length must be the
// number of nodes. It takes that many normal deviates from rng.
func (f *Field) SampleTo(dst []float64, rng *rand.Rand) {
	if len(dst) != len(f.lumped) {
		panic("pde: the length of dst is not the number of nodes")
	}
	sd := math.Sqrt(f.scale)
	for i := range dst {
		dst[i] = sd * rng.NormFloat64()
	}
	// Start from the covariance A⁻¹ or C̃⁻¹. Each smoothing adds 2 to the power.
	if f.power%2 == 0 {
		f.factor.Colour(dst)
	} else {
		for i, c := range f.lumped {
			dst[i] /= math.Sqrt(c)
		}
	}
	f.smooth(dst, (f.power+1)/2)
}

// Covariance returns the covariance of the field at loc with the field at each
// node. These are the nodal values of its covariance with every other point.
func (f *Field) Covariance(loc mesh.Location) []float64 {
	x := make([]float64, len(f.lumped))
	nodes, psi := f.space.BasisTo(nil, loc)
	for a, i := range nodes {
		x[i] = f.scale * psi[a]
	}
	f.factor.Solve(x, 1)
	f.smooth(x, f.power)
	return x
}
