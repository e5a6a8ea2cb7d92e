package main

import (
	"math"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestDefaultMeshResolvesAHotSpot(t *testing.T) {
	const dir = "testdata/surveys/"
	model := filepath.Join(t.TempDir(), "model")
	var fit, drawn struct{ Nodes int }
	decode(t, succeed(t, "fit", dir+"hotspot.csv", "--boundary", dir+"square.geojson", "--formula", "z ~ 1", "--json", "--save", model), &fit)
	p := parseCSV(t, succeed(t, "predict", model, dir+"hotspot-truth.csv"))
	if rmse := floats.Distance(numbers(t, p, "fit"), numbers(t, p, "truth"), 2) / math.Sqrt(float64(p.Len())); !(rmse < 0.06) {
		t.Errorf("RMSE = %.3f, want under 0.06", rmse)
	}
	decode(t, succeed(t, "mesh", dir+"hotspot.csv", "--boundary", dir+"square.geojson", "--json"), &drawn)
	if drawn.Nodes != fit.Nodes {
		t.Errorf("mesh gives %d nodes, and fit has %d", drawn.Nodes, fit.Nodes)
	}
}
