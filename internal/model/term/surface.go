package term

import (
	"math"

	"gonum.org/v1/gonum/num/dual"

	"github.com/spatialspline/ssrfit/internal/lazy"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/sparse"
)

// The names of a surface's shape parameters.
const (
	Range   = "range"
	Tension = "tension length"
	// The anisotropy is A = exp([a b; b −a]), whose determinant is 1.
	AnisotropyA = "anisotropy a"
	AnisotropyB = "anisotropy b"
)

// Matrix is a matrix that depends linearly on the anisotropy A.
type Matrix struct {
	Isotropic *sparse.Matrix
	// Slopes are its derivatives in A11, A12 and A22, or nil if A is not estimated.
	Slopes []*sparse.Matrix
}

// Field describes a surface by the matrices of its mesh. Its penalty is
//
//	λ[(Bf − u)ᵀR0⁻¹(Bf − u) + fᵀR1f/L²]
//
// where the second part is the tension. A Matérn field of range r has 8R0/r² added
// to B instead. All the matrices lie within the pattern of B.
type Field struct {
	Mass     *sparse.Matrix // R0.
	Operator Matrix         // B.
	// Diffusive says that B is R1 itself, with no advection, reaction or boundary term.
	Diffusive bool
	Stiffness *Matrix // R1, if there is tension.
	Matern    bool

	U      []float64 // Nil means zero.
	Fixed  []int32
	Values []float64

	Lambda, Length float64 // λ, and L or r. Zero leaves it to the search.
	// Flat is the λ, for each unit of weight, that nearly flattens the surface.
	Flat        float64
	Area, Width float64 // Of the domain.
	Spacing     float64 // Of the nodes, where they are close.
}

// Surface is a field as a term. It is safe for concurrent use.
type Surface struct {
	Field
	block      engine.Block
	logDetMass lazy.Value[float64]
	constant   lazy.Value[*engine.Prior] // The prior, if there is no shape parameter.
}

// NewSurface returns the term of a field.
func NewSurface(f Field) *Surface {
	s := &Surface{Field: f}
	b := &s.block
	b.Pattern, b.U, b.Fixed, b.Values, b.Modes = f.Operator.Isotropic, f.U, f.Fixed, f.Values, splineModes
	b.Size, _ = b.Pattern.Dims()
	add := func(slot engine.Slot, matrices ...*sparse.Matrix) {
		for _, m := range matrices {
			b.Pieces = append(b.Pieces, engine.Piece{Slot: slot, Matrix: m})
		}
	}
	add(engine.Mass, f.Mass)
	add(engine.Operator, f.Operator.Isotropic)
	add(engine.Operator, f.Operator.Slopes...)
	operator := f.Operator.Isotropic
	switch {
	case f.Matern:
		add(engine.Operator, f.Mass)
		operator = sparse.Sum(1, operator, 1/(f.Spacing*f.Spacing), f.Mass)
	case f.Stiffness != nil:
		add(engine.Direct, f.Stiffness.Isotropic)
		add(engine.Direct, f.Stiffness.Slopes...)
	}
	if s.hasLength() {
		b.Shapes++
	}
	if s.anisotropic() {
		b.Shapes += 2
	}
	b.FindLevels(operator)
	return s
}

func (s *Surface) hasLength() bool   { return s.Matern || s.Stiffness != nil }
func (s *Surface) anisotropic() bool { return s.Operator.Slopes != nil }

// Block returns the surface's structure.
func (s *Surface) Block() *engine.Block { return &s.block }

// Part returns the number of the part that holds a node, among the parts whose level
// the penalty leaves free, or −1 if the penalty sets it.
func (s *Surface) Part(node int32) int { return int(s.block.Level[node]) }

// maxStretch bounds a and b. It is a ratio of ranges of 30, beyond which the triangles
// of an ordinary mesh are slivers to the stretched operator, and stiffen it.
const maxStretch = 3.4

