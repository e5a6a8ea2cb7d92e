package layout

import (
	"fmt"

	"github.com/peterstace/simplefeatures/geom"

	"github.com/spatialspline/ssrfit/mesh"
)

// Integrals returns ∫ψ over the part of some planar polygons that lies in the
// user's domain, and that part's area. Nil polygons mean the whole domain.
func (l *Layout) Integrals(polygons []mesh.Polygon) (nodes []int32, values []float64, area float64, err error) {
	if l.Extended() {
		domain := l.Region.Outline().Polygons
		if polygons == nil {
			polygons = domain
		} else if polygons, err = intersect(polygons, domain); err != nil {
			return nil, nil, 0, fmt.Errorf("cannot clip to the domain: %w", err)
		}
	}
	nodes, values, area = l.Space.Integrals(polygons)
	return nodes, values, area, nil
}

// intersect returns the common part of two sets of polygons. It is never nil.
func intersect(a, b []mesh.Polygon) ([]mesh.Polygon, error) {
	common, err := geom.Intersection(toGeometry(a), toGeometry(b))
	if err != nil {
		return nil, err
	}
	out := []mesh.Polygon{}
	for _, piece := range common.Dump() {
		polygon, ok := piece.AsPolygon()
		if !ok || polygon.IsEmpty() {
			continue
		}
		var rings [][]mesh.Point
		for _, sequence := range polygon.Coordinates() {
			ring := make([]mesh.Point, sequence.Length())
			for i := range ring {
				ring[i] = mesh.Point(sequence.GetXY(i))
			}
			rings = append(rings, ring)
		}
		out = append(out, mesh.Polygon{Outer: rings[0], Holes: rings[1:]})
	}
	return out, nil
}

func toGeometry(polygons []mesh.Polygon) geom.Geometry {
	var all []geom.Polygon
	for _, polygon := range polygons {
		var rings []geom.LineString
		for _, ring := range append([][]mesh.Point{polygon.Outer}, polygon.Holes...) {
			if len(ring) < 3 {
				continue
			}
			var flat []float64
			for _, p := range ring {
				flat = append(flat, p.X, p.Y)
			}
			if ring[0] != ring[len(ring)-1] {
				flat = append(flat, ring[0].X, ring[0].Y)
			}
			rings = append(rings, geom.NewLineString(geom.NewSequence(flat, geom.DimXY)))
		}
		all = append(all, geom.NewPolygon(rings))
	}
	return geom.NewMultiPolygon(all).AsGeometry()
}
