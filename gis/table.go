package gis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/vector"
	"github.com/spatialspline/ssrfit/mesh"
)

// parseTable reads shapes from a table: a row for each geometry in well-known
// text, or else a row for each vertex.
func parseTable(data []byte, name string, want request) (*vector.Layer, error) {
	t, err := readTable(data, name)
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
			return nil, fmt.Errorf("the ring that starts at %s has only %d of the 3 vertices that a ring needs", t.Where(r.firstRow), len(r.points))
		default:
			loose[k] = append(loose[k], r.points)
		}
	}
	for k := range loose {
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

// fold keeps the ASCII letters and digits of a column's name, in lower case,
// and drops a unit in brackets.
func fold(name string) string {
	if i := strings.IndexAny(name, "(["); i > 0 {
		name = name[:i]
	}
	return strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || '0' <= r && r <= '9' {
			return r
		}
		return -1
	}, strings.ToLower(name))
}

// ringColumns returns the columns that tell rings apart: those with the names
// that people, sf, ggplot2, PBSmapping and QGIS give them.
func ringColumns(t *frame.Table) []string {
	var labels []string
	for _, name := range t.Names() {
		word := fold(name)
		for _, suffix := range []string{"id", "index", "number", "no"} {
			if len(word) > len(suffix)+1 {
				word = strings.TrimSuffix(word, suffix)
			}
		}
		switch word {
		case "ring", "vertexpartring":
			labels = append(labels, name)
		case "part", "piece", "group", "subgroup", "polygon", "poly", "loop", "hole", "island", "line", "path", "shape", "feature",
			"id", "fid", "pid", "sid", "name", "region", "l1", "l2", "l3", "vertexpart":
			// These may number the vertices or the edges instead.
			if cells, err := t.Strings(name); err == nil && labelsRings(cells) {
				labels = append(labels, name)
			}
		}
	}
	return labels
}

// labelsRings reports whether most cells repeat the one above.
func labelsRings(cells []string) bool {
	return 2*len(slices.Compact(slices.Clone(cells))) <= len(cells) && !slices.Contains(cells[:min(1, len(cells))], "")
}

// coordinates finds the two columns of coordinates among those not in labels,
// by their names or else by being the only two.
func coordinates(t *frame.Table, labels []string) ([]mesh.Point, mesh.CRS, error) {
	names := slices.DeleteFunc(slices.Clone(t.Names()), func(name string) bool { return slices.Contains(labels, name) })
	pair, geographic := namedAxes(names)
	if pair == nil {
		pair = slices.DeleteFunc(names, func(name string) bool { return len(names) > 2 && isCounter(t, name) })
	}
	if len(pair) != 2 {
		return nil, mesh.CRS{}, fmt.Errorf("a table of vertices needs columns x and y, or lon and lat; its columns are %s", someOf(t.Names()))
	}
	xs, err := t.Floats(pair[0])
	if err != nil {
		return nil, mesh.CRS{}, err
	}
	ys, err := t.Floats(pair[1])
	if err != nil {
		return nil, mesh.CRS{}, err
	}
	points := make([]mesh.Point, len(xs))
	for i := range points {
		points[i] = mesh.Point{X: xs[i], Y: ys[i]}
	}
	// ggplot2 calls projected coordinates long and lat too.
	if geographic && couldBeDegrees(mesh.Bounds(points)) {
		return points, mesh.CRS{Kind: mesh.LonLat}, nil
	}
	return points, mesh.CRS{}, nil
}

// namedAxes returns the first pair of names that spell coordinates, and
// whether they spell longitude and latitude.
func namedAxes(names []string) (pair []string, geographic bool) {
	find := func(spellings ...string) string {
		for _, name := range names {
			word := fold(name)
			for _, affix := range []string{"decimal", "coordinate", "coord", "point", "degrees", "deg", "dd", "utm", "wgs84"} {
				word = strings.TrimPrefix(strings.TrimSuffix(word, affix), affix)
			}
			if slices.Contains(spellings, word) {
				return name
			}
		}
		return ""
	}
	for i, axes := range [][2]string{
		{find("x", "xm", "xkm"), find("y", "ym", "ykm")},
		{find("lon", "long", "lng", "longitude"), find("lat", "latitude")},
		{find("easting", "eastings", "east", "e"), find("northing", "northings", "north", "n")},
	} {
		if axes[0] != "" && axes[1] != "" {
			return axes[:], i == 1
		}
	}
	return nil, false
}

// isCounter reports whether a column counts the rows, from 0 or 1.
func isCounter(t *frame.Table, name string) bool {
	values, err := t.Floats(name)
	if err != nil || len(values) == 0 || values[0] != 0 && values[0] != 1 {
		return false
	}
	for i, v := range values {
		if v != values[0]+float64(i) {
			return false
		}
	}
	return true
}
