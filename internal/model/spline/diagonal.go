package spline

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A space is a family of splines, on its way to a Demmler–Reinsch basis.
type space struct {
	rows sample
	// null spans the unpenalised curves, orthonormally over the rows, with the
	// constant first.
	null []Curve
	// project subtracts from a curve its least-squares fit by those.
	project func(*Curve)
	// rough spans the rest, orthonormally in ∫f″g″. Rotations and project both
	// keep that so, which is why the penalty is exact whatever the rows are.
	rough []Curve
	// floor is the least scale of a curve, as a part of its largest value at a
	// knot. A curve that the rows do not see must not be scaled up to infinity.
	floor float64
}

const (
	// tolerance is the mean product below which two columns count as orthogonal.
	tolerance = 1e-9
	// maxSweeps is far more than convergence takes. It ends the rotations when
	// rounding keeps the products above the tolerance.
	maxSweeps = 40
)

// complete gives b its curves.
func (s *space) complete(b *Basis, centred bool) (*Basis, error) {
	for range maxSweeps {
		if !s.sweep() {
			break
		}
	}
	representable := true
	for c := range s.rough {
		g := &s.rough[c]
		s.project(g)
		a := 1 / s.scaleOf(g, s.rows.rms(g))
		g.scale(a)
		g.Penalty = a * a
		representable = representable && g.Penalty >= 0x1p-1022 // not subnormal
	}
	slices.SortStableFunc(s.rough, func(f, g Curve) int { return cmp.Compare(f.Penalty, g.Penalty) })
	if b.Curves = slices.Concat(s.null, s.rough); centred {
		b.Curves = b.Curves[1:]
	}
	if !representable || b.Check() != nil {
		return nil, fmt.Errorf("the spline's penalty cannot be computed for knots from %g to %g; rescale its variable", b.Start+b.Knots[0], b.Start+slices.Max(b.Knots))
	}
	return b, nil
}

// scaleOf returns what g is to be divided by, given its root mean square.
func (s *space) scaleOf(g *Curve, rms float64) float64 {
	return max(rms, s.floor*floats.Norm(g.Values, math.Inf(1)))
}

// sweep rotates each pair of rough curves until they are orthogonal over the
// rows, in O(k³) time, and reports whether any pair needed it. This is the
// one-sided Jacobi SVD. The usual SVD is accurate only relative to the largest
// singular value, and uneven knots spread them over many powers of ten.
func (s *space) sweep() (rotated bool) {
	m := len(s.rough)
	images, squares, scales := make([][]float64, m), make([]float64, m), make([]float64, m)
	measure := func(c int) {
		squares[c] = floats.Dot(images[c], images[c])
		scales[c] = s.scaleOf(&s.rough[c], math.Sqrt(squares[c]))
	}
	for c := range s.rough {
		// Starting afresh from the curves corrects the last sweep's rounding.
		s.project(&s.rough[c])
		images[c] = s.rows.image(&s.rough[c])
		measure(c)
	}
	for p := range m {
		for q := p + 1; q < m; q++ {
			product := floats.Dot(images[p], images[q])
			if !(math.Abs(product) > tolerance*scales[p]*scales[q]) {
				continue
			}
			// The tangent is the smaller root of t² + 2ζt = 1.
			zeta := (squares[q] - squares[p]) / (2 * product)
			tan := math.Copysign(1, zeta) / (math.Abs(zeta) + math.Hypot(1, zeta))
			cos := 1 / math.Hypot(1, tan)
			f, g, sin := &s.rough[p], &s.rough[q], cos*tan
			rotate(images[p], images[q], cos, sin)
			rotate(f.Values, g.Values, cos, sin)
			rotate(f.Curvatures, g.Curvatures, cos, sin)
			rotate(f.Slopes[:], g.Slopes[:], cos, sin)
			measure(p)
			measure(q)
			rotated = true
		}
	}
	return rotated
}
