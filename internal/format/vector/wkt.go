package vector

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spatialspline/ssrfit/internal/geometry/crs"
	"github.com/spatialspline/ssrfit/mesh"
)

// IsWKT reports whether text starts as a geometry in well-known text does.
func IsWKT(text string) bool {
	r := wkt{text: text}
	r.skipFiller()
	word := r.word()
	if word == "SRID" {
		return r.accept('=')
	}
	if !strings.Contains(" POINT MULTIPOINT LINESTRING LINEARRING MULTILINESTRING POLYGON MULTIPOLYGON GEOMETRYCOLLECTION "+
		"TRIANGLE TIN CIRCULARSTRING COMPOUNDCURVE CURVEPOLYGON MULTICURVE MULTISURFACE ", " "+baseType(word)+" ") {
		return false
	}
	return r.empty() || r.accept('(')
}

// ParseWKT reads geometries in well-known text, each as one feature.
func ParseWKT(text string) (*Layer, error) {
	r := wkt{text: text, layer: new(Layer)}
	for r.skipFiller(); r.at < len(text); r.skipFiller() {
		var f Feature
		if err := r.geometry(&f, 0); err != nil {
			return nil, fmt.Errorf("%s: %w", place(text, r.at), err)
		}
		if err := r.layer.Add(f); err != nil {
			return nil, err
		}
	}
	return r.layer, nil
}

// AddWKT adds a feature whose geometry is the text of one cell of a table.
func (l *Layer) AddWKT(text string, properties []Property) error {
	r := wkt{text: text, layer: l}
	f := Feature{Properties: properties}
	for r.skipFiller(); r.at < len(text); r.skipFiller() {
		if err := r.geometry(&f, 0); err != nil {
			return fmt.Errorf("character %d: %w", r.at+1, err)
		}
	}
	return l.Add(f)
}

type wkt struct {
	text  string
	at    int
	layer *Layer
}

func (r *wkt) skip(set string) {
	r.at = len(r.text) - len(strings.TrimLeft(r.text[r.at:], set))
}

const blanks = " \t\r\n\u00a0"

// skipFiller passes what may lie between geometries, comment lines included.
func (r *wkt) skipFiller() {
	for r.skip(blanks + `,;"'`); r.accept('#'); r.skip(blanks + `,;"'`) {
		for r.at < len(r.text) && r.text[r.at] != '\n' && r.text[r.at] != '\r' {
			r.at++
		}
	}
}

func (r *wkt) accept(c byte) bool {
	r.skip(blanks)
	if r.at < len(r.text) && r.text[r.at] == c {
		r.at++
		return true
	}
	return false
}

// word returns the next keyword or number in upper case, or "" at punctuation.
func (r *wkt) word() string {
	r.skip(blanks)
	start := r.at
	if n := strings.IndexAny(r.text[start:], " \t\r\n(),;=\"'"); n >= 0 {
		r.at += n
	} else {
		r.at = len(r.text)
	}
	return strings.ToUpper(r.text[start:r.at])
}

// empty passes a dimension tag, and reports whether EMPTY follows.
func (r *wkt) empty() bool {
	for {
		start := r.at
		switch r.word() {
		case "Z", "M", "ZM":
		case "EMPTY":
			return true
		default:
			r.at = start
			return false
		}
	}
}

// baseType strips the dimension from a type such as POLYGONZ.
func baseType(word string) string { return strings.TrimRight(word, "ZM") }

func (r *wkt) expected(what string) error {
	if r.skip(blanks); r.at == len(r.text) {
		return fmt.Errorf("expected %s, but the text ends; it may be cut short", what)
	}
	return fmt.Errorf("expected %s, found %s", what, Excerpt(r.text[r.at:]))
}

