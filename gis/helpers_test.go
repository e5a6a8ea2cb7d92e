package gis

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/mesh"
)

// must is for steps that a test does not expect to fail.
func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// files writes names and contents, given in turn, to a new folder, and returns
// the path of the first.
func files(t testing.TB, pairs ...string) string {
	dir := t.TempDir()
	for i := 0; i < len(pairs); i += 2 {
		path := filepath.Join(dir, pairs[i])
		check(os.MkdirAll(filepath.Dir(path), 0o777))
		check(os.WriteFile(path, []byte(pairs[i+1]), 0o666))
	}
	return filepath.Join(dir, pairs[0])
}

func zipped(pairs ...string) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for i := 0; i < len(pairs); i += 2 {
		must(must(w.Create(pairs[i])).Write([]byte(pairs[i+1])))
	}
	check(w.Close())
	return b.String()
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	must(w.Write([]byte(text)))
	check(w.Close())
	return b.String()
}

func points(xy ...float64) []mesh.Point {
	var ps []mesh.Point
	for i := 0; i < len(xy); i += 2 {
		ps = append(ps, mesh.Point{X: xy[i], Y: xy[i+1]})
	}
	return ps
}

func rectangle(x0, y0, x1, y1 float64) []mesh.Point { return points(x0, y0, x1, y0, x1, y1, x0, y1) }

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance }

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("error = %v, want one with %q", err, part)
		}
	}
}

func wantText(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("no %q in:\n%s", part, got)
		}
	}
}

// command returns the output of another program, which must give no warning. It
// skips the test if the program is absent.
func command(t *testing.T, input, program string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		t.Skipf("%s is not installed", program)
	}
	var stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &stderr
	out, err := cmd.Output()
	if err != nil || stderr.Len() > 0 {
		t.Fatalf("%s %v: %v\n%s", program, args, err, &stderr)
	}
	return string(out)
}

func realData(t *testing.T, name string) string {
	dir := os.Getenv("SSRFIT_REAL_DATA")
	if dir == "" {
		t.Skip("SSRFIT_REAL_DATA is not set")
	}
	return filepath.Join(dir, name)
}
