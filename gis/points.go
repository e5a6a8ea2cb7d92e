package gis

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/format/vector"
	"github.com/spatialspline/ssrfit/mesh"
)

// IsPointFile reports whether path is for [ReadPoints] rather than for package
// frame: whether its ending, or else its content, is that of GeoJSON, a
// shapefile, or a zip archive of either. It never reads from a pipe.
func IsPointFile(path string) bool {
	if isLayerName(path) {
		return true
	}
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = f.Close() }()
	head := make([]byte, 256)
	n, _ := io.ReadFull(f, head) // A short file is judged by what it has.
	if isZip(head) {
		archive, err := zipFolder(f, info.Size())
		return err == nil && slices.ContainsFunc(archive.layers(), isLayerName) && !archive.isWorkbook()
	}
	text := bytes.Join(bytes.Fields([]byte(decodeText(head[:n]))), nil)
	return bytes.HasPrefix(bytes.TrimLeft(text, "\x1e["), []byte(`{"`))
}

func isLayerName(name string) bool {
	return slices.Contains([]string{".shp", ".shx", ".dbf", ".geojson", ".json", ".geojsonl", ".geojsons"}, ending(name))
}

// ReadPoints reads the features of GeoJSON or a shapefile, zipped or not, as
// the rows of a table. Columns x and y hold each point, or NaN where a feature
// has none, and the attributes follow. Heights that are not all zero come last,
// as z, unless an attribute has that name. An attribute x or y that differs
// from the coordinate is renamed x.1 or y.1.
//
// A file with no points, such as one of regions, gives its attributes alone.
func ReadPoints(path string) (*frame.Table, mesh.CRS, error) {
	layer, err := readLayer(path, request{attributes: true})
	if err != nil {
		return nil, mesh.CRS{}, inFile(path, err)
	}
	t, err := pointTable(layer)
	if err != nil {
		return nil, mesh.CRS{}, inFile(path, err)
	}
	return t.Named(path), layer.CRS, nil
}

func pointTable(layer *vector.Layer) (*frame.Table, error) {
	names := propertyNames(layer)
	if len(layer.Features) == 0 {
		return nil, errors.New("it holds no features")
	}
	if len(names)*len(layer.Features) > vector.MaxCells {
		return nil, fmt.Errorf("%w: %d features of %d properties make more than %d attributes", ErrTooLarge, len(layer.Features), len(names), vector.MaxCells)
	}
	xyz, err := pointColumns(layer, len(names) > 0)
	if err != nil {
		return nil, err
	}
	if xyz == nil && len(names) == 0 {
		return nil, errors.New("it holds neither points nor attributes; a file of polygons goes to --boundary")
	}
	var columns []frame.Column
	if xyz != nil {
		columns = append(columns, frame.Numbers("x", xyz[0]), frame.Numbers("y", xyz[1]))
	}
	for k, a := range attributes(layer, names) {
		name, numbers := names[k], a.numbers()
		if axis := slices.Index([]string{"x", "y"}, name); axis >= 0 && xyz != nil {
			if slices.EqualFunc(numbers, xyz[axis], func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }) {
				continue
			}
			for slices.Contains(names, name) {
				name += ".1"
			}
		}
		if numbers != nil {
			columns = append(columns, frame.Numbers(name, numbers))
		} else {
			columns = append(columns, frame.Text(name, a.cells))
		}
	}
	if xyz != nil && slices.ContainsFunc(xyz[2], func(z float64) bool { return math.Abs(z) > 0 }) &&
		!slices.Contains(names, "z") && !slices.Contains(names, "Z") {
		columns = append(columns, frame.Numbers("z", xyz[2]))
	}
	return frame.New(columns...)
}

// pointColumns returns x, y and z, or nil if the layer has no points.
func pointColumns(layer *vector.Layer, hasAttributes bool) ([][]float64, error) {
	if !slices.ContainsFunc(layer.Features, func(f vector.Feature) bool { return len(f.Points) > 0 }) {
		return nil, nil
	}
	xyz := make([][]float64, 3)
	add := func(x, y, z float64) {
		xyz[0], xyz[1], xyz[2] = append(xyz[0], x), append(xyz[1], y), append(xyz[2], z)
	}
	for i, f := range layer.Features {
		switch {
		case len(f.Polygons)+len(f.Lines) > 0:
			return nil, fmt.Errorf("feature %d is a line or a polygon among points; keep the points in a file of their own", i+1)
		case len(f.Points) > 1 && hasAttributes:
			return nil, fmt.Errorf("feature %d has %d points and one set of attributes; if each point is an observation, split them with ogr2ogr -explodecollections",
				i+1, len(f.Points))
		case len(f.Points) == 0:
			add(math.NaN(), math.NaN(), math.NaN())
		case len(f.Points) == 1 && math.Abs(f.Height) < 1e38:
			add(f.Points[0].X, f.Points[0].Y, f.Height)
		default:
			for _, p := range f.Points {
				add(p.X, p.Y, math.NaN())
			}
		}
	}
	return xyz, nil
}

// An attribute is one property of every feature.
type attribute struct {
	cells []string
	text  bool // whether the file types any of them as text
}

func attributes(layer *vector.Layer, names []string) []attribute {
	all := make([]attribute, len(names))
	byName := make(map[string]*attribute, len(names))
	for k, name := range names {
		all[k].cells, byName[name] = make([]string, len(layer.Features)), &all[k]
	}
	for i, f := range layer.Features {
		for _, p := range f.Properties {
			a := byName[p.Name]
			a.cells[i], a.text = p.Value, a.text || !p.Number && p.Value != ""
		}
	}
	return all
}

// numbers returns nil unless the file types the attribute as numbers and a
// float64 holds each. Then no guess about decimal marks can misread them.
func (a attribute) numbers() []float64 {
	if a.text {
		return nil
	}
	values := make([]float64, len(a.cells))
	for i, cell := range a.cells {
		v, err := strconv.ParseFloat(cell, 64)
		if cell == "" {
			v = math.NaN()
		} else if err != nil || losesDigits(cell, v) {
			return nil
		}
		values[i] = v
	}
	return values
}