// list reads EMPTY, or items in brackets with commas between them.
func (r *wkt) list(item func() error) error {
	if !r.accept('(') {
		if r.empty() {
			return nil
		}
		if !r.accept('(') {
			return r.expected(`"("`)
		}
	}
	for {
		if err := item(); err != nil {
			return err
		}
		if r.accept(')') {
			return nil
		}
		if !r.accept(',') {
			return r.expected(`"," or ")"`)
		}
	}
}

func (r *wkt) geometry(f *Feature, depth int) error {
	if depth > MaxNesting {
		return errNesting
	}
	start := r.at
	switch word := r.word(); baseType(word) {
	case "SRID":
		if err := r.srid(); err != nil {
			return err
		}
		return r.geometry(f, depth+1)
	case "GEOMETRYCOLLECTION":
		return r.list(func() error { return r.geometry(f, depth+1) })
	case "POINT", "MULTIPOINT":
		return r.list(func() error { return r.point(f) })
	case "LINESTRING", "LINEARRING":
		return r.addLine(f)
	case "MULTILINESTRING":
		return r.list(func() error { return r.addLine(f) })
	case "POLYGON", "TRIANGLE":
		return r.polygon(f)
	case "MULTIPOLYGON", "TIN":
		return r.list(func() error { return r.polygon(f) })
	case "CIRCULARSTRING", "COMPOUNDCURVE", "CURVEPOLYGON", "MULTICURVE", "MULTISURFACE":
		return fmt.Errorf("%s may hold arcs, which are not read; convert the file with ogr2ogr -nlt CONVERT_TO_LINEAR", word)
	}
	r.at = start
	return r.expected("a geometry such as POLYGON")
}

// srid reads the rest of the prefix SRID=4326; that PostGIS writes.
func (r *wkt) srid() error {
	if r.accept('=') {
		if code, err := strconv.Atoi(r.word()); err == nil && r.accept(';') {
			c, err := crs.FromCode(code)
			if err != nil {
				return err
			}
			return r.layer.declare(c)
		}
	}
	return r.expected("a prefix such as SRID=4326;")
}

// point accepts both ways of writing the members of a MULTIPOINT.
func (r *wkt) point(f *Feature) error {
	if r.empty() {
		return nil
	}
	bracketed := r.accept('(')
	p, z, err := r.position()
	f.Points, f.Height = append(f.Points, p), z
	if err == nil && bracketed && !r.accept(')') {
		return r.expected(`")"`)
	}
	return err
}

func (r *wkt) addLine(f *Feature) error {
	line, err := r.line()
	f.addLines(line)
	return err
}

func (r *wkt) polygon(f *Feature) error {
	var rings Feature
	err := r.list(func() error { return r.addLine(&rings) })
	f.addPolygon(rings.Lines)
	return err
}

// line insists that all positions are equally long: otherwise a lost comma
// would turn a vertex into a height and a measure.
func (r *wkt) line() (line []mesh.Point, err error) {
	dimension := 0
	err = r.list(func() error {
		xyzm, n, err := r.numbers()
		if err == nil && dimension != 0 && n != dimension {
			return fmt.Errorf("a vertex has %d coordinates after one with %d; a comma may be missing or used as a decimal mark", n, dimension)
		}
		line, dimension = append(line, mesh.Point{X: xyzm[0], Y: xyzm[1]}), n
		return err
	})
	return line, err
}

func (r *wkt) position() (mesh.Point, float64, error) {
	xyzm, _, err := r.numbers()
	return mesh.Point{X: xyzm[0], Y: xyzm[1]}, xyzm[2], err
}

// numbers reads the two to four coordinates of a position.
func (r *wkt) numbers() (xyzm [4]float64, n int, err error) {
	for ; n < len(xyzm); n++ {
		start := r.at
		word := r.word()
		if word == "" && n >= 2 {
			break
		}
		xyzm[n], err = strconv.ParseFloat(word, 64)
		if err != nil || n < 2 && !Finite(mesh.Point{X: xyzm[n]}) {
			r.at = start
			return xyzm, n, r.expected("a coordinate")
		}
	}
	return xyzm, n, r.layer.Reserve(1)
}
