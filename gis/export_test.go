package gis

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/xml"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/mesh"
)

func surveyTable() ([]mesh.Point, *frame.Table) {
	return points(1.5, 2, math.NaN(), 0, 3, 4), must(frame.New(
		frame.Numbers(markup, []float64{1.0 / 3, 2, math.NaN()}), frame.Text("site", []string{"007", "1", ""}),
		frame.Text("wet", []string{"TRUE", "FALSE", "NA"})))
}

func TestWritePointsReadsBack(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.geojson")
	ps, table := surveyTable()
	check(WritePoints(path, ps, table, mesh.CRS{}))
	wantPoints(t, path, "x: 1.5||3\ny: 2||4\n"+cells(table))
	check(WritePoints(path, ps, nil, mesh.CRS{}))
	wantPoints(t, path, "x: 1.5||3\ny: 2||4")
	wantError(t, WritePoints(path, ps[:2], table, mesh.CRS{}), "2 points and 3 rows")
	wantError(t, WritePoints(path+".shp", ps, table, mesh.CRS{}), ".geojson or .vtu")
}

func TestGDALOpensGeoJSON(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.geojson")
	opens := func(err error, want ...string) {
		t.Helper()
		check(err)
		wantText(t, command(t, "", "ogrinfo", "-al", path), want...)
	}
	ps, table := surveyTable()
	opens(WritePoints(path, ps, table, mesh.CRS{Kind: mesh.Planar, EPSG: 32615}),
		"UTM zone 15N", "POINT (1.5 2.0)", markup+" (Real) = 0.3333", "site (String) = 007", "wet (Integer(Boolean)) = 1")
	opens(WriteMesh(path, fan()), "Feature Count: 4", "POLYGON ((0 0,4 0,1.0 0.5,0 0))")
	opens(WriteDomain(path, fan().Outline()), "POLYGON ((0 0,4 0,4 2,0 2,0 0))")
	opens(WriteRaster(path, sample(box(0, 0, 2, 2), 1, func(p mesh.Point) float64 { return p.X })),
		"level (Real) = 0.75\n  MULTILINESTRING ((0.75 1.5,0.75 0.5))")
}

// vtuArrays returns the bytes of each array in a .vtu, by name.
func vtuArrays(t *testing.T, path string) map[string][]byte {
	type array struct {
		Name string `xml:",attr"`
		Data string `xml:",chardata"`
	}
	var file struct {
		Piece struct {
			Groups []struct {
				Arrays []array `xml:",any"`
			} `xml:",any"`
		} `xml:"UnstructuredGrid>Piece"`
	}
	check(xml.Unmarshal(must(os.ReadFile(path)), &file))
	arrays := map[string][]byte{}
	for _, group := range file.Piece.Groups {
		for _, a := range group.Arrays {
			b := must(base64.StdEncoding.DecodeString(a.Data))
			if int(binary.LittleEndian.Uint64(b)) != len(b)-8 {
				t.Errorf("array %q has the wrong length in its header", a.Name)
			}
			arrays[a.Name] = b[8:]
		}
	}
	return arrays
}

func TestVTU(t *testing.T) {
	le, path := binary.LittleEndian, filepath.Join(t.TempDir(), "a.vtu")
	values := []float64{1, 2, math.NaN(), 4, 1.0 / 3}
	check(WriteVTU(path, fan(), []Band{{markup, values}}))
	want := map[string][]byte{
		markup: pack(le, values), "": pack(le, []float64{0, 0, 0, 4, 0, 0, 4, 2, 0, 0, 2, 0, 1, 0.5, 0}),
		"connectivity": pack(le, 0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4), "offsets": pack(le, 3, 6, 9, 12), "types": {5, 5, 5, 5},
	}
	if got := vtuArrays(t, path); !reflect.DeepEqual(got, want) {
		t.Errorf("mesh = %v, want %v", got, want)
	}
	wantError(t, WriteVTU(path, fan(), []Band{{"a", values[1:]}}), "4 values for 5 vertices")

	ps, table := surveyTable()
	check(WritePoints(path, ps, table, mesh.CRS{}))
	want = map[string][]byte{
		markup: pack(le, 1.0/3, math.NaN()), "site": []byte("007\x00\x00"), "wet": pack(le, 1.0, math.NaN()),
		"": pack(le, []float64{1.5, 2, 0, 3, 4, 0}), "connectivity": pack(le, 0, 1), "offsets": pack(le, 1, 2), "types": {1, 1},
	}
	if got := vtuArrays(t, path); !reflect.DeepEqual(got, want) {
		t.Errorf("points = %v, want %v", got, want)
	}
}
