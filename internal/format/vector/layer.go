// Package vector holds the features of a map layer as they were written, reads
// them from GeoJSON and well-known text, and assembles loose rings and lines
// into polygons.
//
// The readers check syntax, not geometry: a ring that is unclosed or crosses
// itself is passed on, for package mesh to repair or refuse with its place.
package vector

import (
	"errors"
	"fmt"
	"math"

	"github.com/spatialspline/ssrfit/mesh"
)

// Limits on one file.
const (
	MaxVertices = 10_000_000
	MaxFeatures = 10_000_000
	MaxCells    = 50_000_000 // features times attributes
	MaxNesting  = 32         // of collections within collections
)

// ErrTooLarge marks input that is too large or too deeply nested.
var ErrTooLarge = errors.New("limit exceeded")

var errNesting = fmt.Errorf("%w: collections are nested more than %d deep", ErrTooLarge, MaxNesting)

// A Layer is the content of one file.
type Layer struct {
	Features []Feature
	CRS      mesh.CRS

	vertices int
}

// A Feature is a geometry, which may be empty or mixed, and its attributes.
type Feature struct {
	Polygons   []mesh.Polygon
	Lines      [][]mesh.Point
	Points     []mesh.Point
	Height     float64 // the third coordinate of the last of Points, or 0
	Properties []Property
}

// A Property is one attribute of a feature.
type Property struct {
	Name, Value string // Value is "" if it is missing
	Number      bool   // whether the file types Value as a number
}

// Reserve counts n more vertices against the limit, before they are stored.
func (l *Layer) Reserve(n int) error {
	if n > MaxVertices-l.vertices {
		return fmt.Errorf("%w: more than %d vertices; simplify the shapes or clip them to the study area", ErrTooLarge, MaxVertices)
	}
	l.vertices += n
	return nil
}

// Add appends a feature.
func (l *Layer) Add(f Feature) error {
	if len(l.Features) == MaxFeatures {
		return fmt.Errorf("%w: more than %d features", ErrTooLarge, MaxFeatures)
	}
	l.Features = append(l.Features, f)
	return nil
}

// declare records a system that a part of the file states.
func (l *Layer) declare(c mesh.CRS) error {
	if c == (mesh.CRS{}) {
		return nil
	}
	if l.CRS != (mesh.CRS{}) && l.CRS != c {
		return errors.New("the file mixes coordinate systems; convert all its shapes to one")
	}
	l.CRS = c
	return nil
}

// addPolygon takes the first ring as the outer one. Empty rings are no rings.
func (f *Feature) addPolygon(rings [][]mesh.Point) {
	if len(rings) == 0 || len(rings[0]) == 0 {
		return
	}
	p := mesh.Polygon{Outer: rings[0]}
	for _, hole := range rings[1:] {
		if len(hole) > 0 {
			p.Holes = append(p.Holes, hole)
		}
	}
	f.Polygons = append(f.Polygons, p)
}

func (f *Feature) addLines(lines ...[]mesh.Point) {
	for _, line := range lines {
		if len(line) > 0 {
			f.Lines = append(f.Lines, line)
		}
	}
}

// Finite reports whether both coordinates of p are finite.
func Finite(p mesh.Point) bool {
	return math.Abs(p.X) <= math.MaxFloat64 && math.Abs(p.Y) <= math.MaxFloat64
}

// Excerpt shortens text from a file for use in a message.
func Excerpt(text string) string {
	return fmt.Sprintf("%.40q", text)
}
