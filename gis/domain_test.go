package gis

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/spatialspline/ssrfit/mesh"
)

// The lake is a 10 × 8 rectangle with a 2 × 3 island.
const (
	shore      = `[[0,0],[10,0],[10,8],[0,8],[0,0]]`
	island     = `[[2,2],[2,5],[4,5],[4,2],[2,2]]`
	lake       = `{"type":"Polygon","coordinates":[` + shore + `,` + island + `]}`
	lakeWKT    = `POLYGON ((0 0, 10 0, 10 8, 0 8, 0 0), (2 2, 2 5, 4 5, 4 2, 2 2))`
	shoreRows  = "0,0\n10,0\n10,8\n0,8\n"
	islandRows = "2,2\n2,5\n4,5\n4,2\n"
)

func feature(geometry string) string {
	return `{"type":"Feature","properties":null,"geometry":` + geometry + `}`
}

func collection(features ...string) string {
	return `{"type":"FeatureCollection","features":[` + strings.Join(features, ",") + `]}`
}

func line(coordinates string) string {
	return feature(`{"type":"LineString","coordinates":` + coordinates + `}`)
}

func labelled(label, rows string) string { return strings.ReplaceAll(rows, "\n", ","+label+"\n") }

func wantLake(t *testing.T, path string) *mesh.Domain {
	t.Helper()
	d, err := ReadDomain(path)
	if err != nil {
		t.Fatal(err)
	}
	clean, crossings, err := d.Clean()
	if err != nil || len(crossings) > 0 || clean.Area() != 74 || len(clean.Polygons) != 1 || len(clean.Polygons[0].Holes) != 1 ||
		clean.Bounds().Max != (mesh.Point{X: 10, Y: 8}) {
		t.Fatalf("read %v (%v), which is not the lake", d, err)
	}
	return d
}

var lakeForms = map[string]string{
	"geometry":           lake,
	"feature":            feature(lake),
	"collection":         collection(feature("null"), feature(lake), feature(`{"type":"Polygon","coordinates":[]}`)),
	"bare in collection": collection(lake),
	"array":              "[" + feature(lake) + "]",
	"geometry collection": feature(`{"geometries":[{"type":"Point","coordinates":[1,1]},{"type":"GeometryCollection","geometries":[` +
		lake + `]}],"type":"GeometryCollection"}`),
	"multipolygon":    `{"type":"MultiPolygon","coordinates":[[` + shore + `,` + island + `]]}`,
	"sequence":        line(shore) + "\n" + line(island) + "\n",
	"text sequence":   "\x1e" + line(shore) + "\n\x1e" + line(island) + "\n",
	"z and m":         `{"type":"Polygon","coordinates":[[[0,0,1,null],[10,0,1,2],[10,8,1],[0,8]],` + island + `]}`,
	"quoted numbers":  strings.ReplaceAll(lake, "10", `"1e1"`),
	"lower case":      strings.ToLower(feature(lake)),
	"python":          `{"type":"Feature","properties":{"a":NaN,"b":-Infinity,"c":"]}\"NaN",},"geometry":` + lake + `}`,
	"byte-order mark": "\ufeff" + lake + "\r\n",
	"utf-16":          must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(lake)),
	"bare utf-16":     must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(lakeWKT)),
	"gzip":            gzipped(lake),
	"zip":             zipped("read me.txt", "A lake.", "maps/lake.geojson", lake),
	"adjoining": collection(
		feature(`{"type":"Polygon","coordinates":[[[0,0],[5,0],[5,8],[0,8]],`+island+`]}`),
		feature(`{"type":"Polygon","coordinates":[[[5,0],[10,0],[10,8],[5,8]]]}`)),
	"closed lines":    `{"type":"MultiLineString","coordinates":[` + island + `,` + shore + `]}`,
	"pieces of lines": collection(line(`[[10,0],[10,8]]`), line(island), line(`[[0,0],[0,8],[10,8.000000001]]`), line(`[[0,0],[10,0]]`)),
	"polygon and lines": collection(feature(`{"type":"Polygon","coordinates":[`+shore+`]}`), line(island), line(`[[1,1],[9,7]]`),
		line(`[[0,0],[0,8],[10,8],[10,0],[0,0]]`)),

	"hole first": `{"type":"Polygon","coordinates":[` + island + `,` + shore + `]}`,
	"pasted":     "// a lake\n```json\n" + lake + "\n```\n",

	"wkt":            lakeWKT,
	"wkt z":          "# a lake\npolygon z((0 0 1,10 0 1,10 8 1,0 8 1),\r\n(2 2 0,2 5 0,4 5 0,4 2 0));",
	"wkt zm":         "MULTIPOLYGONZM(EMPTY,((0 0 1 2,1e1 0 1 2,10 8 1 NaN,0 8 1 2),(2 2,2 5,4 5,4 2)))",
	"wkt several":    "POINT EMPTY\nMULTIPOINT(1 1,(2 2))\nGEOMETRYCOLLECTION(LINESTRING(0 0,10 0,10 8,0 8,0 0))\nLINESTRING(2 2,2 5,4 5,4 2,2 2)",
	"wkt column":     "name,geometry\nnone,\nlake,\"" + lakeWKT + "\"\n",
	"ring column":    "x,y,ring\n" + labelled("b", islandRows) + labelled("a", shoreRows),
	"sf columns":     "X,Y,L1,L2\n" + labelled("1,1", shoreRows) + labelled("2,1", islandRows),
	"closed runs":    "easting,northing\n" + shoreRows + "0,0\n" + islandRows + "2,2\n",
	"NA between":     "x,y\n" + shoreRows + "NA,NA\n" + islandRows,
	"any label":      "x,y,anneau\n" + labelled("rive", shoreRows) + labelled("île", islandRows),
	"stretches":      "x,y,name\n" + labelled("a", "0,0\n10,0\n10,8\n") + labelled("b", "5,8\n0,8\n0,0\n") + labelled("b", islandRows),
	"y first":        "Y;X;Ring ID\n0;0;1\n0;10,0;1\n8;10;1\n8;0;1\n2;2;2\n5;2;2\n5;4;2\n2;4;2\n",
	"vertex numbers": "id,x,y\n1,0,0\n2,10,0\n3,10,8\n4,0,8\n5,0,0\n6,2,2\n7,2,5\n8,4,5\n9,4,2\n",
	"unnamed":        "V1,V2,ring\n" + labelled("1", shoreRows) + labelled("2", islandRows),
	"no header":      shoreRows + "0,0\n" + islandRows,
}

