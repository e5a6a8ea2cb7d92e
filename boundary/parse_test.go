package boundary

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/internal/geometry/lattice"
	"github.com/spatialspline/ssrfit/mesh"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]struct {
		kind                 kind
		gamma, value, length float64 // the value is at (2, 3)
	}{
		"dirichlet=0":                              {dirichlet, 0, 0, 4},
		" Neumann = x*y  WHERE x==0 ":              {neumann, 0, 6, 1},
		"robin(1/(2+2))=(x>=2)where(y>=1)":         {robin, 0.25, 1, 1},
		"robin ( exp(0) ) = -1\twhere\nx+y != 0.5": {robin, 1, -1, 2},
		"robin(0)=1e-3":                            {robin, 0, 0.001, 4},
	} {
		c := must(Parse(text))
		if c.kind != want.kind || c.gamma != want.gamma || c.value(mesh.Point{X: 2, Y: 3}) != want.value || c.String() != strings.TrimSpace(text) {
			t.Errorf("Parse(%q) = %#v, want %+v", text, c, want)
		}
		terms, err := apply(lattice.Square(1, 0), nil, c)
		checkLengths(t, terms, err, 0, want.length)
	}
}

func TestParseRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"":                                   "KIND=VALUE",
		"dirichlet":                          "KIND=VALUE",
		"dirichlet= where x < 1":             "KIND=VALUE",
		"dirichlet where x <= 1":             "must be dirichlet, neumann or robin",
		"fixed=0":                            `"fixed"`,
		"neumann(2)=0":                       `"neumann(2)"`,
		"robin=1":                            "needs its γ",
		"robin(-2)=1":                        "γ is -2",
		"robin(1/0)=1":                       "γ is +Inf",
		"robin(2*x)=1":                       "constant",
		"dirichlet=depth":                    "depth",
		"dirichlet=0 where":                  "in the test",
		"dirichlet=0 along ''":               "name of a file",
		"dirichlet=0 where x < 1 along a.js": "not both",
		"dirichlet=0 along a.js where x < 1": "not both",
	} {
		if _, err := Parse(text); !errors.Is(err, ErrSyntax) || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q): error = %v, want ErrSyntax and %q", text, err, want)
		}
	}
}

func TestParseAlong(t *testing.T) {
	const lineAndPolygon = `{"type": "GeometryCollection", "geometries": [
		{"type": "LineString", "coordinates": [[0, 0], [0, 1]]},
		{"type": "Polygon", "coordinates": [[[0.9, -1], [2, 0.5], [0.9, 2], [0.9, -1]]]}]}`
	file := filepath.Join(t.TempDir(), "where it's along = wet.geojson")
	if err := os.WriteFile(file, []byte(lineAndPolygon), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, quote := range []string{"", `"`, "'"} {
		terms, err := apply(lattice.Square(2, 0), nil, must(Parse("dirichlet=0 along "+quote+file+quote)))
		checkLengths(t, terms, err, 0, 2, 2)
	}
	if _, err := Parse("dirichlet=0 along absent.geojson"); !errors.Is(err, os.ErrNotExist) || errors.Is(err, ErrSyntax) {
		t.Errorf("error = %v, want os.ErrNotExist alone", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("robin(2)=x + 1 where y < 3")
	f.Add("dirichlet=0 along 'a b.wkt'")
	f.Fuzz(func(t *testing.T, text string) {
		var c Condition // parse, unlike Parse, opens no file
		if _, err := c.parse(text); err == nil && (c.value == nil || !(c.gamma >= 0)) {
			t.Errorf("%q gives %#v", text, c)
		}
	})
}
