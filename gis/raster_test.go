package gis

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/mesh"
)

const markup = `<b>zinc</b> &amp; "é"`

func sample(b mesh.Box, step float64, f func(mesh.Point) float64) *Raster {
	r := &Raster{Grid: must(NewGrid(b, step)), Bands: []Band{{Name: "field"}}}
	for row := range r.Rows {
		for col := range r.Cols {
			r.Bands[0].Values = append(r.Bands[0].Values, f(r.Centre(col, row)))
		}
	}
	return r
}

func box(x0, y0, x1, y1 float64) mesh.Box { return mesh.Bounds(points(x0, y0, x1, y1)) }

func TestNewGrid(t *testing.T) {
	for _, c := range []struct {
		box  mesh.Box
		want Grid
	}{
		{box(-1.2, 3.1, 2, 4.4), Grid{mesh.Point{X: -1.5, Y: 3}, 0.5, 7, 3}},
		{box(0.3, 0, 0.7, 1.1), Grid{mesh.Point{X: 0.3}, 0.1, 4, 11}},
		{box(5, 5, 5, 5), Grid{mesh.Point{X: 5, Y: 5}, 1, 1, 1}},
	} {
		if g := must(NewGrid(c.box, c.want.Step)); g.Cols != c.want.Cols || g.Rows != c.want.Rows || !(distance(g.Min, c.want.Min) < 1e-15) {
			t.Errorf("grid over %v = %v, want %v", c.box, g, c.want)
		}
	}
	if got := (Grid{Step: 2, Cols: 3, Rows: 2}).Centre(2, 0); got != (mesh.Point{X: 5, Y: 3}) {
		t.Errorf("top right centre = %v", got)
	}
	_, err := NewGrid(box(0, 0, 3000, 4000), 0.001)
	if wantError(t, err, "1.2e+13 cells", "--grid 4 "); !errors.Is(err, ErrTooLarge) {
		t.Errorf("error = %v, want ErrTooLarge", err)
	}
	for _, step := range []float64{0, -1, math.NaN(), math.Inf(1), 5e-324} {
		_, err := NewGrid(box(1, 1, 2, 2), step)
		wantError(t, err, "--grid")
	}
}

func TestGDALReadsRasterValues(t *testing.T) {
	f := func(p mesh.Point) float64 {
		switch {
		case p.X < 616010:
			return math.NaN()
		case p.X < 616020:
			return -9999 // A value like any other.
		}
		return math.Sin(p.X/50) / p.Y
	}
	r := sample(box(616001, 5070003, 616400, 5070300), 2.5, f) // Three strips to a band.
	r.Bands = append(r.Bands, Band{markup, slices.Clone(r.Bands[0].Values)})
	slices.Reverse(r.Bands[1].Values)
	for name, bands := range map[string]int{"a.tif": 2, "a.asc": 1} {
		path := filepath.Join(t.TempDir(), name)
		check(WriteRaster(path, r))
		var info struct {
			Bands []struct {
				Description string
				NoDataValue any
			}
		}
		check(json.Unmarshal([]byte(command(t, "", "gdalinfo", "-json", path)), &info))
		if len(info.Bands) != bands || bands == 2 && (info.Bands[0].Description != "field" || info.Bands[1].Description != markup) {
			t.Fatalf("%s: bands = %+v", name, info.Bands)
		}
		missing := must(strconv.ParseFloat(fmt.Sprint(info.Bands[0].NoDataValue), 64))

		var input strings.Builder
		var want []float64
		for i := 0; i < r.Cols*r.Rows; i += 37 {
			// A point near a corner of the cell shows a shift of half a cell.
			p := r.Centre(i%r.Cols, i/r.Cols)
			fmt.Fprintln(&input, p.X+float64(i%3-1)*1.2, p.Y+float64(i%2*2-1)*1.2)
			for _, b := range r.Bands[:bands] {
				want = append(want, b.Values[i])
			}
		}
		got := strings.Fields(command(t, input.String(), "gdallocationinfo", "--config", "AAIGRID_DATATYPE", "Float64", "-valonly", "-geoloc", path))
		for i, w := range want {
			v := must(strconv.ParseFloat(got[i], 64))
			if isMissing := v == missing || math.IsNaN(v) && math.IsNaN(missing); isMissing != math.IsNaN(w) || !isMissing && !near(v/w, 1, 1e-14) {
				t.Fatalf("%s: value %d = %v, want %v (no data is %v)", name, i, v, w, missing)
			}
		}
	}
}

func TestGDALReadsTheCoordinateSystem(t *testing.T) {
	r := sample(box(0, 0, 3, 3), 1, func(p mesh.Point) float64 { return p.X })
	dir := t.TempDir() // Shared, so that side files left by one case would spoil the next.
	for _, c := range []struct {
		crs  mesh.CRS
		want string
	}{
		{mesh.CRS{Kind: mesh.LonLat}, "+proj=longlat +datum=WGS84"},
		{mesh.CRS{Kind: mesh.Planar, EPSG: 28992}, "+proj=sterea +lat_0=52.156"},
		{mesh.CRS{Kind: mesh.Planar, EPSG: 32733}, "+proj=utm +zone=33 +south +datum=WGS84"},
		{mesh.CRS{Kind: mesh.LonLat, EPSG: 4267}, "+proj=longlat +datum=NAD27"},
		{mesh.CRS{Kind: mesh.Planar, WKT: localPRJ}, "+lon_0=-64.5 +k=0.9999 +x_0=1234 +y_0=0 +datum=NAD83"},
	} {
		for _, name := range []string{"a.tif", "b.asc", "c.geojson"} {
			r.CRS = c.crs
			check(WriteRaster(filepath.Join(dir, name), r))
			wantText(t, name+command(t, "", "gdalsrsinfo", "-o", "proj4", filepath.Join(dir, name)), c.want)
		}
	}
	r.CRS = mesh.CRS{}
	for _, name := range []string{"a.tif", "b.asc"} {
		check(WriteRaster(filepath.Join(dir, name), r))
		if info := command(t, "", "gdalinfo", filepath.Join(dir, name)); strings.Contains(info, "CRS[") {
			t.Errorf("%s should have no coordinate system:\n%s", name, info)
		}
	}
}

