package gis

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/mesh"
)

const (
	nad83PRJ = `GEOGCS["GCS_North_American_1983",DATUM["D_North_American_1983",SPHEROID["GRS_1980",6378137,298.257222101]],` +
		`PRIMEM["Greenwich",0],UNIT["Degree",0.017453292519943295]]`
	localPRJ = `PROJCS["Lake_Grid",` + nad83PRJ + `,PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",1234],` +
		`PARAMETER["False_Northing",0],PARAMETER["Central_Meridian",-64.5],PARAMETER["Scale_Factor",0.9999],` +
		`PARAMETER["Latitude_Of_Origin",0],UNIT["Meter",1]]`
)

func pack(order binary.ByteOrder, values ...any) (b []byte) {
	for _, v := range values {
		if n, ok := v.(int); ok {
			v = int32(n)
		}
		b = must(binary.Append(b, order, v))
	}
	return b
}

// shape returns a record of lines or rings, with zeros for any heights and measures.
func shape(kind int, parts ...[]mesh.Point) []byte {
	all := slices.Concat(parts...)
	b := pack(binary.LittleEndian, kind, [4]float64{}, len(parts), len(all))
	for i := range parts {
		b = append(b, pack(binary.LittleEndian, len(slices.Concat(parts[:i]...)))...)
	}
	return append(b, pack(binary.LittleEndian, all, make([]float64, min(kind/10, 1)*(2+len(all))))...)
}

// shp returns a .shp, with a gap before each record, and its .shx.
func shp(gap int, records ...[]byte) (string, string) {
	var body, index []byte
	for i, r := range records {
		body = append(body, strings.Repeat("\xff", gap)...)
		index = append(index, pack(binary.BigEndian, (100+len(body))/2, len(r)/2)...)
		body = slices.Concat(body, pack(binary.BigEndian, i+1, len(r)/2), r)
	}
	file := func(b []byte) string {
		return string(slices.Concat(pack(binary.BigEndian, 9994, [5]int32{}, 50+len(b)/2), make([]byte, 72), b))
	}
	return file(body), file(index)
}

// dbf returns a table of fields such as "depth:N", and of rows with a bar
// after the deletion mark and between cells.
func dbf(fields []string, rows ...string) string {
	const width = 12
	b := pack(binary.LittleEndian, 3, len(rows), uint16(33+32*len(fields)), uint16(1+width*len(fields)), [20]byte{})
	for _, f := range fields {
		var descriptor [32]byte
		copy(descriptor[:], f[:len(f)-2])
		descriptor[11], descriptor[16] = f[len(f)-1], width
		b = append(b, descriptor[:]...)
	}
	b = append(b, '\r')
	for _, row := range rows {
		b = append(b, row[0])
		for cell := range strings.SplitSeq(row[2:], "|") {
			b = append(b, (cell + strings.Repeat(" ", width))[:width]...)
		}
	}
	return string(b)
}

func TestFormsOfAShapefile(t *testing.T) {
	outer, hole := points(0, 0, 0, 8, 10, 8, 10, 0, 0, 0), points(2, 2, 4, 2, 4, 5, 2, 5, 2, 2)
	plain, index := shp(0, shape(5, outer, hole))
	alone := func(records ...[]byte) []string {
		main, _ := shp(0, records...)
		return []string{"a.shp", main}
	}
	edited, editedIndex := shp(6, shape(5, outer, hole))
	for name, pairs := range map[string][]string{
		"plain":           {"a.shp", plain, "a.shx", index},
		"padded":          {"a.shp", plain + "\x00\x00\x00"},
		"named by a part": {"a.shx", index, "a.shp", plain},
		"z":               alone(shape(15, outer, hole)),
		"m":               alone(shape(25, outer, hole)),
		"hole first":      alone(shape(5, hole, outer)),
		"one direction":   alone(shape(5, outer, points(2, 2, 2, 5, 4, 5, 4, 2))),
		"null shape":      alone(make([]byte, 4), shape(5, outer, hole)),
		"lines":           alone(shape(13, outer[:3], hole), shape(13, outer[2:])),
		"edited":          {"a.shp", edited, "a.shx", editedIndex},
		"deleted":         append(alone(shape(5, hole), shape(5, outer, hole)), "a.dbf", dbf([]string{"id:N"}, "*|1", " |2")),
		"damaged table":   {"a.shp", plain, "a.dbf", "?"},
	} {
		t.Run(name, func(t *testing.T) { wantLake(t, files(t, pairs...)) })
	}
	for _, path := range []string{
		files(t, "A.SHP", plain, "A.PRJ", nad83PRJ),
		filepath.Dir(files(t, "a.shp", plain, "a.prj", nad83PRJ, "a.csv", "")),
		files(t, "a.zip", zipped("__MACOSX/maps/._a.shp", "?", "maps/", "", "maps/a.shp", plain, "maps/a.PRJ", nad83PRJ)),
	} {
		if got, want := wantLake(t, path).CRS, (mesh.CRS{Kind: mesh.LonLat, EPSG: 4269, WKT: nad83PRJ}); got != want {
			t.Errorf("%s: CRS = %+v, want %+v", path, got, want)
		}
	}
}

