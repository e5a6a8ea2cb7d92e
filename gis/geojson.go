package gis

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spatialspline/ssrfit/internal/format/vector"
	"github.com/spatialspline/ssrfit/internal/geometry/crs"
	"github.com/spatialspline/ssrfit/internal/geometry/plane"
	"github.com/spatialspline/ssrfit/mesh"
)

// WriteDomain writes d as GeoJSON, with a feature for each polygon. Rings are
// closed and turned as RFC 7946 asks, and a crs member names d.CRS.
func WriteDomain(path string, d *mesh.Domain) error {
	for _, p := range d.Polygons {
		for _, ring := range rings(p) {
			if i := slices.IndexFunc(ring, func(q mesh.Point) bool { return !vector.Finite(q) }); i >= 0 {
				return fmt.Errorf("cannot write %s: the vertex %s is not finite", path, position(ring[i]))
			}
		}
	}
	return writeFeatures(path, d.CRS, len(d.Polygons), nil, func(w vector.Writer, i int) { writePolygon(w, d.Polygons[i]) })
}

func writeMeshGeoJSON(path string, m *mesh.Mesh) error {
	v, triangles := m.Vertices(), m.Triangles()
	return writeFeatures(path, m.CRS, len(triangles),
		func(w vector.Writer, i int) { w.Text(`"triangle":`).Int(i + 1) },
		func(w vector.Writer, i int) {
			t := triangles[i]
			writePolygon(w, mesh.Polygon{Outer: []mesh.Point{v[t[0]], v[t[1]], v[t[2]]}})
		})
}

func writeContours(path string, contours []Contour, c mesh.CRS) error {
	contours = slices.DeleteFunc(contours, func(c Contour) bool { return len(c.Lines) == 0 })
	return writeFeatures(path, c, len(contours),
		func(w vector.Writer, i int) { w.Text(`"level":`).Float(contours[i].Level) },
		func(w vector.Writer, i int) { writeLines(w, "MultiLineString", contours[i].Lines) })
}

func isGeoJSONName(path string) bool {
	end := strings.ToLower(filepath.Ext(path))
	return end == ".geojson" || end == ".json"
}

// writeFeatures writes a collection of n features, one to a line. The
// functions write a feature's members of properties, if any, and its geometry.
func writeFeatures(path string, c mesh.CRS, n int, properties, geometry func(w vector.Writer, i int)) error {
	return writeText(path, func(w vector.Writer) {
		w.Text(`{"type":"FeatureCollection",`)
		if name := crsName(c); name != "" {
			w.Text(`"crs":{"type":"name","properties":{"name":` + quote(name) + `}},`)
		}
		w.Text(`"features":[`)
		for i := range n {
			w.Text(comma(i)).Text("\n" + `{"type":"Feature","properties":{`)
			if properties != nil {
				properties(w, i)
			}
			w.Text(`},"geometry":`)
			geometry(w, i)
			w.Text("}")
		}
		w.Text("\n]}\n")
	})
}

// crsName returns a name that GDAL understands. RFC 7946 dropped the crs
// member, but it is the only way to label projected coordinates.
func crsName(c mesh.CRS) string {
	switch code := crs.Code(c); code {
	case 0:
		return c.WKT
	case crs.WGS84:
		return "urn:ogc:def:crs:OGC:1.3:CRS84"
	default:
		return "urn:ogc:def:crs:EPSG::" + strconv.Itoa(code)
	}
}

func comma(i int) string {
	if i == 0 {
		return ""
	}
	return ","
}

func quote(s string) string {
	quoted, _ := json.Marshal(s) // Every string can be marshalled.
	return string(quoted)
}

func writePolygon(w vector.Writer, p mesh.Polygon) {
	lines := rings(p)
	for i, ring := range lines {
		ring = slices.Clone(ring)
		if len(ring) > 0 && ring[0] != ring[len(ring)-1] {
			ring = append(ring, ring[0])
		}
		if area := plane.RingArea(ring); i == 0 && area < 0 || i > 0 && area > 0 {
			slices.Reverse(ring)
		}
		lines[i] = ring
	}
	writeLines(w, "Polygon", lines)
}

func writeLines(w vector.Writer, kind string, lines [][]mesh.Point) {
	w.Text(`{"type":"`).Text(kind).Text(`","coordinates":[`)
	for i, line := range lines {
		w.Text(comma(i)).Text("[")
		for k, p := range line {
			writePosition(w.Text(comma(k)), p)
		}
		w.Text("]")
	}
	w.Text("]}")
}

func writePosition(w vector.Writer, p mesh.Point) {
	w.Text("[").Float(p.X).Text(",").Float(p.Y).Text("]")
}