func TestASCIIGridSparesAShapefilesProjection(t *testing.T) {
	prj := files(t, "lake.prj", localPRJ, "lake.shp", "")
	r := sample(box(0, 0, 2, 1), 1, func(p mesh.Point) float64 { return math.Sqrt(p.X - 1.25) })
	r.CRS.Kind = mesh.LonLat
	path := stem(prj) + ".asc"
	wantError(t, WriteRaster(path, r), "the .prj of lake.shp")
	r.CRS = mesh.CRS{}
	check(WriteRaster(path, r))
	if got := string(must(os.ReadFile(prj))); got != localPRJ {
		t.Errorf("the shapefile's .prj became %s", got)
	}
	if got, want := string(must(os.ReadFile(path))), "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value -9999\n-9999 0.5\n"; got != want {
		t.Errorf("grid = %q, want %q", got, want)
	}
}

func TestWriteRasterRefuses(t *testing.T) {
	r, dir := sample(box(0, 0, 2, 2), 1, func(mesh.Point) float64 { return 1 }), t.TempDir()
	wantError(t, WriteRaster(filepath.Join(dir, "a.jpg"), r), ".tif, .asc or .geojson")
	wantError(t, WriteRaster(filepath.Join(dir, "a.tif"), &Raster{}), "needs cells")
	r.Cols++
	wantError(t, WriteRaster(filepath.Join(dir, "a.tif"), r), "4 values for 3 × 2 cells")
	if left := must(os.ReadDir(dir)); len(left) > 0 {
		t.Errorf("failures left %v", left)
	}
}

func TestContoursOfAHillAreCircles(t *testing.T) {
	r := sample(box(-1, -1, 1, 1), 0.02, func(p mesh.Point) float64 { return 1 - math.Hypot(p.X, p.Y) })
	contours := Contours(r, nil)
	if len(contours) != 14 || contours[7].Level != 0.3 {
		t.Fatalf("%d levels, of which the eighth is %v; want -0.4 to 0.9 by tenths", len(contours), contours[7].Level)
	}
	for _, c := range contours[5:] {
		ring := c.Lines[0]
		if len(c.Lines) != 1 || ring[0] != ring[len(ring)-1] || ring[0].X*ring[1].Y <= ring[0].Y*ring[1].X {
			t.Errorf("level %g is not one closed anticlockwise line", c.Level)
		}
		for _, p := range ring {
			if !near(math.Hypot(p.X, p.Y), 1-c.Level, 1e-3) {
				t.Fatalf("level %g passes through %v", c.Level, p)
			}
		}
	}
	if n := len(contours[2].Lines); n != 4 {
		t.Errorf("the level that cuts the corners has %d lines", n)
	}
}

// Noise is full of saddles. Every pair of neighbours on opposite sides of the
// level must be parted exactly once, and lines may stop only at the rim.
func TestContoursOfNoise(t *testing.T) {
	const n = 30
	rng := rand.New(rand.NewPCG(1, 2))
	r := sample(box(0, 0, n, n), 1, func(mesh.Point) float64 { return rng.NormFloat64() })
	v, want := r.Bands[0].Values, 0
	for i := range v {
		for _, j := range []int{i + 1, i + n} {
			if j < len(v) && (j/n == i/n || j == i+n) && v[i]*v[j] < 0 {
				want++
			}
		}
	}
	seen := map[mesh.Point]bool{}
	onRim := func(p mesh.Point) bool { return max(math.Abs(p.X-n/2), math.Abs(p.Y-n/2)) == n/2-0.5 }
	for _, l := range Contours(r, []float64{0})[0].Lines {
		if first, last := l[0], l[len(l)-1]; first == last {
			l = l[1:]
		} else if !onRim(first) || !onRim(last) {
			t.Errorf("a line runs from %v to %v", first, last)
		}
		for _, p := range l {
			seen[p] = true
			want--
		}
	}
	if want != 0 || len(seen) < n*n/2 {
		t.Errorf("%d crossings are missing, of %d", want, len(seen))
	}
}

func TestContoursStopAtMissingCells(t *testing.T) {
	r := sample(box(0, 0, 2, 5), 1, func(p mesh.Point) float64 { return p.X })
	r.Bands[0].Values[4] = math.NaN()
	if got, want := fmt.Sprint(Contours(r, []float64{1})), "[{1 [[{1 4.5} {1 3.5}] [{1 1.5} {1 0.5}]]}]"; got != want {
		t.Errorf("contours = %s, want %s", got, want)
	}
	for _, flat := range []float64{0, 7, math.NaN()} {
		if c := Contours(sample(box(0, 0, 3, 3), 1, func(mesh.Point) float64 { return flat }), nil); len(c) != 0 {
			t.Errorf("a surface of %v has contours %v", flat, c)
		}
	}
}
