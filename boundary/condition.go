package boundary

import (
	"fmt"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/mesh"
)

// Condition is a boundary condition and the stretch on which it holds: the
// whole boundary, until [Condition.Where], [Condition.Along] or
// [Condition.Within] narrows it. If several do, an edge must satisfy them all.
// The zero Condition is Neumann(nil).
type Condition struct {
	kind   kind
	gamma  float64
	value  fem.Func
	places []place
	label  string
}

type kind int

const (
	neumann kind = iota
	dirichlet
	robin
)

// Dirichlet returns the condition f = value. A nil value means zero.
func Dirichlet(value fem.Func) Condition { return Condition{kind: dirichlet, value: value} }

// Neumann returns the condition ∂νf = flux. A nil flux means zero.
func Neumann(flux fem.Func) Condition { return Condition{kind: neumann, value: flux} }

// Robin returns the condition ∂νf + γf = value. A nil value means zero.
// [Apply] refuses a negative γ.
func Robin(gamma float64, value fem.Func) Condition {
	return Condition{kind: robin, gamma: gamma, value: value}
}

// Where returns c, narrowed to the edges whose midpoints pass the test.
func (c Condition) Where(test func(mesh.Point) bool) Condition {
	return c.narrow(predicate(func(p mesh.Point) float64 {
		if test(p) {
			return 1
		}
		return 0
	}))
}

// Along returns c, narrowed to the edges that lie on the lines: both ends are
// within 0.2% of the diagonal of the boundary's extent, and the edge follows the
// lines rather than crossing them or joining two of their ends. Where several
// parts of the boundary are that close to a line, it belongs to the nearest.
func (c Condition) Along(lines ...[]mesh.Point) Condition { return c.narrow(shapes{lines: lines}) }

// Within returns c, narrowed to the edges whose midpoints are inside one of the
// polygons, or on its outline.
func (c Condition) Within(polygons ...mesh.Polygon) Condition {
	return c.narrow(shapes{polygons: polygons})
}

func (c Condition) narrow(p place) Condition {
	c.places = append(slices.Clip(c.places), p) // copies, since c's owner may narrow it again
	return c
}

// Named returns c with a label, which stands for it in summaries and errors.
func (c Condition) Named(label string) Condition {
	c.label = label
	return c
}

// String returns the label of c or, if it has none, a description.
func (c Condition) String() string {
	if c.label != "" {
		return c.label
	}
	text := [...]string{neumann: "neumann", dirichlet: "dirichlet", robin: fmt.Sprintf("robin(%g)", c.gamma)}[c.kind]
	if c.value == nil {
		text += "=0"
	}
	for _, p := range c.places {
		text += " " + p.String()
	}
	return text
}

// blame marks err as arising from c.
func (c Condition) blame(err error) error { return fmt.Errorf("boundary condition '%v': %w", c, err) }

func checkGamma(gamma float64) error {
	if gamma >= 0 && !math.IsInf(gamma, 0) {
		return nil
	}
	return fmt.Errorf("γ is %g, but must be finite and not negative (in ∂νf + γf = h, the normal ν points outwards)", gamma)
}
