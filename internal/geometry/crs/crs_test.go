package crs

import (
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/mesh"
)

func TestParseNames(t *testing.T) {
	for text, want := range map[string]mesh.CRS{
		"EPSG:4326":                     {Kind: mesh.LonLat, EPSG: 4326},
		"epsg:4979":                     {Kind: mesh.LonLat, EPSG: 4979},
		"EPSG:4087":                     {Kind: mesh.Planar, EPSG: 4087},
		"EPSG:6318":                     {Kind: mesh.LonLat, EPSG: 6318},
		"EPSG:10176":                    {EPSG: 10176},
		"EPSG:900913":                   {Kind: mesh.Planar, EPSG: 3857},
		"EPSG:25832+5783":               {Kind: mesh.Planar, EPSG: 25832},
		"+init=epsg:28992":              {Kind: mesh.Planar, EPSG: 28992},
		"urn:ogc:def:crs:EPSG:6.6:4258": {Kind: mesh.LonLat, EPSG: 4258},
		"http://www.opengis.net/def/crs/EPSG/0/27700":  {Kind: mesh.Planar, EPSG: 27700},
		"http://www.opengis.net/def/crs/OGC/1.3/CRS84": {Kind: mesh.LonLat, EPSG: 4326},
		"CRS:83":                             {Kind: mesh.LonLat, EPSG: 4269},
		"WGS 84":                             {Kind: mesh.LonLat, EPSG: 4326},
		"urn:ogc:def:crs:ESRI::102003":       {Kind: mesh.Planar},
		"+proj=longlat +datum=WGS84":         {Kind: mesh.LonLat, EPSG: 4326},
		"+proj=utm +zone=15 +datum=NAD83":    {Kind: mesh.Planar, EPSG: 26915},
		"Projection GEOGRAPHIC\nDatum NAD83": {Kind: mesh.LonLat},
		"Projection UTM\nZone 10":            {Kind: mesh.Planar},
		"survey of 2019":                     {},
		`GEOGCS["cut`:                        {},
		"":                                   {},
	} {
		if got, err := Parse(text); got != want || err != nil {
			t.Errorf("Parse(%q) = %+v, %v; want %+v", text, got, err, want)
		}
	}
}

func TestEditedZoneIsNotUTM(t *testing.T) {
	prj := PRJ(mesh.CRS{EPSG: 32615})
	for old, edited := range map[string]string{"0.9996": "0.9999", "-93.0": "-92.0", `"Meter",1.0`: `"Foot",0.3048`, "D_WGS_1984": "D_unknown"} {
		if c, _ := Parse(strings.Replace(prj, old, edited, 1)); c.Kind != mesh.Planar || c.EPSG != 0 {
			t.Errorf("with %s: kind %v, code %d", edited, c.Kind, c.EPSG)
		}
	}
}

func gdal(t *testing.T, format, definition string) string {
	if _, err := exec.LookPath("gdalsrsinfo"); err != nil {
		t.Skip("gdalsrsinfo is not installed")
	}
	out, err := exec.Command("gdalsrsinfo", "-o", format, definition).Output()
	if err != nil {
		t.Fatalf("gdalsrsinfo %s: %v", definition, err)
	}
	return string(out)
}

func TestParseGDALsDefinitions(t *testing.T) {
	for _, format := range []string{"wkt1", "wkt_esri", "wkt2"} {
		for name, want := range map[string]mesh.CRS{
			"EPSG:4258": {Kind: mesh.LonLat, EPSG: 4258}, "EPSG:26920+5703": {Kind: mesh.Planar, EPSG: 26920},
			"+proj=utm +zone=33 +south +datum=WGS84": {Kind: mesh.Planar, EPSG: 32733}, "+proj=laea +lat_0=5 +ellps=GRS80": {Kind: mesh.Planar},
		} {
			if c, err := Parse(gdal(t, format, name)); c.Kind != want.Kind || c.EPSG != want.EPSG || err != nil {
				t.Errorf("%s as %s: kind %v, code %d, %v", name, format, c.Kind, c.EPSG, err)
			}
		}
		if _, err := Parse(gdal(t, format, "EPSG:4807")); err == nil {
			t.Errorf("%s: grads were taken for degrees", format)
		}
	}
}

func TestPRJMeansItsCodeToGDAL(t *testing.T) {
	for _, d := range datums {
		for _, z := range d.zones {
			code := z.base + z.last
			prj := PRJ(mesh.CRS{EPSG: code})
			_, want, _ := strings.Cut(strings.TrimSpace(gdal(t, "wkt_esri", "EPSG:"+strconv.Itoa(code))), ",") // Without the name.
			if c, _ := Parse(prj); c.EPSG != code || !strings.HasSuffix(fold(strings.ReplaceAll(prj, "D_GDA2020", "GDA2020")), fold(want)) {
				t.Errorf("the .prj of EPSG:%d reads back as %d:\n%s\nGDAL has\n%s", code, c.EPSG, prj, want)
			}
		}
	}
}
