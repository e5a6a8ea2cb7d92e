package gis

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/mesh"
)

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
			"id", "fid", "pid", "sid", "l1", "l2", "l3", "vertexpart":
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

// impliedRingColumn returns a column of any name whose runs of equal cells are
// rings: each has three vertices or more, and closing them takes less line than
// joining each to the next. Labels of stretches of one shore fail that test.
func impliedRingColumn(t *frame.Table, points []mesh.Point) []string {
	for _, name := range t.Names() {
		cells, err := t.Strings(name)
		if err != nil {
			continue
		}
		closing, joining, start := 0.0, 0.0, 0
		for i := range cells {
			if i+1 < len(cells) && cells[i+1] == cells[i] {
				continue
			}
			if i-start < 2 {
				break
			}
			closing += distance(points[i], points[start])
			joining += distance(points[i], points[(i+1)%len(points)])
			start = i + 1
		}
		if start == len(cells) && closing < joining {
			return []string{name}
		}
	}
	return nil
}

// coordinates finds the two columns of coordinates among those not in labels,
// by their names or else by being the only two.
func coordinates(t *frame.Table, labels []string) ([]mesh.Point, mesh.CRS, error) {
	names := slices.DeleteFunc(slices.Clone(t.Names()), func(name string) bool { return slices.Contains(labels, name) })
	pair, geographic := namedAxes(names)
	if pair == nil {
		pair = slices.DeleteFunc(names, func(name string) bool { return len(names) > 2 && isCounter(t, name) })
	}
	if len(pair) == 3 && isConstant(t, pair[2]) { // The height of a flat mesh or a shoreline.
		pair = pair[:2]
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

// isConstant reports whether a column holds one number throughout.
func isConstant(t *frame.Table, name string) bool {
	values, err := t.Floats(name)
	return err == nil && !slices.ContainsFunc(values, func(v float64) bool { return v != values[0] })
}
