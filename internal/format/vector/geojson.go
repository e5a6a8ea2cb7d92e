package vector

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spatialspline/ssrfit/internal/geometry/crs"
	"github.com/spatialspline/ssrfit/mesh"
)

// IsGeoJSON reports whether text starts with an object, or with an array of
// objects, numbers or arrays. A table's title or header may start with [ too.
func IsGeoJSON(text string) bool {
	text = text[nextDocument(text, 0):]
	rest := strings.TrimLeft(text, " \t\r\n[")
	return strings.HasPrefix(rest, "{") || rest != text && (rest == "" || rest[0] == ']' || value{text: rest}.isNumber())
}

// ParseGeoJSON reads geometries, features or collections: one, an array of
// them, or a sequence. The layer's strings share memory with text.
func ParseGeoJSON(text string) (*Layer, error) {
	r := geoJSON{text: text}
	for v, err := range documents(text) {
		if err == nil {
			err = r.features(v, 0)
		}
		if err != nil {
			return nil, err
		}
	}
	return &r.layer, nil
}

type geoJSON struct {
	text  string
	layer Layer
}

func (r *geoJSON) errorf(at value, format string, args ...any) error {
	return fmt.Errorf("%s: %w", place(r.text, at.offset), fmt.Errorf(format, args...))
}

// An object holds the members that GeoJSON defines.
type object struct {
	value
	kind                                                        string // lower case
	features, geometry, geometries, coordinates, properties, id value
}

// object picks out the members of v and records its coordinate system.
func (r *geoJSON) object(v value, depth int) (object, error) {
	o := object{value: v}
	if depth > MaxNesting {
		return o, r.errorf(v, "%w", errNesting)
	}
	if !v.is('{') {
		return o, r.errorf(v, `expected a GeoJSON object such as {"type": "Polygon", "coordinates": …}, found %s`, Excerpt(v.text))
	}
	for name, m := range v.members() {
		switch strings.ToLower(name) {
		case "type":
			o.kind = strings.ToLower(strings.TrimSpace(m.String()))
		case "features":
			o.features = m
		case "geometry":
			o.geometry = m
		case "geometries":
			o.geometries = m
		case "coordinates":
			o.coordinates = m
		case "properties":
			o.properties = m
		case "id":
			o.id = m
		case "crs":
			c, err := crs.Parse(crsName(m))
			if err == nil {
				err = r.layer.declare(c)
			}
			if err != nil {
				return o, r.errorf(m, "%w", err)
			}
		case "arcs", "rings", "paths", "spatialreference":
			if v.member("type").isNull() || strings.EqualFold(v.member("type").String(), "Topology") {
				return o, r.errorf(v, "this is TopoJSON or Esri JSON, not GeoJSON; convert it with ogr2ogr -f GeoJSON")
			}
		}
	}
	return o, nil
}

// crsName returns the text that names the system in any form of crs member.
func crsName(v value) string {
	if !v.is('{') {
		return v.String()
	}
	if p := v.member("properties"); p.is('{') {
		v = p
	}
	for _, key := range []string{"name", "code", "href", "urn", "init"} {
		if m := v.member(key); !m.isNull() {
			return m.String()
		}
	}
	return ""
}

// features adds the features that v is or holds.
func (r *geoJSON) features(v value, depth int) error {
	if v.isNull() {
		return nil
	}
	if v.is('[') && depth <= MaxNesting {
		for e := range v.elements {
			if err := r.features(e, depth+1); err != nil {
				return err
			}
		}
		return nil
	}
	o, err := r.object(v, depth)
	if err != nil {
		return err
	}
	var f Feature
	switch {
	case o.kind == "featurecollection" || o.kind == "" && o.features.is('['):
		return r.features(o.features, depth+1)
	case o.kind == "feature" || o.kind == "" && o.geometry.text != "":
		err = r.geometry(&f, o.geometry, depth+1)
	default:
		err = r.shape(&f, o, depth)
	}
	if err != nil {
		return err
	}
	f.Properties = properties(o)
	return r.layer.Add(f)
}

// properties counts a feature's id as a property, unless one has that name.
func properties(o object) []Property {
	var ps []Property
	for name, v := range o.properties.members() {
		ps = append(ps, property(name, v))
		if strings.EqualFold(name, "id") {
			o.id = value{}
		}
	}
	if !o.id.isNull() {
		ps = append(ps, property("id", o.id))
	}
	return ps
}

