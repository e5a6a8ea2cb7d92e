package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"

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
	case path == "-" && !c.stdinIsJSON():
		return frame.Read(c.in, stdinName, options)
	case path != "-" && !gis.IsPointFile(path):
		return frame.ReadFile(path, options)
	}
	table, crs, err := c.readPoints(path)
	if err == nil && t.Missing != nil {
		table, err = withMissing(table, t.Missing)
	}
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

// withMissing empties the cells that hold one of the marks, as text or as a number.
func withMissing(t *frame.Table, marks []string) (*frame.Table, error) {
	for _, mark := range marks {
		if v, err := strconv.ParseFloat(mark, 64); err == nil {
			marks = append(slices.Clip(marks), strconv.FormatFloat(v, 'f', -1, 64), strconv.FormatFloat(v, 'g', -1, 64))
		}
	}
	var columns []frame.Column
	for _, name := range t.Names() {
		cells, err := t.Strings(name)
		if err != nil {
			return nil, err
		}
		cells = slices.Clone(cells)
		for i, cell := range cells {
			if slices.Contains(marks, cell) {
				cells[i] = ""
			}
		}
		columns = append(columns, frame.Text(name, cells))
	}
	out, err := frame.New(columns...)
	if err != nil {
		return nil, err
	}
	return out.Named(t.Source()), nil
}

func (c *console) stdinIsJSON() bool {
	start, _ := c.in.Peek(64) // A short input gives what it has.
	return bytes.HasPrefix(bytes.TrimLeft(start, " \t\r\n\ufeff"), []byte("{"))
}

// readPoints reads a file of points. The reader needs a name, so standard
// input, of which some has been buffered, goes through a temporary file.
func (c *console) readPoints(path string) (*frame.Table, mesh.CRS, error) {
	if path != "-" {
		return gis.ReadPoints(path)
	}
	f, err := os.CreateTemp("", "standard-input-*.geojson")
	if err != nil {
		return nil, mesh.CRS{}, err
	}
	defer func() { _ = os.Remove(f.Name()) }()
	_, err = io.Copy(f, c.in)
	if err = errors.Join(err, f.Close()); err != nil {
		return nil, mesh.CRS{}, err
	}
	table, crs, err := gis.ReadPoints(f.Name())
	if err != nil {
		return nil, crs, err
	}
	return table.Named(stdinName), crs, nil
}

// scan calls visit with one piece of a table after another.
func (t *tableFlags) scan(c *console, path string, visit func(*frame.Table) error) error {
	in, name := io.Reader(c.in), stdinName
	if path == "-" && c.stdinIsJSON() || path != "-" && gis.IsPointFile(path) {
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
		return ssr.Decode(c.in, stdinName)
	}
	return ssr.Load(path)
}
