package boundary_test

import (
	"context"
	"fmt"
	"log"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/mesh"
)

func Example() {
	field := &mesh.Domain{Polygons: []mesh.Polygon{{
		Outer: []mesh.Point{{X: 0, Y: 0}, {X: 2, Y: 0}, {X: 2, Y: 1}, {X: 0, Y: 1}},
	}}}
	conditions := []boundary.Condition{
		boundary.Dirichlet(nil).Where(func(p mesh.Point) bool { return p.X < 0.3 }).Named("west"),
		boundary.Robin(2, fem.Constant(1)).Along([]mesh.Point{{X: 2, Y: 0}, {X: 2, Y: 0.75}}).Named("weir"),
	}

	ends := boundary.Ends(field, conditions, boundary.Options{})
	m, err := mesh.Triangulate(context.Background(), field, mesh.Options{Points: ends})
	if err != nil {
		log.Fatal(err)
	}
	terms, err := boundary.Apply(fem.NewSpace(m, fem.Linear), conditions, boundary.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for k, c := range conditions {
		fmt.Printf("%v: %.4f\n", c, terms.Lengths[k])
	}
	// Output:
	// west: 1.6000
	// weir: 0.7500
}
