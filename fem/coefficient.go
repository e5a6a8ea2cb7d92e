package fem

import (
	"fmt"
	"math"

	"github.com/spatialspline/ssrfit/mesh"
)

// Func is a function on the plane.
type Func func(mesh.Point) float64

// Constant returns the function that is v everywhere.
func Constant(v float64) Func { return func(mesh.Point) float64 { return v } }

// Tensor is a symmetric 2×2 matrix.
type Tensor struct{ XX, XY, YY float64 }

// Isotropic returns the tensor field a·I, for a scalar diffusion coefficient.
func Isotropic(a Func) func(mesh.Point) Tensor {
	return func(p mesh.Point) Tensor {
		v := a(p)
		return Tensor{XX: v, YY: v}
	}
}

func (a Tensor) times(v vector) vector {
	return vector{a.XX*v.x + a.XY*v.y, a.XY*v.x + a.YY*v.y}
}

// CoefficientError reports a function that has an unusable value somewhere.
type CoefficientError struct {
	Name    string     // Which function: "diffusion", "advection", "reaction", "forcing" or "boundary value".
	At      mesh.Point // Where it was evaluated.
	Value   string     // What it gave.
	Problem string     // What is wrong with that, such as "not finite".
}

func (e *CoefficientError) Error() string {
	return fmt.Sprintf("the %s is %s at (%.10g, %.10g), which is %s", e.Name, e.Value, e.At.X, e.At.Y, e.Problem)
}

const notFinite = "not finite"

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// evaluate returns f(p), or 0 if f is nil.
func evaluate(name string, f Func, p mesh.Point) (float64, error) {
	if f == nil {
		return 0, nil
	}
	v := f(p)
	if !finite(v) {
		return 0, &CoefficientError{name, p, fmt.Sprint(v), notFinite}
	}
	return v, nil
}

// diffusionAt returns a(p), or the identity if a is nil.
func diffusionAt(a func(mesh.Point) Tensor, p mesh.Point) (Tensor, error) {
	if a == nil {
		return Tensor{XX: 1, YY: 1}, nil
	}
	v := a(p)
	if !finite(v.XX) || !finite(v.XY) || !finite(v.YY) {
		return v, diffusionError(v, p, notFinite)
	}
	return v, nil
}

// positiveDefinite tests the pivots, which cannot underflow as a determinant can.
func (a Tensor) positiveDefinite() bool { return a.XX > 0 && a.YY > a.XY/a.XX*a.XY }

func diffusionError(a Tensor, p mesh.Point, problem string) error {
	return &CoefficientError{"diffusion", p, fmt.Sprintf("[%.6g %.6g; %.6[2]g %.6g]", a.XX, a.XY, a.YY), problem}
}
