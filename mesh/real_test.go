package mesh_test

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/mesh"
)

func TestRealBoundaries(t *testing.T) {
	folder := os.Getenv("SSRFIT_REAL_DATA")
	if folder == "" {
		t.Skip("SSRFIT_REAL_DATA is not set")
	}
	for name, crossings := range map[string][]mesh.Point{
		"aral/boundary.geojson":                  nil,
		"longlake/boundary.shp":                  nil,
		"mack/boundary.geojson":                  nil,
		"nc_counties/boundary.shp":               nil,
		"ne_northwest_passages/boundary.geojson": nil,
		"ne_saimaa/boundary.geojson":             nil,
		"ne_sudan/boundary.geojson":              {{X: 33.963, Y: 9.464}},
		"sissabagama/boundary.geojson":           nil,
		"swer/boundary.geojson":                  nil,
	} {
		t.Run(name, func(t *testing.T) {
			d, err := gis.ReadDomain(filepath.Join(folder, name))
			if err != nil {
				t.Fatal(err)
			}
			clean, got, err := d.Clean()
			if err != nil || len(got) != len(crossings) {
				t.Fatalf("crossings %v and error %v, want %v", got, err, crossings)
			}
			for i, want := range crossings {
				if !(math.Hypot(got[i].X-want.X, got[i].Y-want.Y) < 1e-3) {
					t.Errorf("crossing at %v, want %v", got[i], want)
				}
			}
			if !(math.Abs(clean.Area()/d.Area()-1) < 1e-6) {
				t.Errorf("Clean changed the area from %g to %g", d.Area(), clean.Area())
			}
			mesh.VerifyMesher(t, d)
		})
	}
}
