package main

import (
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A releasedCommand is what a command accepts.
type releasedCommand struct {
	Path     []string `json:"path"`
	Switches []string `json:"switches"` // Flags that take no value.
	Options  []string `json:"options"`  // Flags that take one.
	// Words holds the choices of an option, and under "" those of the first argument.
	Words map[string][]string `json:"words,omitempty"`
}

var (
	commandsInHelp = regexp.MustCompile(`(?s)\nAvailable Commands:\n(.*?)\n\n`)
	flagInHelp     = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)( \S+)?  `)
)

// choices returns the words that the shell is offered after a command and an
// option, or after the command alone if option is empty.
func choices(t *testing.T, p program, path []string, option string) (words []string) {
	stdout, stderr, status := p(t, slices.Concat([]string{"__complete"}, path, strings.Fields(option), []string{""}))
	if status != 0 {
		t.Fatalf("completing %q %s: %s", path, option, stderr)
	}
	for line := range strings.Lines(stdout) {
		if word, _, _ := strings.Cut(strings.TrimSpace(line), "\t"); !strings.HasPrefix(word, ":") {
			words = append(words, word)
		}
	}
	return words
}

// recordCommands reads a command, and those under it, from the released binary's help.
func recordCommands(t *testing.T, path []string) []releasedCommand {
	help, stderr, status := releasedBinary(t, append(slices.Clone(path), "--help"))
	if status != 0 {
		t.Fatalf("%q --help: %s", path, stderr)
	}
	c := releasedCommand{Path: path, Switches: []string{}, Options: []string{}, Words: map[string][]string{}}
	for _, match := range flagInHelp.FindAllStringSubmatch(help, -1) {
		if names := strings.Fields(match[1] + " " + match[2]); match[3] == "" {
			c.Switches = append(c.Switches, names...)
		} else {
			c.Options = append(c.Options, names...)
		}
	}
	for _, option := range append([]string{""}, c.Options...) {
		// Completion also offers the required flags, which may become optional.
		words := slices.DeleteFunc(choices(t, releasedBinary, path, option), func(word string) bool { return strings.HasPrefix(word, "-") })
		if len(words) > 0 {
			c.Words[option] = words
		}
	}
	commands := []releasedCommand{c}
	if match := commandsInHelp.FindStringSubmatch(help); match != nil {
		for line := range strings.Lines(match[1]) {
			commands = append(commands, recordCommands(t, append(slices.Clone(path), strings.Fields(line)[0]))...)
		}
	}
	return commands
}

// TestReleasedCommands asks the tree of commands and not the help, since a
// command or flag that is hidden still serves a script.
func TestReleasedCommands(t *testing.T) {
	record := func(t *testing.T) []releasedCommand { return recordCommands(t, []string{}) }
	forEachRelease(t, "commands.json", record, func(t *testing.T, commands []releasedCommand) {
		console := newConsole(strings.NewReader(""), io.Discard, io.Discard)
		defer console.close()
		root := newRoot(console, new(bool))
		root.InitDefaultHelpCmd()
		root.InitDefaultCompletionCmd()
		root.InitDefaultVersionFlag()
		for _, c := range commands {
			name := strings.Join(append([]string{"ssrfit"}, c.Path...), " ")
			command, rest, err := root.Find(c.Path)
			if err != nil || len(rest) > 0 {
				t.Errorf("the command %s is lost", name)
				continue
			}
			command.InitDefaultHelpFlag()
			for _, spelling := range slices.Concat(c.Switches, c.Options) {
				flag := command.Flags().Lookup(strings.TrimLeft(spelling, "-"))
				if !strings.HasPrefix(spelling, "--") {
					flag = command.Flags().ShorthandLookup(spelling[1:])
				}
				switch tookValue := slices.Contains(c.Options, spelling); {
				case flag == nil:
					t.Errorf("%s has lost %s", name, spelling)
				case tookValue && flag.NoOptDefVal != "":
					t.Errorf("%s %s no longer takes the next argument as its value", name, spelling)
				case !tookValue && flag.NoOptDefVal == "":
					t.Errorf("%s %s now needs a value", name, spelling)
				}
			}
			for option, words := range c.Words {
				offered := choices(t, thisSource, c.Path, option)
				for _, word := range words {
					if !slices.Contains(offered, word) {
						t.Errorf("%s no longer offers %s", strings.TrimSpace(name+" "+option), word)
					}
				}
			}
		}
	})
}

// A releasedOutput is the shape of a command line's result.
type releasedOutput struct {
	invocation
	Keys    map[string][]string `json:"keys,omitempty"` // The JSON paths of each type.
	Columns []string            `json:"columns,omitempty"`
}

// everyOutput lists what the next release will record: command lines that
// between them give every JSON key and every CSV table. They share a folder.
func everyOutput() []invocation {
	const (
		mesh   = " --mesh plate/mesh "
		plate  = "plate/data.csv" + mesh
		usual  = plate + "--formula 'z ~ w1 + soil' "
		fixed  = usual + "--lambda 0.01 "
		groups = "released/input/groups.csv" + mesh + "--formula 'z ~ w1' --lambda 1 --by g "
		areal  = "plate/areal.csv" + mesh + "--formula 'z ~ w1' --regions plate/regions.geojson --region-id id --lambda 0.01 "
		lonlat = "released/input/lonlat.csv --mesh released/input/lonlat-mesh --formula 'z ~ w1' --lambda 50 "
		count  = plate + "--formula 'count ~ w1' --family poisson --lambda 0.01 "
		points = " released/input/new.csv "
	)
	failing := func(v invocation) invocation {
		v.Status = exitFailure
		return v
	}
	return []invocation{
		invoke("fit --json --save $OUT/model " + usual + "--test 'w1 = 0'"),
		invoke("fit --json --save $OUT/count " + count),
		invoke("fit --json --save $OUT/quantile " + fixed + "--quantile 0.8"),
		invoke("fit --json --save $OUT/lonlat " + lonlat),
		invoke("fit --json --save $OUT/matern " + usual + "--matern"),
		invoke("fit --json " + fixed + "--weights weight --diffusion 2,0.5,1 --bc dirichlet=0"),
		invoke("fit --json " + areal),
		invoke("fit --json " + plate + "--formula 'z ~ w1' --by soil"),
		failing(invoke("fit --json " + groups)),
		invoke("summary $OUT/model --json --test 'w1 = 1'"),
		invoke("summary $OUT/matern --json"),
		invoke("summary $OUT/quantile --json"),
		invoke("integrate $OUT/model --json"),
		invoke("cv --json --folds 2 " + fixed),
		invoke("cv --json --folds 2 " + count),
		invoke("mesh --json" + mesh),

		invoke("fit --table $OUT/table.csv " + fixed).reading("table.csv"),
		failing(invoke("fit --table $OUT/groups.csv " + groups)).reading("groups.csv"),
		invoke("fit --residuals $OUT/points.csv " + fixed).reading("points.csv"),
		invoke("fit --residuals $OUT/areal.csv " + areal).reading("areal.csv"),
		invoke("fit --residuals $OUT/lonlat.csv " + lonlat).reading("lonlat.csv"),
		invoke("predict $OUT/model" + points),
		invoke("predict $OUT/model" + points + "--simultaneous"),
		invoke("predict $OUT/model plate/new.csv"), // It lacks a covariate.
		invoke("predict $OUT/count" + points),
		invoke("predict $OUT/quantile" + points),
		invoke("predict $OUT/model --grid 0.5"),
		invoke("predict $OUT/model --grid 0.5 --simultaneous --out $OUT/grid.csv").reading("grid.csv"),
		invoke("predict $OUT/model $OUT/grid.csv"), // Its columns have the names of the results.
		invoke("predict $OUT/lonlat --grid 0.5"),
		invoke("simulate --range 1 --sd 1 --draws 2 --at plate/new.csv" + mesh),
		invoke("mesh --out $OUT/mesh" + mesh).reading("mesh/nodes.csv"),
		invoke("mesh --out $OUT/mesh" + mesh).reading("mesh/triangles.csv"),
		invoke("dataset horseshoe $OUT/horseshoe").reading("horseshoe/data.csv"),
		invoke("dataset square $OUT/square").reading("square/data.csv"),
	}
}

func jsonType(value any) string {
	switch value.(type) {
	case map[string]any:
		return "object"
	case []any:
		return "list"
	case string:
		return "string"
	case float64:
		return "number"
	case bool:
		return "boolean"
	}
	return "null"
}

// shape returns the types found at each JSON path of a result, or its CSV header.
func (v invocation) shape(t *testing.T, p program, dir string) (types map[string][]string, header []string) {
	t.Helper()
	values, records := v.result(t, p, dir)
	if records != nil {
		return nil, records[0]
	}
	types = map[string][]string{}
	for _, value := range values {
		walkJSON("", value, func(path string, value any) {
			if kind := jsonType(value); path != "" && !slices.Contains(types[path], kind) {
				types[path] = append(types[path], kind)
			}
		})
	}
	return types, nil
}

func recordOutputs(t *testing.T) (outputs []releasedOutput) {
	dir := t.TempDir()
	for _, v := range everyOutput() {
		types, header := v.shape(t, releasedBinary, dir)
		keys := map[string][]string{}
		for _, path := range slices.Sorted(maps.Keys(types)) {
			for _, kind := range types[path] {
				keys[kind] = append(keys[kind], path)
			}
		}
		outputs = append(outputs, releasedOutput{v, keys, header})
	}
	return outputs
}

func TestReleasedKeysAndColumns(t *testing.T) {
	forEachRelease(t, "outputs.json", recordOutputs, func(t *testing.T, outputs []releasedOutput) {
		dir := t.TempDir()
		for _, o := range outputs {
			types, header := o.shape(t, thisSource, dir)
			if len(header) < len(o.Columns) || !slices.Equal(header[:len(o.Columns)], o.Columns) {
				t.Errorf("%v\nthe columns are %q, and must begin with %q", o.invocation, header, o.Columns)
			}
			allowed := map[string][]string{}
			for kind, paths := range o.Keys {
				for _, path := range paths {
					allowed[path] = append(allowed[path], kind)
					if kind == "null" { // It stands for a number that cannot be estimated.
						allowed[path] = append(allowed[path], "number")
					}
				}
			}
			for _, path := range slices.Sorted(maps.Keys(allowed)) {
				// A message may come or go, though its list may not.
				if types[path] == nil && path != ".warnings[]" && path != ".notes[]" {
					t.Errorf("%v\nthe key %s is lost", o.invocation, path)
				}
				for _, kind := range types[path] {
					if !slices.Contains(allowed[path], kind) {
						t.Errorf("%v\nthe type of %s is %s, and must be %s", o.invocation, path, kind, strings.Join(allowed[path], " or "))
					}
				}
			}
		}
	})
}
