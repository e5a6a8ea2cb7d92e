// Package crs recognises the names and definitions of coordinate reference
// systems. It transforms nothing: it tells degrees from lengths, and finds the
// EPSG code that lets an exported file fall in the right place on a map.
package crs

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/spatialspline/ssrfit/mesh"
)

// WGS84 is the EPSG code of longitude and latitude on the WGS 84 ellipsoid.
const WGS84 = 4326

var errNotDegrees = errors.New("its angles are not in degrees; convert the file, for example with ogr2ogr -t_srs EPSG:4326")

// FromCode returns the system that an EPSG code names.
func FromCode(code int) (mesh.CRS, error) {
	switch {
	case code < 2000 || code > 32766: // Outside EPSG's range, such as the 0 and -1 of databases.
		if code == 900913 {
			return FromCode(3857)
		}
		return mesh.CRS{}, nil
	case inGrads(code):
		return mesh.CRS{}, fmt.Errorf("coordinate system EPSG:%d: %w", code, errNotDegrees)
	case isGeographic(code):
		return mesh.CRS{Kind: mesh.LonLat, EPSG: code}, nil
	case isRecent(code):
		return mesh.CRS{EPSG: code}, nil
	}
	return mesh.CRS{Kind: mesh.Planar, EPSG: code}, nil
}

// Parse recognises a system given as an authority's code (EPSG:4326, a URN or
// a URL), as well-known text, as a PROJ string, or as the lines of an old
// ArcInfo .prj file. Other text gives the zero CRS, which is unknown. The only
// error is for angles in another unit than degrees.
func Parse(text string) (mesh.CRS, error) {
	text = strings.TrimSpace(text)
	if root := parseTree(text); root != nil {
		return fromTree(root, text)
	}
	lower := strings.ToLower(text)
	if strings.Contains(lower, "+proj=") {
		return fromPROJ(lower)
	}
	words := strings.FieldsFunc(lower, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	if len(words) == 0 {
		return mesh.CRS{}, nil
	}
	if words[0] == "projection" && len(words) > 1 {
		if words[1] == "geographic" {
			return mesh.CRS{Kind: mesh.LonLat}, nil
		}
		return mesh.CRS{Kind: mesh.Planar}, nil
	}
	return fromName(words)
}

func fromName(words []string) (mesh.CRS, error) {
	switch joined := strings.Join(words, ""); {
	case joined == "lonlat":
		return mesh.CRS{Kind: mesh.LonLat}, nil
	case joined == "planar":
		return mesh.CRS{Kind: mesh.Planar}, nil
	case joined == "wgs84", strings.HasSuffix(joined, "crs84"), strings.HasSuffix(joined, "crs84h"):
		return FromCode(WGS84)
	case strings.HasSuffix(joined, "crs83"):
		return FromCode(4269)
	case strings.HasSuffix(joined, "crs27"):
		return FromCode(4267)
	}
	// The code is the first number too large to be part of a version, which
	// picks the horizontal member of a compound name.
	for _, word := range words {
		code, err := strconv.Atoi(strings.TrimPrefix(word, "epsg"))
		switch {
		case err != nil || code < 2000:
		case slices.Contains(words, "esri"):
			return fromESRICode(code)
		case len(words) == 1 || slices.Contains(words, "epsg"):
			return FromCode(code)
		}
	}
	return mesh.CRS{}, nil
}

func fromESRICode(code int) (mesh.CRS, error) {
	switch {
	case code == 102100:
		return FromCode(3857)
	case code <= 32766: // Esri shares these with EPSG.
		return FromCode(code)
	case code/1000 == 37 || code/1000 == 104:
		return mesh.CRS{Kind: mesh.LonLat}, nil
	}
	return mesh.CRS{Kind: mesh.Planar}, nil
}

func fromPROJ(text string) (mesh.CRS, error) {
	values := map[string]string{}
	for field := range strings.FieldsSeq(text) {
		key, value, _ := strings.Cut(field, "=")
		values[key] = value
	}
	d := findDatum(values["+datum"])
	switch values["+proj"] {
	case "longlat", "latlong", "lonlat", "latlon":
		if d != nil {
			return FromCode(d.code)
		}
		return mesh.CRS{Kind: mesh.LonLat}, nil
	case "utm":
		zone, _ := strconv.Atoi(values["+zone"])
		_, south := values["+south"]
		if units := values["+units"]; d != nil && (units == "" || units == "m") {
			return mesh.CRS{Kind: mesh.Planar, EPSG: d.utmCode(zone, south)}, nil
		}
	}
	return mesh.CRS{Kind: mesh.Planar}, nil
}

// Text returns the fullest description of c that Parse reads back, or "" if
// nothing is known.
func Text(c mesh.CRS) string {
	switch {
	case c.WKT != "":
		return c.WKT
	case c.EPSG != 0:
		return "EPSG:" + strconv.Itoa(c.EPSG)
	case c.Kind == mesh.LonLat:
		return "lonlat"
	case c.Kind == mesh.Planar:
		return "planar"
	}
	return ""
}

// Code returns the EPSG code to export for c, or 0. Longitude and latitude
// with no datum are taken to be on WGS 84.
func Code(c mesh.CRS) int {
	if c.Kind == mesh.LonLat && c.EPSG == 0 && c.WKT == "" {
		return WGS84
	}
	return c.EPSG
}
