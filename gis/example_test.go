package gis_test

import (
	"fmt"
	"log"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/mesh"
)

// An atoll's lagoon lies across the 180th meridian, and its file splits it there.
func Example() {
	domain, err := gis.ReadDomain("testdata/lagoon.geojson")
	if err != nil {
		log.Fatal(err)
	}
	var vertices []mesh.Point
	for _, polygon := range domain.Polygons {
		vertices = append(vertices, polygon.Outer...)
	}
	projection, err := gis.NewProjection(vertices)
	if err != nil {
		log.Fatal(err)
	}
	planar, _, err := projection.Flatten(domain)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d polygons in EPSG:%d\n", len(domain.Polygons), domain.CRS.EPSG)
	fmt.Printf("%d polygon of %.0f km²\n", len(planar.Polygons), planar.Area())
	// Output:
	// 2 polygons in EPSG:4326
	// 1 polygon of 707 km²
}
