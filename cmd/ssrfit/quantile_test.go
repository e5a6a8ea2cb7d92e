package main

import (
	"math"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// The plume's truth is its peak of 20, and most of the other survey's amounts are zero.
func TestMedianKeepsAPeakAndSmoothsAmongZeros(t *testing.T) {
	const dir = "testdata/surveys/"
	for name, most := range map[string]float64{"plume": 1.6, "zeros": 0.115} {
		model := filepath.Join(t.TempDir(), "model")
		succeed(t, "fit", dir+name+".csv", "--boundary", dir+"square.geojson", "--formula", "z ~ 1", "--quantile", "0.5", "--save", model)
		p := parseCSV(t, succeed(t, "predict", model, dir+name+"-truth.csv"))
		if rmse := floats.Distance(numbers(t, p, "fit"), numbers(t, p, "truth"), 2) / math.Sqrt(float64(p.Len())); !(rmse < most) {
			t.Errorf("%s: RMSE = %.3f, want under %g", name, rmse, most)
		}
	}
}
