package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

const stdinName = "standard input"

// tableFlags settle what a table's file leaves ambiguous.
type tableFlags struct{ frame.ReadOptions }

func (t *tableFlags) add(command *cobra.Command) {
	flags := command.Flags()
	mark := func(dst *rune, name, usage string) {
		flags.Var(&value{kind: "C", set: func(text string) error {
			words := map[string]rune{"tab": '\t', `\t`: '\t', "space": ' ', "comma": ',', "semicolon": ';', "point": '.'}
			if runes := []rune(text); len(runes) == 1 {
				*dst = runes[0]
			} else if *dst = words[text]; *dst == 0 {
				return errors.New("it must be one character, or tab, space, comma, semicolon or point")
			}
			if name == "decimal" && *dst != '.' && *dst != ',' {
				return errors.New("it must be . or ,")
			}
			return nil
		}}, name, usage)
	}
	mark(&t.Delimiter, "delimiter", "the table's delimiter, or tab or space (default: detected)")
	mark(&t.Decimal, "decimal", "its decimal mark, . or , (default: detected)")
	flags.StringVar(&t.Encoding, "encoding", "", "its text encoding, by `NAME` (default: detected)")
	flags.StringVar(&t.Sheet, "sheet", "", "the `NAME` of its sheet in a workbook")
	flags.IntVar(&t.Skip, "skip", 0, "skip `N` lines above its header (default: detected)")
	flags.StringArrayVar(&t.Missing, "na", nil, "further `TEXT` that marks a missing value, such as -9999; repeatable")
}

// read reads a whole table, or only the given columns. If the file has a
// geometry that gives the coordinates, it sets the options' CRS, unless a flag has.
func (t *tableFlags) read(c *console, path string, columns []string, o *ssr.Options) (*frame.Table, error) {
	c.stage("reading")
	options := t.ReadOptions
	options.Columns = columns
	switch {
	case path == "-":
		return frame.Read(c.in, stdinName, options)
	case !gis.IsPointFile(path):
		return frame.ReadFile(path, options)
	}
	table, crs, err := gis.ReadPoints(path)
	if err != nil {
		return nil, err
	}
	for _, axis := range []string{"x", "y"} {
		if slices.Contains(table.Names(), axis+".1") {
			c.remark(nil, []string{fmt.Sprintf("%s: %s is the points' coordinate; their attribute of that name is %[2]s.1", path, axis)})
		}
	}
	if o != nil && o.CRS.Kind == mesh.Unknown && o.X == "" && o.Regions == nil {
		o.CRS = crs
	}
	return table, nil
}

// scan calls visit with one piece of a table after another.
func (t *tableFlags) scan(c *console, path string, visit func(*frame.Table) error) error {
	in, name := c.in, stdinName
	if path != "-" && gis.IsPointFile(path) {
		table, err := t.read(c, path, nil, nil)
		if err != nil {
			return err
		}
		return visit(table)
	} else if path != "-" {
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		defer func() { _ = f.Close() }()
		in, name = f, path
	}
	scanner, err := frame.NewScanner(in, name, t.ReadOptions)
	for err == nil {
		var piece *frame.Table
		if piece, err = scanner.Next(); err == nil {
			err = visit(piece)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (c *console) loadModel(path string) (*ssr.Model, error) {
	c.stage("reading")
	if path == "-" {
		return ssr.Read(c.in, stdinName)
	}
	return ssr.Load(path)
}

func ending(path string) string { return strings.ToLower(filepath.Ext(path)) }

// checkOutputs finds, before any long work, the files that could not be written
// or that would replace an input or each other.
func checkOutputs(inputs []string, outputs ...string) error {
	for k, path := range outputs {
		if path == "" || path == "-" {
			continue
		}
		if folder, err := os.Stat(filepath.Dir(path)); errors.Is(err, fs.ErrNotExist) || err == nil && !folder.IsDir() {
			return fmt.Errorf("cannot write %s: there is no folder %s", path, filepath.Dir(path))
		}
		for _, other := range outputs[:k] {
			if filepath.Clean(other) == filepath.Clean(path) {
				return usagef("%s is given for two outputs", path)
			}
		}
		existing, err := os.Stat(path)
		if err != nil || !existing.Mode().IsRegular() {
			continue
		}
		for _, input := range inputs {
			if read, err := os.Stat(input); err == nil && os.SameFile(existing, read) {
				return usagef("%s is an input, and would be overwritten; choose another name", path)
			}
		}
	}
	return nil
}