func property(name string, v value) Property {
	switch v.text {
	case "null", "NaN":
		return Property{Name: name}
	case "true", "false":
		return Property{Name: name, Value: strings.ToUpper(v.text)}
	}
	return Property{Name: name, Value: v.String(), Number: v.isNumber()}
}

// geometry adds the geometry v, which may be null, to f.
func (r *geoJSON) geometry(f *Feature, v value, depth int) error {
	if v.isNull() {
		return nil
	}
	o, err := r.object(v, depth)
	if err != nil {
		return err
	}
	return r.shape(f, o, depth)
}

func (r *geoJSON) shape(f *Feature, o object, depth int) error {
	c := o.coordinates
	switch o.kind {
	case "geometrycollection":
		return r.each(o.geometries, func(v value) error { return r.geometry(f, v, depth+1) })
	case "point":
		return r.point(f, c)
	case "multipoint":
		return r.each(c, func(v value) error { return r.point(f, v) })
	case "linestring", "linearring":
		line, err := r.line(c)
		f.addLines(line)
		return err
	case "multilinestring":
		lines, err := r.lines(c)
		f.addLines(lines...)
		return err
	case "polygon":
		return r.polygon(f, c)
	case "multipolygon":
		return r.each(c, func(v value) error { return r.polygon(f, v) })
	case "":
		return r.errorf(o.value, `an object has no "type", so it is not GeoJSON`)
	}
	return r.errorf(o.value, "type %s is not a GeoJSON geometry", Excerpt(o.member("type").String()))
}

// each visits the elements of an array. Null is an empty array.
func (r *geoJSON) each(v value, visit func(value) error) error {
	if v.isNull() {
		return nil
	}
	if !v.is('[') {
		return r.errorf(v, "expected an array, found %s; the brackets round the coordinates do not match the geometry's type", Excerpt(v.text))
	}
	for e := range v.elements {
		if err := visit(e); err != nil {
			return err
		}
	}
	return nil
}

func (r *geoJSON) polygon(f *Feature, v value) error {
	rings, err := r.lines(v)
	f.addPolygon(rings)
	return err
}

func (r *geoJSON) lines(v value) (lines [][]mesh.Point, err error) {
	err = r.each(v, func(e value) error {
		line, err := r.line(e)
		if len(line) > 0 || len(lines) == 0 {
			lines = append(lines, line)
		}
		return err
	})
	return lines, err
}

func (r *geoJSON) line(v value) (line []mesh.Point, err error) {
	if n := strings.Count(v.text, "[") - 1; n > 0 {
		if err := r.layer.Reserve(n); err != nil {
			return nil, err
		}
		line = make([]mesh.Point, 0, n)
	}
	err = r.each(v, func(e value) error {
		p, _, err := r.position(e)
		line = append(line, p)
		return err
	})
	return line, err
}

// point takes [] and [null, null] for a point whose place is missing.
func (r *geoJSON) point(f *Feature, v value) error {
	missing := true
	if err := r.each(v, func(e value) error { missing = missing && (e.isNull() || e.text == "NaN"); return nil }); err != nil || missing {
		return err
	}
	p, z, err := r.position(v)
	if err != nil {
		return err
	}
	f.Points, f.Height = append(f.Points, p), z
	return r.layer.Reserve(1)
}

// position accepts numbers in quotes, which converters from CSV leave.
func (r *geoJSON) position(v value) (p mesh.Point, z float64, err error) {
	var xyz [3]float64
	n := 0
	err = r.each(v, func(e value) error {
		x, err := strconv.ParseFloat(strings.TrimSpace(e.String()), 64)
		switch {
		case e.is('['):
			return r.errorf(e, "expected a number, found an array; the brackets round the coordinates do not match the geometry's type")
		case n < 2 && (err != nil || !Finite(mesh.Point{X: x})):
			return r.errorf(e, "the coordinate %s is not a finite number", Excerpt(e.String()))
		case n < len(xyz):
			xyz[n] = x
		}
		n++
		return nil
	})
	if err == nil && n < 2 {
		err = r.errorf(v, "the position %s needs two coordinates", Excerpt(v.text))
	}
	return mesh.Point{X: xyz[0], Y: xyz[1]}, xyz[2], err
}
