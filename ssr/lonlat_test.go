package ssr_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

// Turning the globe changes nothing, even across the 180th meridian.
func TestLongitudeIsImmaterial(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 6))
	c := survey(rng, scatter(rng, domainOf(rectangle(0, 0, 1, 1)), 150), 0.2)
	c["x"][0], c["y"][0], c["x"][1], c["y"][1] = 0.37, 0, 0.61, 1 // On edges that projection bends.
	var want ssr.Summary
	for k, west := range []float64{8, 178} {
		wrap := func(lon float64) float64 { return math.Remainder(lon, 360) }
		// Expressions see longitudes as the boundary gives them.
		across := func(p mesh.Point) float64 {
			if math.Abs(p.X) > 180.01 { // A chord along the meridian may stray over it by a little.
				return math.NaN()
			}
			return wrap(p.X - west)
		}
		data := c.with("lon", func(i int) float64 { return wrap(west + 4*c["x"][i]) }).with("lat", func(i int) float64 { return 60 + 2*c["y"][i] })
		model := fit(t, data.table(), "z ~ w1 + w2", ssr.Options{
			X: "lon", Y: "lat", Domain: &mesh.Domain{Polygons: []mesh.Polygon{rectangle(west, 60, wrap(west+4), 62)}}, Nodes: 2000,
			Conditions: []boundary.Condition{boundary.Robin(0.01, nil).Where(func(p mesh.Point) bool { return across(p) > 3 })},
			Operator:   fem.Operator{Reaction: func(p mesh.Point) float64 { return 1e-5 * across(p) }},
		})
		if k == 0 {
			want = model.Summary()
		}
		got := model.Summary()
		near(t, "σ and β", []float64{got.Sigma, got.Coefficients[0].Estimate}, []float64{want.Sigma, want.Coefficients[0].Estimate}, 1e-3)
		nearOne(t, "λ", got.Lambda, want.Lambda, 0.01)
		// A 4° × 2° cell at 61° north, in km².
		nearOne(t, "area", must(model.Integrate(t.Context(), nil, ssr.PredictOptions{})).Area, 4*54.107*2*111.43, 1e-3)
		if grid := must(model.Grid(0.5)); grid.Cols > 10 || grid.Rows > 6 {
			t.Errorf("west = %g: the grid is %+v", west, grid)
		}
	}
}

func TestMismatchedSystemsShowBothExtents(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 6))
	degrees, metres := domainOf(rectangle(10, 50, 11, 51)), domainOf(rectangle(6e5, 5e6, 7e5, 5.1e6))
	degrees.CRS.Kind = mesh.LonLat
	inDegrees := survey(rng, scatter(rng, degrees, 30), 1)
	for name, test := range map[string]struct {
		data    columns
		domain  *mesh.Domain
		extents [2]string
	}{
		"metres in degrees": {survey(rng, scatter(rng, metres, 30), 1), degrees, [2]string{"x 6", "x 10"}},
		"degrees in metres": {columns{"lon": inDegrees["x"], "lat": inDegrees["y"], "z": inDegrees["z"]}, metres, [2]string{"x 10.", "x 600000"}},
		"swapped":           {columns{"x": inDegrees["y"], "y": inDegrees["x"], "z": inDegrees["z"]}, degrees, [2]string{"x 50.", "swap"}},
	} {
		_, err := ssr.Fit(t.Context(), test.data.table(), "z ~ 1", ssr.Options{Domain: test.domain, Nodes: 50})
		if !errors.Is(err, ssr.ErrOutside) || !strings.Contains(err.Error(), test.extents[0]) || !strings.Contains(err.Error(), test.extents[1]) {
			t.Errorf("%s: error = %v", name, err)
		}
	}
}
