package mesh_test

import (
	"context"
	"fmt"
	"log"

	"github.com/spatialspline/ssrfit/mesh"
)

func Example() {
	lake := &mesh.Domain{Polygons: []mesh.Polygon{{
		Outer: []mesh.Point{{X: 0, Y: 0}, {X: 8, Y: 0}, {X: 8, Y: 5}, {X: 0, Y: 5}},
		Holes: [][]mesh.Point{{{X: 3, Y: 2}, {X: 5, Y: 2}, {X: 4, Y: 3}}},
	}}}
	m, err := mesh.Triangulate(context.Background(), lake, mesh.Options{MaxEdge: 0.5})
	if err != nil {
		log.Fatal(err)
	}
	q := m.Quality()
	fmt.Printf("area %.1f, fine enough %t, well shaped %t\n", m.Area(), q.MaxEdge <= 0.5, q.MinAngle >= 25)

	onIsland := mesh.Point{X: 4, Y: 2.25}
	_, inside := m.Locate(onIsland)
	shore, distance := m.Nearest(onIsland)
	fmt.Printf("inside %t, %.2f from %.2f\n", inside, distance, m.At(shore))
	// Output:
	// area 39.0, fine enough true, well shaped true
	// inside false, 0.25 from {4.00 2.00}
}

func ExampleDomain_Clean() {
	counties := &mesh.Domain{Polygons: []mesh.Polygon{
		{Outer: []mesh.Point{{X: 0, Y: 0}, {X: 3, Y: 0}, {X: 0, Y: 2}}},
		{Outer: []mesh.Point{{X: 3, Y: 0}, {X: 0, Y: 2}, {X: 2, Y: 2}}},
	}}
	state, _, err := counties.Clean()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(state.Polygons)
	// Output: [{[{0 0} {3 0} {2 2} {0 2}] []}]
}
