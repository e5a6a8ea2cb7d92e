package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestReferenceCases(t *testing.T) {
	// The terms' predictions rest on searches, so they have their case's tolerance.
	t.Run("plate", func(t *testing.T) { checkCases(t, "testdata/plate", false) })
	t.Run("terms", func(t *testing.T) { checkCases(t, "testdata/terms", true) })
}

func checkCases(t *testing.T, folder string, searched bool) {
	t.Chdir(folder)
	text, err := os.ReadFile("cases.json")
	if err != nil {
		t.Fatal(err)
	}
	var cases []struct {
		Topic, Name  string
		Fit, Predict []string
		Tolerance    float64
		Expect       map[string]json.RawMessage
		Predicted    map[string][]float64
	}
	if err := json.Unmarshal(text, &cases); err != nil || len(cases) == 0 {
		t.Fatalf("cases.json: %d cases, %v", len(cases), err)
	}
	for _, c := range cases {
		t.Run(c.Topic+"/"+c.Name, func(t *testing.T) {
			model := filepath.Join(t.TempDir(), "model")
			var got map[string]json.RawMessage
			decode(t, succeed(t, append([]string{"fit", "--json", "--save", model}, c.Fit...)...), &got)
			for key, expected := range c.Expect {
				var want, have []float64
				if expected[0] == '[' {
					decode(t, string(expected), &want)
					list, field := "coefficients", key
					if key == "term_edf" {
						list, field = "terms", "edf"
					}
					var entries []map[string]json.RawMessage
					decode(t, string(got[list]), &entries)
					have = make([]float64, len(entries))
					for i, entry := range entries {
						decode(t, string(entry[field]), &have[i])
					}
				} else {
					decode(t, "["+string(expected)+"]", &want)
					decode(t, "["+string(got[key])+"]", &have)
				}
				agree(t, key, have, want, c.Tolerance)
			}
			if c.Predict != nil {
				table := parseCSV(t, succeed(t, append([]string{"predict", model}, c.Predict...)...))
				tolerance := 1e-4
				if searched {
					tolerance = max(tolerance, c.Tolerance)
				}
				for name, want := range c.Predicted {
					agree(t, name, numbers(t, table, name), want, tolerance)
				}
			}
		})
	}
}

// agree compares two lists, relative to the largest expected magnitude.
func agree(t *testing.T, name string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has %d values, want %d", name, len(got), len(want))
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance*floats.Norm(want, math.Inf(1))) {
			t.Errorf("%s[%d] = %.10g, want %.10g", name, i, got[i], want[i])
		}
	}
}
