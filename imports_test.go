package ssrfit

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/spatialspline/ssrfit/"

func goList(t *testing.T, args ...string) string {
	out, err := exec.CommandContext(t.Context(), "go", append([]string{"list"}, args...)...).Output()
	if err != nil || len(out) == 0 {
		t.Fatalf("go list %q: %v", args, err)
	}
	return string(out)
}

func TestStatisticsKnowNothingOfGeometry(t *testing.T) {
	dependencies := strings.Fields(goList(t, "-deps", "./inference", "./internal/model/engine", "./internal/model/estimate"))
	for _, geometry := range []string{"mesh", "fem", "gis", "internal/geometry/plane"} {
		if slices.Contains(dependencies, module+geometry) {
			t.Errorf("the engine, the losses or the inference depend on %s", geometry)
		}
	}
}

func TestOnlyReportDraws(t *testing.T) {
	for line := range strings.Lines(goList(t, "-f", "{{.ImportPath}} {{.Imports}}", "./...")) {
		if strings.Contains(line, "gonum.org/v1/plot") && !strings.HasPrefix(line, module+"report") {
			t.Errorf("%s imports gonum/plot", strings.Fields(line)[0])
		}
	}
}