func TestDamagedShapefiles(t *testing.T) {
	record := shape(5, rectangle(0, 0, 1, 1))
	whole, _ := shp(0, record, record)
	for n := range len(whole) {
		_, err := ReadDomain(files(t, "a.shp", whole[:n]))
		wantError(t, err, "cut short")
	}
	binary.LittleEndian.PutUint32(record[40:], math.MaxUint32)
	for want, record := range map[string][]byte{
		"counts exceed": record, "type 31": shape(31), "vertex 2 is not finite": shape(5, points(0, 0, math.NaN(), 1)),
	} {
		main, _ := shp(0, record)
		_, err := ReadDomain(files(t, "a.shp", main))
		wantError(t, err, "record 1", want)
	}
	_, err := ReadRegions(files(t, "a.shp", whole, "a.dbf", dbf([]string{"id:N"}, " |1")), "id")
	wantError(t, err, "1 rows for 2 shapes")
}

// cells returns a table as lines of text.
func cells(t *frame.Table) string {
	var lines []string
	for _, name := range t.Names() {
		lines = append(lines, name+": "+strings.Join(must(t.Strings(name)), "|"))
	}
	return strings.Join(lines, "\n")
}

func wantPoints(t *testing.T, path, want string) {
	t.Helper()
	table, _, err := ReadPoints(path)
	if err != nil {
		t.Fatal(err)
	}
	if got := cells(table); got != want || !IsPointFile(path) {
		t.Errorf("IsPointFile = %v, and the table is\n%s\nwant\n%s", IsPointFile(path), got, want)
	}
}

func TestPointsFromAShapefile(t *testing.T) {
	point := func(x, y, z float64) []byte { return pack(binary.LittleEndian, 11, x, y, z, 0.0) }
	main, _ := shp(0, point(1, 2, -3), point(9, 9, 9), make([]byte, 4), point(4, 5.5, 0))
	table := func(name string) string {
		return dbf([]string{"depth:N", "site:C", "dry:L", "day:D"},
			" |  1.250|"+name+"|T|20200131", "*|9|z|T|20200101", " |********|007|?|", " |-2e3||n|00000000")
	}
	want := func(name string) string {
		return "x: 1||4\ny: 2||5.5\ndepth: 1.25||-2000\nsite: " + name + "|007|\ndry: TRUE||FALSE\nday: 2020-01-31||\nz: -3||0"
	}
	wantPoints(t, files(t, "a.shp", main, "a.dbf", table("Åland")), want("Åland"))
	wantPoints(t, files(t, "a.shp", main, "a.dbf", table("\xc5land")), want("Åland"))
	wantPoints(t, files(t, "a.zip", zipped("a.shp", main, "a.dbf", table("\xa3\xf3d\x9f"), "a.cpg", "ANSI 1250\r\n")), want("Łódź"))
}

