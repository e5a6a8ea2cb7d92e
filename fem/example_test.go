package fem_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/mesh"
)

func Example() {
	m, err := mesh.New([]mesh.Point{{X: 0, Y: 0}, {X: 2, Y: 0}, {X: 0, Y: 1}}, [][3]int32{{0, 1, 2}})
	if err != nil {
		log.Fatal(err)
	}
	space := fem.NewSpace(m, fem.Quadratic)

	// The quadratic space holds f = x² exactly.
	f := mat.NewVecDense(space.Len(), nil)
	for i, p := range space.Nodes() {
		f.SetVec(i, p.X*p.X)
	}
	fmt.Printf("∫f² = %.4f\n", mat.Inner(f, space.Mass(), f))
	fmt.Printf("∫|∇f|² = %.4f\n", mat.Inner(f, space.Stiffness(), f))
	// Output:
	// ∫f² = 1.0667
	// ∫|∇f|² = 2.6667
}