func TestFormsOfABoundary(t *testing.T) {
	for name, content := range lakeForms {
		t.Run(name, func(t *testing.T) {
			if d := wantLake(t, files(t, "lake", content)); d.CRS != (mesh.CRS{}) {
				t.Errorf("CRS = %v, want it unknown", d.CRS)
			}
		})
	}
}

func TestCoordinateSystemOfABoundary(t *testing.T) {
	member := func(crs string) []string { return []string{"a.json", `{"crs":` + crs + `,` + lake[1:]} }
	for _, c := range []struct {
		files []string
		kind  mesh.CRSKind
		epsg  int
	}{
		{member(`{"type":"name","properties":{"name":"urn:ogc:def:crs:OGC:1.3:CRS84"}}`), mesh.LonLat, 4326},
		{member(`{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::32615"}}`), mesh.Planar, 32615},
		{member(`{"type":"EPSG","properties":{"code":4269}}`), mesh.LonLat, 4269},
		{member(`{"type":"link","properties":{"href":"http://spatialreference.org/ref/epsg/28992/"}}`), mesh.Planar, 28992},
		{member(`"EPSG:7844"`), mesh.LonLat, 7844},
		{member(`null`), mesh.Unknown, 0},
		{[]string{"a.wkt", "SRID=4326;" + lakeWKT}, mesh.LonLat, 4326},
		{[]string{"a.wkt", lakeWKT, "a.prj", "EPSG:27700"}, mesh.Planar, 27700},
		{[]string{"a.wkt", lakeWKT, "a.prj", "EPSG:27700", "a.shp", ""}, mesh.Unknown, 0},
		{[]string{"a.csv", "Latitude,Longitude\n0,0\n0,10\n8,10\n8,0\n0,0\n2,2\n5,2\n5,4\n2,4\n"}, mesh.LonLat, 0},
	} {
		if got := wantLake(t, files(t, c.files...)).CRS; got.Kind != c.kind || got.EPSG != c.epsg {
			t.Errorf("%q: CRS = %+v, want kind %v and code %d", c.files, got, c.kind, c.epsg)
		}
	}
	if d := must(ReadDomain(files(t, "a.csv", "long,lat\n500000,0\n500010,0\n500000,10\n"))); d.CRS.Kind != mesh.Unknown {
		t.Errorf("metres under the names long and lat have CRS %+v", d.CRS)
	}
}

