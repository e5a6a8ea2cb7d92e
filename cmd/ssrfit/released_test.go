package main

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"flag"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// The tests named TestReleased… hold the command to what each release did.
// They run in testdata, and released/README.md describes their baselines.
var (
	recordRelease = flag.String("record", "", "first record the baselines of the release with this `name`")
	recordBinary  = flag.String("binary", "", "the absolute `path` of that release's ssrfit")
)

// A program runs a command line, as this source or a released binary would.
type program func(t *testing.T, args []string) (stdout, stderr string, status int)

func thisSource(t *testing.T, args []string) (stdout, stderr string, status int) {
	return execute(t, "", args...)
}

func releasedBinary(t *testing.T, args []string) (stdout, stderr string, status int) {
	var out, remarks strings.Builder
	command := exec.CommandContext(t.Context(), *recordBinary, args...)
	command.Stdout, command.Stderr = &out, &remarks
	if err := command.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatalf("-binary: %v", err)
	}
	return out.String(), remarks.String(), command.ProcessState.ExitCode()
}

// An invocation is a command line whose result is JSON or CSV.
type invocation struct {
	Args   []string `json:"args"`             // $OUT stands for a temporary folder.
	File   string   `json:"file,omitempty"`   // The file in $OUT that holds the result. Empty means standard output.
	Status int      `json:"status,omitempty"` // The exit status.
}

// invoke splits a command line at the spaces that are not between single quotes.
func invoke(line string) invocation {
	args := regexp.MustCompile(`'[^']*'|\S+`).FindAllString(line, -1)
	for i := range args {
		args[i] = strings.Trim(args[i], "'")
	}
	return invocation{Args: args}
}

func (v invocation) reading(file string) invocation {
	v.File = file
	return v
}

func (v invocation) String() string {
	return strings.TrimSpace("ssrfit " + strings.Join(v.Args, " ") + " " + v.File)
}

// result runs the command line with dir as $OUT. It returns either a JSON value
// for each line of the result, or the records of a CSV table with their header.
func (v invocation) result(t *testing.T, p program, dir string) (values []any, records [][]string) {
	t.Helper()
	args := make([]string, len(v.Args))
	for i, arg := range v.Args {
		args[i] = strings.ReplaceAll(arg, "$OUT", dir)
	}
	text, stderr, status := p(t, args)
	if status != v.Status {
		t.Fatalf("%v: status %d, want %d: %s", v, status, v.Status, stderr)
	}
	if v.File != "" {
		content, err := os.ReadFile(filepath.Join(dir, v.File))
		if err != nil {
			t.Fatalf("%v: %v", v, err)
		}
		text = string(content)
	}
	if strings.HasPrefix(text, "{") {
		for line := range strings.Lines(text) {
			var value any
			decode(t, line, &value)
			values = append(values, value)
		}
		return values, nil
	}
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(records) == 0 {
		t.Fatalf("%v: the result is neither JSON nor CSV: %v in %q", v, err, text)
	}
	return nil, records
}

// walkJSON visits a value and all within it, under paths such as ".tests[].df".
func walkJSON(path string, value any, visit func(path string, value any)) {
	visit(path, value)
	switch value := value.(type) {
	case map[string]any:
		for key, member := range value {
			walkJSON(path+"."+key, member, visit)
		}
	case []any:
		for _, element := range value {
			walkJSON(path+"[]", element, visit)
		}
	}
}

// forEachRelease checks every release's baseline of the given name. With
// -record it first adds one, and fails if that would replace another.
func forEachRelease[T any](t *testing.T, name string, record func(*testing.T) T, check func(*testing.T, T)) {
	t.Chdir("testdata")
	if *recordRelease != "" {
		if err := writeBaseline(filepath.Join("released", *recordRelease, name), record(t)); err != nil {
			t.Fatal(err)
		}
	}
	paths, err := filepath.Glob(filepath.Join("released", "*", name))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no release has a %s: %v", name, err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(filepath.Dir(path)), func(t *testing.T) {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			var baseline T
			decode(t, string(text), &baseline)
			check(t, baseline)
		})
	}
}

// writeBaseline writes indented JSON to a new file, with each innermost list on one line.
func writeBaseline(path string, baseline any) error {
	text, err := json.MarshalIndent(baseline, "", "\t")
	if err != nil {
		return err
	}
	lists, breaks := regexp.MustCompile(`\[\n(?:.*[^\[{\n]\n)+?\t*\]`), regexp.MustCompile(`\n\t*`)
	compact := lists.ReplaceAllStringFunc(string(text), func(list string) string { return breaks.ReplaceAllString(list, "") })
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = io.WriteString(file, compact+"\n")
	return errors.Join(err, file.Close())
}
