package gis

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/format/vector"
	"github.com/spatialspline/ssrfit/mesh"
)

// WritePoints writes points, each with a row of attributes, as .geojson or
// .vtu. The table may be nil. A point that is not finite gets a null geometry
// in GeoJSON, and is left out of a .vtu.
func WritePoints(path string, points []mesh.Point, attributes *frame.Table, crs mesh.CRS) error {
	if attributes != nil && attributes.Len() != len(points) {
		return fmt.Errorf("cannot write %s: there are %d points and %d rows of attributes", path, len(points), attributes.Len())
	}
	columns, err := exportColumns(attributes)
	switch {
	case err != nil:
		return err
	case strings.EqualFold(filepath.Ext(path), ".vtu"):
		return writePointsVTU(path, points, columns)
	case !isGeoJSONName(path):
		return unknownEnding(path, ".geojson or .vtu")
	}
	keys := make([]string, len(columns))
	for k, c := range columns {
		keys[k] = comma(k) + quote(c.name) + ":"
	}
	return writeFeatures(path, crs, len(points),
		func(w vector.Writer, i int) {
			for k := range columns {
				columns[k].writeJSON(w.Text(keys[k]), i)
			}
		},
		func(w vector.Writer, i int) {
			if !vector.Finite(points[i]) {
				w.Text("null")
				return
			}
			writePosition(w.Text(`{"type":"Point","coordinates":`), points[i])
			w.Text("}")
		})
}

// A column holds numbers, or else text.
type column struct {
	name    string
	numbers []float64
	text    []string
	logical bool
}

func exportColumns(t *frame.Table) ([]column, error) {
	if t == nil {
		return nil, nil
	}
	var columns []column
	for _, name := range t.Names() {
		text, err := t.Strings(name)
		if err != nil {
			return nil, err
		}
		c := column{name: name, text: text}
		if numbers, err := t.Floats(name); err == nil && !slices.ContainsFunc(text, isCode) {
			kind, _ := t.Kind(name)
			c = column{name: name, numbers: numbers, logical: kind == frame.Logical}
		}
		columns = append(columns, c)
	}
	return columns, nil
}

// isCode reports whether a cell is digits that a number would not preserve.
func isCode(cell string) bool {
	if len(cell) < 2 || cell[0] != '0' && len(cell) < 16 || strings.Trim(cell, "0123456789") != "" {
		return false
	}
	v, _ := strconv.ParseFloat(cell, 64)
	return strconv.FormatFloat(v, 'f', -1, 64) != cell
}

func (c *column) writeJSON(w vector.Writer, row int) {
	switch {
	case c.text != nil && c.text[row] != "":
		w.Text(quote(c.text[row]))
	case c.text != nil || math.IsNaN(c.numbers[row]):
		w.Text("null")
	case c.logical:
		w.Text(strconv.FormatBool(c.numbers[row] != 0))
	default:
		w.Float(c.numbers[row])
	}
}
