package main

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"ssrfit": main}) }

// TestScripts runs testdata/script. In a script, $PLATE is the reference data,
// and "status N ARGS…" runs ssrfit and expects that exit status.
func TestScripts(t *testing.T) {
	plate, err := filepath.Abs("testdata/plate")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("PLATE", plate)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": func(ts *testscript.TestScript, _ bool, args []string) {
				if err := ts.Exec("ssrfit", args[1:]...); err == nil || err.Error() != "exit status "+args[0] {
					ts.Fatalf("got %v, want exit status %s", err, args[0])
				}
			},
		},
	})
}

// TestDocumentedCommands runs the ssrfit commands in the sh blocks of the README
// and the tutorial, in order. Where a text block follows, it is their output.
func TestDocumentedCommands(t *testing.T) {
	blocks := regexp.MustCompile("(?s)```sh\n(.*?)```(?:\\s*```text\n(.*?)```)?")
	words := regexp.MustCompile(`'[^']*'|\S+`)
	for _, page := range []string{"README.md", "docs/tutorial.md"} {
		t.Run(page, func(t *testing.T) {
			text, err := os.ReadFile(filepath.Join("../..", page))
			dir := t.TempDir()
			if err == nil {
				err = os.CopyFS(filepath.Join(dir, "datasets/meuse"), os.DirFS("../../datasets/meuse"))
			}
			if err != nil {
				t.Fatal(err)
			}
			t.Chdir(dir)
			count := 0
			for _, block := range blocks.FindAllStringSubmatch(strings.ReplaceAll(string(text), "\r\n", "\n"), -1) {
				var output string
				for line := range strings.Lines(strings.ReplaceAll(block[1], "\\\n", " ")) {
					line, _, _ = strings.Cut(strings.Replace(line, "go run ./cmd/ssrfit", "ssrfit", 1), " # ")
					if args := words.FindAllString(line, -1); len(args) > 0 && args[0] == "ssrfit" {
						for i := range args {
							args[i] = strings.Trim(args[i], "'")
						}
						output += succeed(t, args[1:]...)
						count++
					}
				}
				if block[2] != "" && !alike(output, block[2]) {
					t.Errorf("%sprints\n%sand the page shows\n%s", block[1], output, block[2])
				}
			}
			if count == 0 {
				t.Error("the page shows no command")
			}
		})
	}
}

// alike reports whether two texts have the same words, and numbers within 3%.
// A processor that rounds otherwise may make a slightly different mesh.
func alike(a, b string) bool {
	return slices.EqualFunc(strings.Fields(a), strings.Fields(b), func(a, b string) bool {
		x, errA := strconv.ParseFloat(a, 64)
		y, errB := strconv.ParseFloat(b, 64)
		return a == b || errA == nil && errB == nil && math.Abs(x-y) <= 0.03*math.Abs(y)
	})
}
