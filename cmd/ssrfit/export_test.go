package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func TestGDALReadsWhatPredictGives(t *testing.T) {
	if _, err := exec.LookPath("gdallocationinfo"); err != nil {
		t.Skip("GDAL is not installed")
	}
	gdal := func(stdin string, args ...string) string {
		command := exec.CommandContext(t.Context(), args[0], args[1:]...)
		command.Stdin, command.Env = strings.NewReader(stdin), append(os.Environ(), "AAIGRID_DATATYPE=Float64")
		out, err := command.Output()
		if err != nil {
			t.Fatalf("%q: %v", args, err)
		}
		return string(out)
	}
	const meuse = "../../datasets/meuse/"
	dir := t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	succeed(t, "fit", meuse+"meuse.csv", "--boundary", meuse+"area.geojson", "--formula", "log(zinc) ~ 1", "--save", in("model"))
	cells := parseCSV(t, succeed(t, "predict", in("model"), "--grid", "150"))
	var centres strings.Builder
	for i, x := range numbers(t, cells, "x") {
		fmt.Fprintln(&centres, x, numbers(t, cells, "y")[i])
	}

	for _, c := range []struct{ file, band, column string }{{"a.tif", "1", "field"}, {"a.tif", "2", "field_se"}, {"a.asc", "1", "field"}} {
		succeed(t, "predict", in("model"), "--grid", "150", "--out", in(c.file))
		got := strings.Fields(gdal(centres.String(), "gdallocationinfo", "-valonly", "-geoloc", "-b", c.band, in(c.file)))
		if len(got) != cells.Len() {
			t.Fatalf("%s: GDAL gave %d of %d cells", c.file, len(got), cells.Len())
		}
		for i, want := range numbers(t, cells, c.column) {
			v, err := strconv.ParseFloat(got[i], 64)
			if noData := math.IsNaN(v) || v <= -9999; err != nil || noData != math.IsNaN(want) || math.Abs(v-want) > 1e-12 {
				t.Fatalf("%s, %s: cell %d is %s, want %v", c.file, c.column, i, got[i], want)
			}
		}
	}
	succeed(t, "predict", in("model"), "--grid", "50", "--out", in("contours.geojson"))
	succeed(t, "predict", in("model"), meuse+"meuse.csv", "--out", in("points.geojson"))
	succeed(t, "mesh", "--boundary", meuse+"area.geojson", "--out", in("mesh.geojson"))
	for file, tool := range map[string][]string{
		"a.tif": {"gdalinfo"}, "contours.geojson": {"ogrinfo", "-so", "-al"}, "points.geojson": {"ogrinfo", "-so", "-al"}, "mesh.geojson": {"ogrinfo", "-so", "-al"},
	} {
		if info := gdal("", append(tool, in(file))...); !strings.Contains(info, "Amersfoort") {
			t.Errorf("%s has lost the Dutch grid:\n%s", file, info)
		}
	}
}

func TestFilesOfALayerNameIt(t *testing.T) {
	const terms = "testdata/terms/"
	dir := t.TempDir()
	model := filepath.Join(dir, "model")
	succeed(t, "fit", terms+"data.csv", "--mesh", terms+"mesh", "--formula", "zv ~ vary(w1)", "--save", model)
	for _, c := range []struct {
		file, want string
		more       []string
	}{
		{"fine.svg", ">Coefficient of w1<", nil},
		{"grid.svg", ">Coefficient of w1<", []string{"--grid", "0.1"}},
		{"grid.tif", ">vary(w1)_coefficient_se<", []string{"--grid", "0.1"}},
		{"mesh.vtu", `Name="vary(w1)_coefficient"`, nil},
		{"points.geojson", `"vary(w1)_coefficient":`, []string{terms + "new.csv"}},
	} {
		path := filepath.Join(dir, c.file)
		succeed(t, append([]string{"predict", model, "--layer", "vary(w1)", "--out", path}, c.more...)...)
		content, err := os.ReadFile(path)
		if text := string(content); err != nil || !strings.Contains(text, c.want) || strings.Contains(text, "field_se") || strings.Contains(text, "the surface") {
			t.Errorf("%s lacks %s, or names the surface (%v)", c.file, c.want, err)
		}
	}
}
