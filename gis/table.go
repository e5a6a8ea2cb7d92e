package gis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/format/vector"
	"github.com/spatialspline/ssrfit/mesh"
)

// parseTable reads shapes from a table: a row for each geometry in well-known
// text, or else a row for each vertex.
func parseTable(data []byte, name string, delimiter rune, want request) (*vector.Layer, error) {
	t, err := readTable(data, name, delimiter)
	if err != nil {
		return nil, err
	}
	for _, column := range t.Names() {
		if kind, err := t.Kind(column); err != nil || kind != frame.Categorical {
			continue
		}
		if cells, err := t.Strings(column); err == nil && slices.ContainsFunc(cells, vector.IsWKT) {
			return geometryRows(t, column, cells, want)
		}
	}
	return vertexRows(t, want)
}

// wktDelimiter returns the delimiter of a table of well-known text, whose
// spaces and commas outnumber the true ones, from the line above the first
// geometry. For other tables it returns 0, which leaves the choice to frame.
func wktDelimiter(text string) rune {
	above := ""
	for line := range strings.FieldsFuncSeq(text[:min(len(text), 1<<16)], func(r rune) bool { return r == '\n' || r == '\r' }) {
		if upper := strings.ToUpper(line); strings.Contains(line, "(") && (strings.Contains(upper, "POLYGON") || strings.Contains(upper, "LINESTRING")) {
			best := ','
			for _, r := range ";\t|" {
				if strings.Count(above, string(r)) > strings.Count(above, string(best)) {
					best = r
				}
			}
			if above != "" {
				return best
			}
		}
		above = line
	}
	return 0
}

func geometryRows(t *frame.Table, geometry string, cells []string, want request) (*vector.Layer, error) {
	properties := make([][]vector.Property, t.Len())
	for _, name := range t.Names() {
		if name == geometry || !want.attributes {
			continue
		}
		values, err := t.Strings(name)
		if err != nil {
			return nil, err
		}
		for i, value := range values {
			properties[i] = append(properties[i], vector.Property{Name: name, Value: value})
		}
	}
	layer := new(vector.Layer)
	for i, cell := range cells {
		if err := layer.AddWKT(cell, properties[i]); err != nil {
			return nil, fmt.Errorf("%s, column %q, %w", t.Where(i), geometry, err)
		}
	}
	return layer, nil
}

func vertexRows(t *frame.Table, want request) (*vector.Layer, error) {
	layer := new(vector.Layer)
	if err := layer.Reserve(t.Len()); err != nil {
		return nil, err
	}
	labels := ringColumns(t)
	var ids []string
	if want.key != "" {
		var err error
		if ids, err = t.Strings(want.key); err != nil {
			return nil, err
		}
		key, _ := t.Find(want.key)
		labels = append(labels, key)
	}
	points, c, err := coordinates(t, labels)
	if err != nil {
		return nil, err
	}
	layer.CRS = c
	if len(labels) == 0 {
		labels = impliedRingColumn(t, points)
	}
	runs, err := splitRuns(t, points, labels)
	if err != nil {
		return nil, err
	}

	var loose [][][]mesh.Point // the rings of each feature
	features := map[string]int{}
	for _, r := range runs {
		id := ""
		if ids != nil {
			id = ids[r.firstRow]
		}
		k, ok := features[id]
		if !ok {
			k, features[id] = len(loose), len(loose)
			loose = append(loose, nil)
			layer.Features = append(layer.Features, vector.Feature{Properties: []vector.Property{{Name: want.key, Value: id}}})
		}
		switch {
		case want.lines && !r.closed() && len(r.points) > 1:
			layer.Features[k].Lines = append(layer.Features[k].Lines, r.points)
		case len(r.points) < 3:
			err := fmt.Errorf("the ring that starts at %s has only %d of the 3 vertices that a ring needs", t.Where(r.firstRow), len(r.points))
			if len(labels) > 0 {
				err = fmt.Errorf("%w; each value in %s is a ring, so check its spelling there", err, someOf(labels))
			}
			return nil, err
		default:
			loose[k] = append(loose[k], r.points)
		}
	}
	for k := range loose {
		vector.MendSeam(loose[k], c)
		if layer.Features[k].Polygons, err = vector.Nest(nil, loose[k]); err != nil {
			return nil, err
		}
	}
	return layer, nil
}

// A run is the vertices of one ring or line.
type run struct {
	points   []mesh.Point
	firstRow int
}

func (r *run) closed() bool {
	return len(r.points) > 3 && r.points[0] == r.points[len(r.points)-1]
}

// splitRuns gathers rows with the same labels. A run also ends where it
// returns to its start, and at a row without coordinates, as in R's polygon().
func splitRuns(t *frame.Table, points []mesh.Point, labels []string) ([]*run, error) {
	keys := make([]string, len(points))
	for _, name := range labels {
		cells, err := t.Strings(name)
		if err != nil {
			return nil, err
		}
		last := ""
		for i, cell := range cells {
			if cell != "" { // A label may be written only where it changes.
				last = cell
			}
			keys[i] += last + "\x00"
		}
	}
	var runs []*run
	current := map[string]*run{}
	for i, p := range points {
		r := current[keys[i]]
		switch {
		case math.IsNaN(p.X) && math.IsNaN(p.Y):
			delete(current, keys[i])
			continue
		case math.IsNaN(p.X) || math.IsNaN(p.Y):
			return nil, fmt.Errorf("%s has only one of its two coordinates", t.Where(i))
		case r != nil && p == r.points[len(r.points)-1]:
			continue
		case r == nil || r.closed():
			r = &run{firstRow: i}
			runs, current[keys[i]] = append(runs, r), r
		}
		r.points = append(r.points, p)
	}
	return runs, nil
}
