package fem

import (
	"fmt"

	"github.com/spatialspline/ssrfit/mesh"
)

// Element is a kind of Lagrange triangle.
type Element int

const (
	// Linear has a node at each corner.
	Linear Element = iota
	// Quadratic adds a node at the midpoint of each side.
	Quadratic
	// Bubble adds to Quadratic a node at the centroid, with a cubic that
	// vanishes on the sides. Unlike Quadratic's, its mass can be lumped.
	Bubble
)

// String returns "linear", "quadratic" or "bubble".
func (e Element) String() string {
	if e < 0 || int(e) >= len(elements) {
		return fmt.Sprintf("Element(%d)", int(e))
	}
	return elements[e].name
}

// maxNodes is the most nodes that any element has. They are numbered: corners
// 0 to 2, the midpoints of sides 0 to 2, the centroid.
const maxNodes = 7

type (
	// barycentric is a point given by the weights λ of a triangle's corners.
	barycentric [3]float64

	localVector [maxNodes]float64
	localMatrix [maxNodes]localVector

	// partials holds ∂ψᵢ/∂λₖ at [i][k], with the three λ taken as independent.
	partials [maxNodes][3]float64
)

func weights(loc mesh.Location) barycentric {
	return barycentric{1 - loc.U - loc.V, loc.U, loc.V}
}

// element defines a basis, in terms that hold for every triangle.
type element struct {
	name     string
	size     int
	values   func(barycentric) localVector
	partials func(barycentric) partials
	means    localVector // of each basis function, over the triangle
	rule     func() rule // for integrals with varying coefficients
}

var elements = [...]*element{Linear: &linear, Quadratic: &quadratic, Bubble: &bubble}
