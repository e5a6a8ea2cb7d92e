package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/frame"
)

// execute runs a command line in this process.
func execute(t testing.TB, stdin string, args ...string) (stdout, stderr string, status int) {
	var out, remarks strings.Builder
	status = run(t.Context(), newConsole(strings.NewReader(stdin), &out, &remarks), args)
	return out.String(), remarks.String(), status
}

func succeed(t testing.TB, args ...string) string {
	t.Helper()
	stdout, stderr, status := execute(t, "", args...)
	if status != 0 {
		t.Fatalf("ssrfit %q: status %d: %s", args, status, stderr)
	}
	return stdout
}

func decode[T any](t testing.TB, text string, dst *T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), dst); err != nil {
		t.Fatalf("%v in %q", err, text)
	}
}

func parseCSV(t testing.TB, text string) *frame.Table {
	t.Helper()
	table, err := frame.Read(strings.NewReader(text), "output", frame.ReadOptions{Delimiter: ',', Decimal: '.'})
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func numbers(t testing.TB, table *frame.Table, name string) []float64 {
	t.Helper()
	values, err := table.Floats(name)
	if err != nil {
		t.Fatal(err)
	}
	return values
}