// Parameters returns λ, then any range or tension length, then any anisotropy.
func (s *Surface) Parameters(support engine.Support) []engine.Parameter {
	// Counting the Laplacian's eigenvalues gives edf = √(flat/λ)/8. A search that
	// starts too rough comes back in fewer steps than one that starts too smooth.
	flat, edf := support.Weight*s.Flat, max(1, min(1.5*math.Sqrt(support.Rows), support.Rows/6, float64(s.block.Free())/3))
	// The smoothest mode is half a wave across the domain.
	area, longest := s.Area, s.Width/math.Pi
	aspect := longest * longest / area
	knee := flat * aspect * aspect
	parameters := []engine.Parameter{smoothing(s.Lambda, flat/(64*edf*edf), flat*math.Exp(-40), knee, knee)}
	parameters[0].Flat = flat // The scan is centred on it.
	if s.hasLength() {
		// Far below the nodes' spacing, the penalty under tension is the gradient's alone.
		length, power, unit := scale(Tension, s.Length, s.Width/10, s.Spacing/100, 10*s.Width), 1.0, 1.0
		if s.Matern {
			length, power, unit = scale(Range, s.Length, max(s.Width/4, s.Spacing), s.Spacing, 10*s.Width), 2, math.Sqrt(8)
		}
		length.Axis = func(edf float64) engine.Axis {
			// The modes that the data resolve fill a disc of wavenumbers up to √(4π·edf/area),
			// and a typical one is at half its area. Some tell a little at four times that.
			resolved := 1 / math.Sqrt(1/(longest*longest)+2*math.Pi*edf/area)
			return lengthAxis(power, unit*resolved/4, unit*resolved, unit*longest)
		}
		if parameters = append(parameters, length); s.Lambda == 0 {
			parameters[0].Value /= length.Axis(edf).Stiffening(length.Value)
		}
	}
	if s.anisotropic() {
		parameters = append(parameters, linear(AnisotropyA, maxStretch, 2), linear(AnisotropyB, maxStretch, 2))
	}
	return parameters
}

// Weights returns the multipliers of the pieces, in the order that NewSurface gave them.
func (s *Surface) Weights(shape []dual.Number) []dual.Number {
	one := dual.Number{Real: 1}
	operator := []dual.Number{one}
	if s.anisotropic() {
		operator = append(operator, stretch(shape[len(shape)-2], shape[len(shape)-1])...)
	}
	weights := append([]dual.Number{one}, operator...)
	switch {
	case s.Matern:
		weights = append(weights, dual.Scale(8, inverseSquare(shape[0])))
	case s.Stiffness != nil:
		for _, w := range operator {
			weights = append(weights, dual.Mul(w, inverseSquare(shape[0])))
		}
	}
	return weights
}

func inverseSquare(x dual.Number) dual.Number { return dual.Inv(dual.Mul(x, x)) }

// stretch returns the entries 11, 12 and 22 of exp([a b; b −a]) − I. With r² = a² + b²,
// the exponential is cosh r·I + (sinh r/r)·[a b; b −a]. Series in r² have no kink at zero.
func stretch(a, b dual.Number) []dual.Number {
	square := dual.Add(dual.Mul(a, a), dual.Mul(b, b))
	var coshLess1 dual.Number
	sinhOverR, term := dual.Number{Real: 1}, dual.Number{Real: 1}
	for k := 2.0; k < 60; k += 2 {
		term = dual.Scale(1/k, dual.Mul(term, square))
		coshLess1 = dual.Add(coshLess1, term)
		term = dual.Scale(1/(k+1), term)
		sinhOverR = dual.Add(sinhOverR, term)
	}
	return []dual.Number{dual.Add(coshLess1, dual.Mul(sinhOverR, a)), dual.Mul(sinhOverR, b), dual.Sub(coshLess1, dual.Mul(sinhOverR, a))}
}

// Ellipse returns the ratio of the longest range to the shortest under an anisotropy,
// and the direction of the longest, in degrees anticlockwise from x, below 180.
func Ellipse(a, b float64) (ratio, degrees float64) {
	return math.Exp(math.Hypot(a, b)), math.Mod(math.Atan2(b, a)*90/math.Pi+180, 180)
}
