package main

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/ssr"
)

// realData returns a folder of other people's data, which we cannot ship.
func realData(t *testing.T, name string) string {
	root := os.Getenv("SSRFIT_REAL_DATA")
	if root == "" {
		t.Skip("SSRFIT_REAL_DATA is not set")
	}
	return filepath.Join(root, name)
}

// tenFoldError cross-validates with fold = row number mod 10, after dropping
// the rows whose last cell is missing.
func tenFoldError(t *testing.T, data string, args ...string) float64 {
	text, err := os.ReadFile(data)
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for line := range strings.Lines(string(text)) {
		if line = strings.TrimSpace(line); lines == nil {
			lines = append(lines, "fold,"+line)
		} else if !strings.HasSuffix(line, ",") && !strings.HasSuffix(line, ",NA") {
			lines = append(lines, strconv.Itoa(len(lines)%10)+","+line)
		}
	}
	stdout, stderr, status := execute(t, strings.Join(lines, "\n"), append([]string{"cv", "-", "--fold-column", "fold", "--json"}, args...)...)
	if status != 0 {
		t.Fatal(stderr)
	}
	var result struct{ RMSE float64 }
	decode(t, stdout, &result)
	return result.RMSE
}

func TestPredictionErrorOnRealData(t *testing.T) {
	t.Run("meuse", func(t *testing.T) {
		const meuse = "../../datasets/meuse/"
		if got := tenFoldError(t, meuse+"meuse.csv", "--boundary", meuse+"area.geojson", "--formula", "log(zinc) ~ sqrt(dist)"); !(got <= 0.40) {
			t.Errorf("RMSE = %.4f, want at most 0.40", got)
		}
	})
	for _, c := range []struct {
		name, formula string
		limit         float64
	}{{"aral", "chl ~ 1", 1.67}, {"sissabagama", "depth ~ 1", 3.27}} {
		t.Run(c.name, func(t *testing.T) {
			dir := realData(t, c.name)
			if got := tenFoldError(t, dir+"/data.csv", "--boundary", dir+"/boundary.geojson", "--formula", c.formula); !(got <= c.limit) {
				t.Errorf("RMSE = %.4f, want at most %g", got, c.limit)
			}
		})
	}
}

func TestDepthIsZeroOnEveryShore(t *testing.T) {
	dir, path := realData(t, "sissabagama"), filepath.Join(t.TempDir(), "model")
	succeed(t, "fit", dir+"/data.csv", "--boundary", dir+"/boundary.geojson", "--formula", "depth ~ 1", "--bc", "dirichlet=0", "--save", path)
	model, err := ssr.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	lake, err := gis.ReadDomain(dir + "/boundary.geojson")
	if err != nil {
		t.Fatal(err)
	}
	var x, y []float64
	for _, shore := range append(lake.Polygons[0].Holes, lake.Polygons[0].Outer) {
		for k, b := range shore[1:] {
			x, y = append(x, b.X, (shore[k].X+b.X)/2), append(y, b.Y, (shore[k].Y+b.Y)/2)
		}
	}
	p, err := model.Surface(t.Context(), x, y, ssr.PredictOptions{})
	if err != nil || len(lake.Polygons[0].Holes) != 4 {
		t.Fatalf("%d islands: %v", len(lake.Polygons[0].Holes), err)
	}
	for i, depth := range p.Field {
		if !(math.Abs(depth) < 1e-7) {
			t.Fatalf("depth = %g at (%g, %g)", depth, x[i], y[i])
		}
	}
}
