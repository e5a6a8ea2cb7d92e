package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// The lake is simulated: soundings of 2 to 11 m along tracks, and none in its long inlet.
func TestLakeWithAnEmptyInlet(t *testing.T) {
	t.Parallel()
	const data = "testdata/surveys/lake.csv"
	text, err := os.ReadFile(data)
	if err != nil {
		t.Fatal(err)
	}
	depths := numbers(t, parseCSV(t, string(text)), "z")
	for _, tension := range []bool{false, true} {
		model := filepath.Join(t.TempDir(), "lake.ssr")
		args := []string{"fit", data, "--boundary", "testdata/surveys/inlet.geojson", "--formula", "z ~ 1", "--save", model}
		if tension {
			args = append(args, "--tension")
		}
		_, remarks, status := execute(t, "", args...)
		if warned := strings.Contains(remarks, "far from any data"); status != 0 || warned == tension || warned && !strings.Contains(remarks, "add --tension") {
			t.Fatalf("with tension %v, the status is %d, and the remarks are %q", tension, status, remarks)
		}
		out, _, _ := execute(t, "x,y\n1100,510\n1500,510\n1890,510\n", "predict", model, "-")
		inlet := numbers(t, parseCSV(t, out), "fit")
		if within := slices.Min(inlet) >= slices.Min(depths) && slices.Max(inlet) <= slices.Max(depths); within != tension {
			t.Errorf("with tension %v, the inlet's depths are %v", tension, inlet)
		}
	}
}
