// Package shapefile reads the geometry (.shp) and attributes (.dbf) of Esri
// shapefiles, as the ESRI Shapefile Technical Description (1998) lays them out.
package shapefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/spatialspline/ssrfit/internal/format/vector"
	"github.com/spatialspline/ssrfit/mesh"
)

// Files holds the contents of a shapefile's parts. Only SHP is required.
type Files struct {
	SHP, SHX, DBF, CPG []byte
	CRS                mesh.CRS // from the .prj
}

const headerSize = 100

// Shape types. Adding 10 gives the type with heights, and adding 20 the type
// with measures; both start as the plain one does.
const (
	nullShape       = 0
	pointShape      = 1
	lineShape       = 3
	polygonShape    = 5
	multiPointShape = 8
	pointZShape     = 11
)

var errShort = errors.New("its counts exceed its length; the file is damaged")

// Is reports whether data start as a .shp or .shx file does.
func Is(data []byte) bool {
	return bytes.HasPrefix(data, []byte{0, 0, 0x27, 0x0a})
}

// Parse returns a feature for each record that the .dbf does not mark as
// deleted. Unless attributes is set, the features have no properties and a
// damaged .dbf is no error.
func Parse(files Files, attributes bool) (*vector.Layer, error) {
	records, err := split(files.SHP, files.SHX)
	if err != nil {
		return nil, err
	}
	var rows *table
	if files.DBF != nil {
		if rows, err = parseTable(files.DBF, files.CPG, len(records)); err != nil && attributes {
			return nil, fmt.Errorf("its .dbf %w", err)
		}
	}
	layer := &vector.Layer{CRS: files.CRS}
	for i, record := range records {
		if rows != nil && rows.deleted(i) {
			continue
		}
		f, err := parseShape(layer, record)
		if err != nil {
			return nil, fmt.Errorf("record %d: %w", i+1, err)
		}
		if rows != nil && attributes {
			f.Properties = rows.properties(i)
		}
		if err := layer.Add(f); err != nil {
			return nil, err
		}
	}
	return layer, nil
}

// words reads a length or an offset, which the format counts in 16-bit words.
func words(b []byte) int { return 2 * int(binary.BigEndian.Uint32(b)) }

// split returns the content of each record. It follows the index if there is
// one, since editors leave dead bytes between records and move them.
func split(shp, shx []byte) ([][]byte, error) {
	if !Is(shp) || len(shp) < headerSize {
		return nil, errors.New("not a shapefile: its header is wrong or cut short")
	}
	var records [][]byte
	total := 0
	add := func(at int) (next int, err error) {
		switch {
		case len(records) == vector.MaxFeatures:
			return 0, fmt.Errorf("%w: more than %d records", vector.ErrTooLarge, vector.MaxFeatures)
		case at < headerSize || at+8 > len(shp) || words(shp[at+4:]) > len(shp)-at-8:
			return 0, fmt.Errorf("record %d runs past the end of the file, which is cut short or does not belong to its .shx", len(records)+1)
		}
		next = at + 8 + words(shp[at+4:])
		if total += next - at; total > len(shp) {
			return 0, errors.New("its .shx gives the same bytes to several records; remove the .shx")
		}
		records = append(records, shp[at+8:next])
		return next, nil
	}
	if Is(shx) && len(shx) > headerSize && words(shx[24:]) == len(shx) {
		for at := headerSize; at+8 <= len(shx); at += 8 {
			if _, err := add(words(shx[at:])); err != nil {
				return nil, err
			}
		}
		return records, nil
	}
	// Some writers leave the header's length too small, so only padding is skipped.
	end := len(shp)
	if stated := words(shp[24:]); headerSize <= stated && stated < end && len(bytes.Trim(shp[stated:], "\x00\x1a")) == 0 {
		end = stated
	}
	for at := headerSize; at < end; {
		var err error
		if at, err = add(at); err != nil {
			return nil, err
		}
	}
	if stated := words(shp[24:]); stated > len(shp) {
		return nil, fmt.Errorf("the file has %d bytes and its header says %d; it is cut short", len(shp), stated)
	}
	return records, nil
}

func count(b []byte) int { return int(binary.LittleEndian.Uint32(b)) }

func float(b []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(b)) }

func parseShape(layer *vector.Layer, b []byte) (f vector.Feature, err error) {
	if len(b) < 4 {
		return f, errShort
	}
	const afterBox = 4 + 32
	kind := count(b)
	switch plain := kind % 10; {
	case kind == nullShape:
	case kind < 30 && plain == pointShape:
		// The format writes a missing number as less than -1e38.
		if len(b) >= 20 && !(float(b[4:]) > -1e38 && float(b[12:]) > -1e38) {
			return f, nil
		}
		f.Points, err = parsePoints(layer, b[4:], 1)
		if kind == pointZShape && len(b) >= 28 {
			f.Height = float(b[20:])
		}
	case kind < 30 && plain == multiPointShape:
		if len(b) < afterBox+4 {
			return f, errShort
		}
		f.Points, err = parsePoints(layer, b[afterBox+4:], count(b[afterBox:]))
	case kind < 30 && plain == lineShape:
		f.Lines, err = parseParts(layer, b[min(afterBox, len(b)):])
	case kind < 30 && plain == polygonShape:
		// Outer rings should run clockwise and holes anticlockwise. Many writers
		// ignore that, and in a valid record containment gives the same answer.
		var rings [][]mesh.Point
		if rings, err = parseParts(layer, b[min(afterBox, len(b)):]); err == nil {
			vector.MendSeam(rings, layer.CRS)
			f.Polygons, err = vector.Nest(nil, rings)
		}
	default:
		err = fmt.Errorf("shape type %d is not a point, a line or a polygon; convert the file with ogr2ogr -nlt MULTIPOLYGON", kind)
	}
	return f, err
}

// parseParts reads the counts, offsets and vertices of a line or polygon.
func parseParts(layer *vector.Layer, b []byte) ([][]mesh.Point, error) {
	if len(b) < 8 || count(b) > (len(b)-8)/4 {
		return nil, errShort
	}
	n := count(b)
	points, err := parsePoints(layer, b[8+4*n:], count(b[4:]))
	if err != nil {
		return nil, err
	}
	var parts [][]mesh.Point
	for i := range n {
		start, end := count(b[8+4*i:]), len(points)
		if i+1 < n {
			end = count(b[12+4*i:])
		}
		if start > end || end > len(points) {
			return nil, errShort
		}
		if start < end {
			parts = append(parts, points[start:end:end])
		}
	}
	return parts, nil
}

func parsePoints(layer *vector.Layer, b []byte, n int) ([]mesh.Point, error) {
	if n > len(b)/16 {
		return nil, errShort
	}
	if err := layer.Reserve(n); err != nil {
		return nil, err
	}
	points := make([]mesh.Point, n)
	for i := range points {
		points[i] = mesh.Point{X: float(b[16*i:]), Y: float(b[16*i+8:])}
		if !vector.Finite(points[i]) {
			return nil, fmt.Errorf("vertex %d is not finite", i+1)
		}
	}
	return points, nil
}