func TestInvalidRingsAreLeftForCleaning(t *testing.T) {
	d := must(ReadDomain(files(t, "a", `{"type":"Polygon","coordinates":[[[0,0],[2,2],[2,0],[0,2]]]}`)))
	if want := points(0, 0, 2, 2, 2, 0, 0, 2); !slices.Equal(d.Polygons[0].Outer, want) {
		t.Errorf("ring = %v, want %v", d.Polygons[0].Outer, want)
	}
}

var badBoundaries = map[string][]string{
	"":                              {"empty"},
	lake[:40]:                       {"cut short"},
	"{\n\"type\": 'Polygon'}":       {"line 2, column 9", "not valid JSON"},
	lake + " oops":                  {"not valid JSON"},
	collection():                    {"no polygons"},
	`{"type":"Topology","arcs":[]}`: {"TopoJSON"},
	`{"features":[{"geometry":{"rings":[]}}]}`:              {"Esri JSON"},
	`{"type":"Circle","coordinates":[0,0]}`:                 {`"Circle"`},
	`{"type":"Point","coordinates":[0,0]}`:                  {"holds points"},
	`{"type":"Polygon","coordinates":` + shore + `}`:        {"brackets"},
	`{"type":"Polygon","coordinates":[[` + shore + `]]}`:    {"brackets"},
	`{"type":"Polygon","coordinates":[[[0,0],[1],[1,1]]]}`:  {"column 41", "two coordinates"},
	`{"type":"Polygon","coordinates":[[[0,0],[1,null]]]}`:   {`"null" is not a finite number`},
	`{"type":"Polygon","coordinates":[[[0,0],[1,1e999]]]}`:  {"not a finite number"},
	`{"crs":"EPSG:4807",` + lake[1:]:                        {"not in degrees"},
	collection(line(shore), line(`[[2,2],[2,5],[4,5]]`)):    {"(2, 2) to (4, 5) does not close"},
	"SRID=4326;" + lakeWKT + "\nSRID=3857;" + lakeWKT:       {"line 2", "mixes coordinate systems"},
	"POLYGON((0 0,10 0 10 8,0 8))":                          {"comma"},
	"POLYGON((0 0,\n1O 0,10 8))":                            {"line 2, column 1", "1O"},
	lakeWKT[:30]:                                            {"cut short"},
	"CURVEPOLYGON(CIRCULARSTRING(0 0,1 1,0 0))":             {"CONVERT_TO_LINEAR"},
	"id,wkt\n1,\"" + lakeWKT + "\"\n2,\"POLYGON((0 0,x))\"": {"row 2", "a coordinate"},
	"a,b,c\n5,2,3\n4,5,6\n7,8,1\n":                          {"columns x and y", "a, b, c"},
	"x,y\n0,0\n1,\n1,1\n0,1\n":                              {"row 2", "only one"},
	"x,y\n0,0\n1O,0\n1,1\n0,1\n":                            {"row 2", "1O"},
	"x,y,ring\n0,0,1\n1,0,1\n1,1,1\n5,5,2\n":                {"row 4", "3 vertices"},
	`<?xml version="1.0"?><kml/>`:                           {"KML", "ogr2ogr"},
	"SQLite format 3\x00":                                   {"GeoPackage"},
	gzipped(lake)[:30]:                                      {"cut short"},
	zipped("a.txt", ""):                                     {"no shapefile"},
	zipped("a.shp", "", "b.shp", ""):                        {"2 layers (a.shp, b.shp)"},
}

func TestBadBoundaries(t *testing.T) {
	for content, want := range badBoundaries {
		path := files(t, "bad", content)
		_, err := ReadDomain(path)
		wantError(t, err, want...)
		if err != nil && strings.Count(err.Error(), path) != 1 {
			t.Errorf("error %q should name the file once", err)
		}
	}
	if _, err := ReadDomain(filepath.Join(t.TempDir(), "absent")); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("error = %v, want ErrNotExist", err)
	}
}

