package pde_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/pde"
)

func unitSquare(element fem.Element) *fem.Space {
	square := mesh.Polygon{Outer: []mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 1, Y: 1}, {X: 0, Y: 1}}}
	m, err := mesh.Triangulate(context.Background(), &mesh.Domain{Polygons: []mesh.Polygon{square}}, mesh.Options{MaxEdge: 0.03})
	if err != nil {
		log.Fatal(err)
	}
	return fem.NewSpace(m, element)
}

// The torsion problem: −Δu = 1, with u = 0 on the boundary.
func ExampleSolve() {
	space := unitSquare(fem.Quadratic)
	u, err := pde.Solve(context.Background(), space, pde.Problem{
		Forcing:    fem.Constant(1),
		Conditions: []boundary.Condition{boundary.Dirichlet(nil)},
	})
	if err != nil {
		log.Fatal(err)
	}
	centre, _ := space.Mesh().Locate(mesh.Point{X: 0.5, Y: 0.5})
	fmt.Printf("%.5f\n", space.Value(u, centre))
	// Output: 0.07367
}

// The variance doubles on an edge of the domain, and quadruples in a corner.
func ExampleNewMatern() {
	ctx, space := context.Background(), unitSquare(fem.Bubble)
	field, err := pde.NewMatern(ctx, space, pde.Matern{Range: 0.3, SD: 1})
	if err != nil {
		log.Fatal(err)
	}
	draw := make([]float64, space.Len())
	field.SampleTo(draw, rand.New(rand.NewPCG(1, 2)))

	centre, _ := space.Mesh().Locate(mesh.Point{X: 0.5, Y: 0.5})
	edge, _ := space.Mesh().Locate(mesh.Point{X: 0.5, Y: 0})
	corner, _ := space.Mesh().Locate(mesh.Point{X: 0, Y: 0})
	variances, err := field.VariancesAt(ctx, []mesh.Location{centre, edge, corner})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", variances)
	// Output: [1.0 2.0 4.0]
}