func TestPointsFromGeoJSON(t *testing.T) {
	at := func(coordinates, properties string) string {
		return `{"type":"Feature","properties":{` + properties + `},"geometry":{"type":"Point","coordinates":` + coordinates + `}}`
	}
	survey := collection(at("[1,2]", `"zinc":1.234,"x":1,"y":7,"soil":"p\u00e9at"`), at("[3,4]", `"wet":true,"x":3,"zinc":null`), feature("null"))
	for _, name := range []string{"a.geojson", "a.txt"} {
		wantPoints(t, files(t, name, survey), "x: 1|3|\ny: 2|4|\nzinc: 1.234||\ny.1: 7||\nsoil: péat||\nwet: |TRUE|")
	}
	wantPoints(t, files(t, "a.json", `{"type":"MultiPoint","coordinates":[[1,2],[3,4]]}`), "x: 1|3\ny: 2|4")
	wantPoints(t, files(t, "a.json", `{"type":"Feature","id":"a","properties":{"x":5},"geometry":`+lake+`}`), "x: 5\nid: a")

	wantPoints(t, files(t, "a.json", at("[1,2]", "\"a\":\"V\xf5rts\",\"b\":\"Võrts\"")), "x: 1\ny: 2\na: Võrts\nb: Võrts")
	_, _, err := ReadPoints(files(t, "a.json", at("[1,2]", "\"a\":\"\xce\xed\xe5\xe3\xe0\"")))
	wantError(t, err, "line 1", "UTF-8")

	table, _, err := ReadPoints(files(t, "a.json", collection(at("[1,2]", `"z":3.1`), at("[1,2]", `"z":"3.1O"`), at("[1,2]", `"z":4`))))
	check(err)
	_, err = table.Floats("z")
	wantError(t, err, "row 2", "3.1O")
	_, _, err = ReadPoints(files(t, "a.json", collection(at("[1,2]", ""), feature(lake))))
	wantError(t, err, "feature 2")
	_, _, err = ReadPoints(files(t, "a.json", strings.Replace(at("[[1,2],[3,4]]", `"z":1`), "Point", "MultiPoint", 1)))
	wantError(t, err, "-explodecollections")

	for _, path := range []string{
		"-", files(t, "a.csv", "x,y\n"), files(t, "a.zip", zipped("a.csv", "x,y\n")), files(t, "a.xlsx", zipped("[Content_Types].xml", "", "a.json", "")),
	} {
		if IsPointFile(path) {
			t.Errorf("%s was taken for a file of points", path)
		}
	}
}

func TestFilesFromOGR(t *testing.T) {
	source := files(t, "lake.geojson", `{"type":"Feature","properties":{"name":"Võrts","code":37001},"geometry":`+lake+`}`)
	for name, options := range map[string]string{
		"plain.shp": "", "zm.shp": "-dim XYZM -lco ENCODING=UTF-8", "lines.shp": "-nlt MULTILINESTRING", "packed.shp.zip": "",
		"z.geojson": "-dim XYZ", "rows.csv": "-lco GEOMETRY=AS_WKT",
	} {
		path := filepath.Join(t.TempDir(), name)
		command(t, "", "ogr2ogr", append(strings.Fields(options), "-a_srs", "EPSG:25832", path, source)...)
		if d := wantLake(t, path); d.CRS.EPSG != 25832 && name != "rows.csv" {
			t.Errorf("%s: CRS = %+v", name, d.CRS)
		}
		for property, id := range map[string]string{"name": "Võrts", "code": "37001"} {
			if r := must(ReadRegions(path, property)); len(r.ByID[id]) != 1 {
				t.Errorf("%s: regions = %v, want %s", name, r.ByID, id)
			}
		}
	}
}

func TestRealPoints(t *testing.T) {
	table, c, err := ReadPoints(realData(t, "longlake/points.shp"))
	check(err)
	csv := must(frame.ReadCSVFile(realData(t, "longlake/data.csv")))
	for _, name := range []string{"x", "y", "DEPTH_M"} {
		if !slices.EqualFunc(must(table.Floats(name)), must(csv.Floats(name)), func(a, b float64) bool { return near(a, b, 1e-3) }) {
			t.Errorf("%s differs between the shapefile and the CSV", name)
		}
	}
	if c.Kind != mesh.Planar || c.EPSG != 0 || c.WKT != string(must(os.ReadFile(realData(t, "longlake/points.prj")))) {
		t.Errorf("CRS = %+v, want the .prj and no code, as its datum is unknown", c)
	}
	counties := must(ReadRegions(realData(t, "nc_counties/boundary.shp"), "FIPSNO"))
	if got := fmt.Sprint(len(counties.ByID), len(counties.ByID["37001"])); got != "100 1" {
		t.Errorf("counties, and polygons of Alamance: %s", got)
	}
}