func TestLimits(t *testing.T) {
	sparse := files(t, "large", "")
	check(os.Truncate(sparse, maxBytes+1))
	for name, path := range map[string]string{
		"arrays":      files(t, "a", strings.Repeat("[", 100_000)),
		"collections": files(t, "a", strings.Repeat(`{"type":"GeometryCollection","geometries":[`, 40)+strings.Repeat("]}", 40)),
		"wkt":         files(t, "a", strings.Repeat("GEOMETRYCOLLECTION(", 100_000)),
		"size":        sparse,
		"gzip":        files(t, "a", strings.Repeat(gzipped(strings.Repeat(" ", 1<<22)), maxBytes>>22+1)),
	} {
		if _, err := ReadDomain(path); !errors.Is(err, ErrTooLarge) {
			t.Errorf("%s: error = %v, want ErrTooLarge", name, err)
		}
	}
}

func TestReadShapesKeepsLines(t *testing.T) {
	s := must(ReadShapes(files(t, "a", collection(line(island), line(`[[0,0],[0,1]]`), feature(lake)))))
	if len(s.Lines) != 2 || len(s.Lines[0]) != 5 || len(s.Polygons) != 1 {
		t.Errorf("shapes = %v, want two lines and a polygon", s)
	}
	s = must(ReadShapes(files(t, "a", "x,y,ring\n0,0,a\n0,1,a\n"+labelled("b", islandRows+"2,2\n"))))
	if len(s.Lines) != 1 || !slices.Equal(s.Lines[0], points(0, 0, 0, 1)) || len(s.Polygons) != 1 {
		t.Errorf("shapes = %v, want a line and a polygon", s)
	}
}

func TestReadRegions(t *testing.T) {
	region := func(members string) string { return `{"type":"Feature",` + members + `,"geometry":` + lake + `}` }
	path := files(t, "a", collection(
		region(`"id":7,"properties":{"FIPS":37001.0,"municipali":"a"}`), region(`"properties":{"FIPS":3.7001e4}`),
		region(`"properties":{"FIPS":"01001"}`), region(`"properties":{"FIPS":12345678901234567891}`), region(`"properties":{"FIPS":null}`)))
	counts := func(path, property string) map[string]int {
		got := map[string]int{}
		for id, polygons := range must(ReadRegions(path, property)).ByID {
			got[id] = len(polygons)
		}
		return got
	}
	for _, c := range []struct{ got, want map[string]int }{
		{counts(path, "fips"), map[string]int{"37001": 2, "01001": 1, "12345678901234567891": 1}},
		{counts(path, "id"), map[string]int{"7": 1}},
		{counts(path, "municipality"), map[string]int{"a": 1}},
		{counts(files(t, "a", "zone,WKT\n007,\""+lakeWKT+"\"\n"), "zone"), map[string]int{"007": 1}},
		{counts(files(t, "a", "x,y,zone\n"+labelled("a", shoreRows)+labelled("b", islandRows)), "zone"), map[string]int{"a": 1, "b": 1}},
	} {
		if !reflect.DeepEqual(c.got, c.want) {
			t.Errorf("polygons by id = %v, want %v", c.got, c.want)
		}
	}
	_, err := ReadRegions(path, "county")
	wantError(t, err, `"county"`, "--region-id", "FIPS, municipali, id")
}

func TestWriteDomainReadsBack(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.geojson")
	outer, hole := points(0.1, 1e-7, 5070442.315655308, 0, 1.0/3, 9), points(1, 1, 1, 2, 2, 1)
	backwards := points(0.1, 1e-7, 1.0/3, 9, 5070442.315655308, 0)
	for _, c := range []mesh.CRS{{}, {Kind: mesh.LonLat, EPSG: 4326}, {Kind: mesh.Planar, EPSG: 32615}, {Kind: mesh.Planar, WKT: localPRJ}} {
		check(WriteDomain(path, &mesh.Domain{Polygons: []mesh.Polygon{{Outer: backwards, Holes: [][]mesh.Point{hole}}}, CRS: c}))
		want := &mesh.Domain{Polygons: []mesh.Polygon{{Outer: append(outer, outer[0]), Holes: [][]mesh.Point{append(hole, hole[0])}}}, CRS: c}
		if got := must(ReadDomain(path)); !reflect.DeepEqual(got, want) {
			t.Errorf("read back %v, want %v", got, want)
		}
	}
}

