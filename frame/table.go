package frame

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
)

// Errors that callers can test for with [errors.Is].
var (
	// ErrNoColumn reports a name that matches no column.
	ErrNoColumn = errors.New("no column")
	// ErrNotNumber reports a cell that is needed as a finite number and is not one.
	ErrNotNumber = errors.New("not a number")
	// ErrAmbiguous reports a name that matches several columns, or a
	// number such as 1,234 that can be read in two ways.
	ErrAmbiguous = errors.New("ambiguous")
	// ErrFormat reports a file that does not hold a table.
	ErrFormat = errors.New("cannot read the table")
	// ErrTooLarge reports input beyond one of the package's limits.
	ErrTooLarge = errors.New("too large")
)

// A Table is a set of named columns of equal length. It is immutable, and
// safe for concurrent use. Methods that take a column's name match it as
// [Table.Find] does. Rows are indexed from zero.
type Table struct {
	source  string
	header  *header
	columns []*Column // by position in the header; nil where not kept
	n       int
	notes   []string

	first int       // rows of the source that precede this table
	rows  []int32   // of a subset: each row's index in the source, less first
	lines []lineRun // nil unless the source is a file
}

// A lineRun says that consecutive rows, from this one until the next run,
// start on consecutive lines. Most files need one.
type lineRun struct{ row, line int }

// New returns a table of the given columns, which must be of equal length.
func New(columns ...Column) (*Table, error) {
	if len(columns) == 0 {
		return nil, errors.New("a table needs at least one column")
	}
	t := &Table{n: columns[0].n}
	names := make([]string, len(columns))
	for j, c := range columns {
		if c.n != t.n {
			return nil, fmt.Errorf("column %q has %d rows, but column %q has %d", c.name, c.n, columns[0].name, t.n)
		}
		names[j] = c.name
		t.columns = append(t.columns, &c)
	}
	t.header = newHeader(names)
	return t, nil
}

// Len returns the number of rows.
func (t *Table) Len() int { return t.n }

// Names returns the names of the columns, in order. They are distinct: a
// column whose name is empty or repeated gets its position appended, as in
// "...1" and "depth...4".
func (t *Table) Names() []string {
	var names []string
	for j, c := range t.columns {
		if c != nil {
			names = append(names, t.header.names[j])
		}
	}
	return names
}

// Source returns the name that errors give the table, usually its file's.
func (t *Table) Source() string { return t.source }

// Named returns the same table with another source name.
func (t *Table) Named(source string) *Table {
	named := *t
	named.source = source
	return &named
}

// Notes returns the guesses made in reading the table that its user should hear of.
func (t *Table) Notes() []string { return slices.Clone(t.notes) }

// Find returns the name of the column that name refers to: the one spelt
// exactly so, or else the only one that matches when case, and then accents
// and punctuation, are ignored. So "depth..m.", R's name for "Depth (m)",
// finds it. The error wraps [ErrNoColumn] or [ErrAmbiguous].
func (t *Table) Find(name string) (string, error) {
	_, found, err := t.column(name)
	return found, err
}

func (t *Table) column(name string) (*Column, string, error) {
	j, err := t.header.find(name)
	if err != nil {
		return nil, "", inSource(t.source, err)
	}
	if t.columns[j] == nil {
		return nil, "", inSource(t.source, fmt.Errorf("%w %q among those that were read", ErrNoColumn, name))
	}
	return t.columns[j], t.header.names[j], nil
}

// Kind returns what a column holds. A subset's columns keep the kind that
// they have in the whole table.
func (t *Table) Kind(name string) (Kind, error) {
	c, _, err := t.column(name)
	if err != nil {
		return 0, err
	}
	return c.kind, nil
}

// Floats returns a column's numbers, with NaN for a missing value and 1 and
// 0 for TRUE and FALSE. The slice is shared, and must not be modified. Text
// or an infinity is an error that gives the row and wraps [ErrNotNumber] or
// [ErrAmbiguous].
func (t *Table) Floats(name string) ([]float64, error) {
	c, name, err := t.column(name)
	if err != nil {
		return nil, err
	}
	if c.bad > 0 {
		return nil, inSource(t.source, fmt.Errorf("%s, column %q: %w", t.Where(c.firstBad), name, c.problem(t.header)))
	}
	if c.values == nil {
		return slices.Repeat([]float64{math.NaN()}, t.n), nil
	}
	return c.values, nil
}

// Strings returns a column's cells as text, with "" for a missing value.
// Codes such as 007 and 1.10 keep their spelling; other numbers may come
// back in their shortest form. In a table from a [Scanner] every cell, even
// a missing one, is as written.
func (t *Table) Strings(name string) ([]string, error) {
	c, _, err := t.column(name)
	if err != nil {
		return nil, err
	}
	if c.written != nil {
		return slices.Clone(c.written), nil
	}
	cells := make([]string, t.n)
	for i := range cells {
		cells[i] = c.text(i)
	}
	return cells, nil
}

// Levels returns a column's distinct cells as text, in order of first
// appearance, and each row's index among them, which is -1 for a missing value.
func (t *Table) Levels(name string) (levels []string, index []int32, err error) {
	c, _, err := t.column(name)
	if err != nil {
		return nil, nil, err
	}
	levels, index = c.levels()
	return levels, index, nil
}

// Missing returns a function that reports whether a row of the column has
// no value. A mistyped number is not missing.
func (t *Table) Missing(name string) (func(row int) bool, error) {
	c, _, err := t.column(name)
	if err != nil {
		return nil, err
	}
	return c.missing, nil
}

// Subset returns a copy of the given rows, in the given order. Each keeps
// its number in the source. It panics if a row is out of range.
func (t *Table) Subset(rows []int) *Table {
	s := *t
	s.n = len(rows)
	s.rows = make([]int32, len(rows))
	for k, i := range rows {
		s.rows[k] = int32(t.RowNumber(i) - 1 - t.first)
	}
	s.columns = make([]*Column, len(t.columns))
	for j, c := range t.columns {
		if c != nil {
			s.columns[j] = c.subset(rows)
		}
	}
	return &s
}

// RowNumber returns the number of row i among the source's rows of data, from 1.
func (t *Table) RowNumber(i int) int {
	if t.rows != nil {
		i = int(t.rows[i])
	}
	return t.first + i + 1
}

// Where describes the place of row i in the source, as "row 12 (line 13)",
// or "row 12" if the source has no lines.
func (t *Table) Where(i int) string {
	number := t.RowNumber(i)
	row := number - 1 - t.first
	k := sort.Search(len(t.lines), func(k int) bool { return t.lines[k].row > row })
	if k == 0 {
		return fmt.Sprintf("row %d", number)
	}
	run := t.lines[k-1]
	return fmt.Sprintf("row %d (line %d)", number, run.line+row-run.row)
}

// inSource puts the name of the source, if there is one, before an error.
func inSource(source string, err error) error {
	if source == "" {
		return err
	}
	return fmt.Errorf("%s: %w", source, err)
}
