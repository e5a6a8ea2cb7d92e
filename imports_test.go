package ssrfit

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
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
	for _, path := range []string{"mesh", "fem", "gis", "internal/geometry/plane"} {
		if slices.Contains(dependencies, module+path) {
			t.Errorf("the engine, the losses or the inference depend on %s", path)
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

// A group is a folder directly under internal, with the rule for its direct
// imports. A path in a rule stands for a package and all those below it.
type group struct {
	uses       []string // Its only imports from this module, besides its own packages.
	shuns      []string // What it may not import from elsewhere.
	exceptions []exception
}

// An exception lets one package, or a whole group, import against the rule.
type exception struct{ from, to, reason string }

var (
	statistics = []string{"gonum.org/v1/gonum/stat", "gonum.org/v1/gonum/optimize"}
	geometry   = []string{"github.com/peterstace/simplefeatures"}
	files      = []string{"os", "io/fs", "path/filepath", "archive", "compress", "database", "encoding/csv", "encoding/json", "encoding/xml"}
	flags      = []string{"flag", "github.com/spf13"}
)

var groups = map[string]group{
	// The solver knows nothing of statistics, geometry or files.
	"solver": {
		uses:  []string{"sparse", "internal/lazy"},
		shuns: slices.Concat(statistics, geometry, files, flags),
		exceptions: []exception{
			{"internal/solver/dense", "os", "SSRFIT_KERNEL picks the kernel, and a generator writes the assembly"},
		},
	},
	// The model knows nothing of geometry, file formats or flags. It takes frame for its type of table.
	"model": {
		uses:  []string{"internal/solver", "sparse", "inference", "frame", "internal/lazy"},
		shuns: slices.Concat(geometry, files, flags),
		exceptions: []exception{
			{"internal/model/term", "encoding/json", "each term gives its own state, so that a new one needs no change to the model file"},
		},
	},
	// Geometry knows nothing of statistics or file formats.
	"geometry": {
		uses:  []string{"mesh", "fem", "boundary", "sparse", "internal/lazy"},
		shuns: slices.Concat(statistics, files, flags),
		exceptions: []exception{
			{"internal/geometry/layout", "gis", "Projection and Grid are geometry, but are exported beside the readers"},
		},
	},
	// A format knows nothing of the solver or the model, and of geometry only the values that files hold.
	"format": {
		uses:  []string{"frame", "internal/atomicfile", "internal/lazy"},
		shuns: slices.Concat(statistics, flags),
		exceptions: []exception{
			{"internal/format", "mesh", "points, polygons and meshes are the values read and written"},
			{"internal/format", "internal/geometry/crs", "a file names its coordinate system"},
			{"internal/format/vector", "internal/geometry/plane", "sorting rings into outlines and holes needs their areas"},
		},
	},
	// The studies stand above the library, and use it as a program would.
	"study": {
		uses:  []string{"ssr", "pde", "datasets", "boundary", "fem", "mesh", "gis", "frame", "inference", "sparse", "internal/geometry/lattice"},
		shuns: flags,
	},
	// These serve any package, so they import none.
	"atomicfile": {shuns: flags},
	"lazy":       {shuns: slices.Concat(files, flags)},
}

// within reports whether a package is one of the roots, or lies below one.
func within(path string, roots ...string) bool {
	return slices.ContainsFunc(roots, func(root string) bool { return strings.HasPrefix(path+"/", root+"/") })
}

// importsUnder returns the imports of each file in a folder's packages, tests
// apart. Unlike go list, it sees the files of every system and processor.
func importsUnder(t *testing.T, root string) map[string][]string {
	imports := map[string][]string{}
	err := fs.WalkDir(os.DirFS("."), root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Name() == "testdata" {
			return fs.SkipDir
		}
		if err != nil || filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			imports[path] = append(imports[path], strings.Trim(spec.Path.Value, `"`))
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return imports
}

func TestEveryInternalFolderIsAGroup(t *testing.T) {
	entries, err := os.ReadDir("internal")
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		if _, listed := groups[entry.Name()]; !listed && (entry.IsDir() || filepath.Ext(entry.Name()) == ".go") {
			t.Errorf("internal/%s is in no group: move it into one, or give it a rule in groups", entry.Name())
		}
	}
}

func TestGroupsImportInOneDirection(t *testing.T) {
	for name, g := range groups {
		t.Run(name, func(t *testing.T) {
			root := "internal/" + name
			needed := make([]bool, len(g.exceptions))
			for file, imports := range importsUnder(t, root) {
				for _, path := range imports {
					path, ours := strings.CutPrefix(path, module)
					if ours && (within(path, root) || within(path, g.uses...)) || !ours && !within(path, g.shuns...) {
						continue
					}
					if i := slices.IndexFunc(g.exceptions, func(e exception) bool { return within(file, e.from) && path == e.to }); i >= 0 {
						needed[i] = true
					} else {
						t.Errorf("%s imports %s, against the rule for %s", file, path, root)
					}
				}
			}
			for i, e := range g.exceptions {
				if !needed[i] {
					t.Errorf("%s no longer imports %s, so remove the exception (%s)", e.from, e.to, e.reason)
				}
			}
		})
	}
}