func TestRealBoundaries(t *testing.T) {
	for _, c := range []struct {
		file               string
		epsg, parts, holes int
		warning            string
	}{
		{"aral/boundary.geojson", 4326, 1, 0, ""},
		{"sissabagama/boundary.geojson", 32615, 1, 4, ""},
		{"longlake/boundary.shp", 26920, 3, -1, ""},
		{"mack/boundary.geojson", 4326, 3, 18, ""},
		{"nc_counties/boundary.shp", 4267, -1, 0, ""},
		{"ne_northwest_passages/boundary.geojson", 0, 1, 29, ""},
		{"ne_saimaa/boundary.geojson", 0, -1, -1, ""},
		{"ne_sudan/boundary.geojson", 0, 1, 0, "near (33.96"},
	} {
		d := must(ReadDomain(realData(t, c.file)))
		var p *Projection
		if d.CRS.Kind != mesh.Planar {
			p = must(NewProjection(slices.Concat(outerRings(d.Polygons)...)))
		}
		planar, warnings, err := p.Flatten(d)
		if err != nil {
			t.Fatalf("%s: %v", c.file, err)
		}
		holes := 0
		for _, polygon := range planar.Polygons {
			holes += len(polygon.Holes)
		}
		// The data's description does not give the counts marked -1.
		if d.CRS.EPSG != c.epsg || c.parts >= 0 && len(planar.Polygons) != c.parts || c.holes >= 0 && holes != c.holes ||
			(c.warning == "") != (warnings == nil) || !strings.Contains(fmt.Sprint(warnings), c.warning) {
			t.Errorf("%s: EPSG %d, %d parts, %d holes, warnings %q; want %+v", c.file, d.CRS.EPSG, len(planar.Polygons), holes, warnings, c)
		}
	}
}

func BenchmarkReadDomain(b *testing.B) {
	const n = 100_000
	for _, format := range []struct{ name, open, vertex, between, close string }{
		{"GeoJSON", `{"type":"FeatureCollection","features":[{"type":"Feature","geometry":{"type":"Polygon","coordinates":[[`, "[%v,%v]", ",", "]]}}]}"},
		{"WKT", "POLYGON((", "%v %v", ",", "))"},
		{"CSV", "x,y\n", "%v,%v", "\n", "\n"},
	} {
		vertices := make([]string, n)
		for i := range vertices {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / n)
			vertices[i] = fmt.Sprintf(format.vertex, 5+cos, 50+sin)
		}
		path := files(b, "a", format.open+strings.Join(vertices, format.between)+format.close)
		b.Run(format.name, func(b *testing.B) {
			for b.Loop() {
				must(ReadDomain(path))
			}
		})
	}
}

func TestHolesAcrossTheSeam(t *testing.T) {
	outer, hole := rectangle(177, -19, -177, -15), rectangle(-179, -18, -178, -17)
	main, _ := shp(0, shape(5, outer, hole))
	for _, path := range []string{
		files(t, "a.shp", main, "a.prj", nad83PRJ),
		files(t, "a.csv", "lon,lat,ring\n"+labelled("1", "177,-19\n-177,-19\n-177,-15\n177,-15\n")+labelled("2", "-179,-18\n-178,-18\n-178,-17\n")),
		files(t, "a.wkt", "SRID=4326;MULTILINESTRING((177 -19,-177 -19,-177 -15,177 -15,177 -19),(-179 -18,-178 -18,-178 -17,-179 -18))"),
		files(t, "a.wkt", "POLYGON((177 -19,-177 -19,-177 -15,177 -15),(-179 -18,-178 -18,-178 -17))"),
	} {
		if _, d, _, err := flatten(must(ReadDomain(path)).Polygons...); err != nil || len(d.Polygons) != 1 || len(d.Polygons[0].Holes) != 1 {
			t.Errorf("%s: %v, %v; want one polygon with a hole", path, d, err)
		}
	}
}
