package gis

import (
	"errors"
	"fmt"

	"github.com/spatialspline/ssrfit/internal/format/vector"
	"github.com/spatialspline/ssrfit/mesh"
)

// ReadDomain reads a boundary from GeoJSON, a shapefile (zipped or not), WKT,
// or a table of vertices or of WKT. The format is told by content.
//
// Lines that close, alone or joined end to end, count as rings, and a ring
// inside another is a hole. The polygons are as written: [Projection.Flatten]
// merges and repairs them. The CRS is unknown unless the file states it, or a
// table's columns are named for longitude and latitude.
func ReadDomain(path string) (*mesh.Domain, error) {
	layer, err := readLayer(path, request{})
	if err != nil {
		return nil, inFile(path, err)
	}
	shapes := collect(layer)
	polygons, err := enclose(shapes.Polygons, shapes.Lines, layer.CRS)
	if err == nil && len(polygons) == 0 {
		err = nothingOfUse(layer, "polygons or closed lines")
	}
	if err != nil {
		return nil, inFile(path, err)
	}
	return &mesh.Domain{Polygons: polygons, CRS: layer.CRS}, nil
}

// enclose adds the rings that lines form to polygons. Beside polygons, open
// lines are rivers or transects. Without them, an open line is more likely a
// shore with a gap, and leaving it out would change the domain.
func enclose(polygons []mesh.Polygon, lines [][]mesh.Point, c mesh.CRS) ([]mesh.Polygon, error) {
	closed, open := vector.Chain(lines)
	if len(polygons) == 0 && len(open) > 0 {
		a, b := open[0][0], open[0][len(open[0])-1]
		return nil, fmt.Errorf("a line from %s to %s does not close: its ends are %.3g apart and no other line joins them; close it or remove it",
			position(a), position(b), distance(a, b))
	}
	polygons, err := vector.Regroup(polygons)
	if err != nil {
		return nil, err
	}
	vector.MendSeam(closed, c)
	return vector.Nest(polygons, closed)
}

func nothingOfUse(layer *vector.Layer, wanted string) error {
	for _, f := range layer.Features {
		if len(f.Points) > 0 {
			return errors.New("it holds points, but no " + wanted)
		}
	}
	return errors.New("it holds no " + wanted)
}

// Shapes holds the polygons and lines of a file, as written.
type Shapes struct {
	Polygons []mesh.Polygon
	Lines    [][]mesh.Point
	CRS      mesh.CRS
}

// ReadShapes reads any file that [ReadDomain] does, but lines stay lines, even
// closed ones. In a table of vertices, a run that ends where it began is a
// ring and any other is a line.
func ReadShapes(path string) (*Shapes, error) {
	layer, err := readLayer(path, request{lines: true})
	if err != nil {
		return nil, inFile(path, err)
	}
	shapes := collect(layer)
	if len(shapes.Polygons)+len(shapes.Lines) == 0 {
		return nil, inFile(path, nothingOfUse(layer, "lines or polygons"))
	}
	return shapes, nil
}

func collect(layer *vector.Layer) *Shapes {
	s := &Shapes{CRS: layer.CRS}
	for _, f := range layer.Features {
		s.Polygons = append(s.Polygons, f.Polygons...)
		s.Lines = append(s.Lines, f.Lines...)
	}
	return s
}
