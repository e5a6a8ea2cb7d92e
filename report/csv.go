package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spatialspline/ssrfit/frame"
)

// CSVWriter writes tables as CSV, a piece at a time. Numbers keep their full
// precision, and NaN is an empty cell. Text that a spreadsheet would run as a
// formula gets a leading apostrophe.
type CSVWriter struct {
	out     io.Writer
	started bool
	buffer  []byte
}

// NewCSVWriter returns a writer that has yet to write its header.
func NewCSVWriter(out io.Writer) *CSVWriter { return &CSVWriter{out: out} }

// Write writes the rows of two tables side by side: given, whose cells are
// copied as text, and computed, which holds numbers. Either may be nil. The
// first call writes the header, in which a given column that has a computed
// one's name gets the ending ".input".
func (w *CSVWriter) Write(given, computed *frame.Table) error {
	var names, computedNames []string
	var text [][]string
	var numbers [][]float64
	rows := 0
	if computed != nil {
		rows, computedNames = computed.Len(), computed.Names()
		for _, name := range computedNames {
			column, err := computed.Floats(name)
			if err != nil {
				return err
			}
			numbers = append(numbers, column)
		}
	}
	if given != nil {
		if computed != nil && given.Len() != rows {
			return fmt.Errorf("cannot write %d rows beside %d", given.Len(), rows)
		}
		rows = given.Len()
		for _, name := range given.Names() {
			column, err := plainCells(given, name)
			if err != nil {
				return err
			}
			if slices.Contains(computedNames, name) {
				name += ".input"
			}
			names, text = append(names, name), append(text, column)
		}
	}
	if len(text)+len(numbers) == 0 {
		return nil
	}

	b := w.buffer[:0]
	if !w.started {
		w.started = true
		for _, name := range append(names, computedNames...) {
			b = append(appendText(b, name), ',')
		}
		b[len(b)-1] = '\n'
	}
	for i := range rows {
		for _, column := range text {
			b = append(appendText(b, column[i]), ',')
		}
		for _, column := range numbers {
			b = append(appendNumber(b, column[i]), ',')
		}
		if b[len(b)-1] = '\n'; len(b) > 1<<16 {
			if _, err := w.out.Write(b); err != nil {
				return err
			}
			b = b[:0]
		}
	}
	w.buffer = b
	_, err := w.out.Write(b)
	return err
}

// plainCells returns a column as it was written, except that numbers with a
// decimal comma or thousands marks are spelt as the computed ones are.
func plainCells(t *frame.Table, name string) ([]string, error) {
	cells, err := t.Strings(name)
	if kind, _ := t.Kind(name); err != nil || kind != frame.Numeric {
		return cells, err
	}
	values, _ := t.Floats(name) // A column with a typo has none, and is copied as it is.
	cells = slices.Clone(cells)
	for i, v := range values {
		if read, err := strconv.ParseFloat(cells[i], 64); !math.IsNaN(v) && (err != nil || read != v) {
			cells[i] = string(appendNumber(nil, v))
		}
	}
	return cells, nil
}

func appendNumber(b []byte, v float64) []byte {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return b
	case size >= 1e-4 && size < 1e15:
		return strconv.AppendFloat(b, v, 'f', -1, 64)
	}
	return strconv.AppendFloat(b, v, 'g', -1, 64)
}

func appendText(b []byte, cell string) []byte {
	if trimmed := strings.TrimLeft(cell, " \t\r\n"); len(trimmed) > 1 && strings.IndexByte("=+-@", trimmed[0]) >= 0 {
		if _, err := strconv.ParseFloat(trimmed, 64); err != nil {
			cell = "'" + cell
		}
	}
	if !strings.ContainsAny(cell, ",;\t\"\r\n") {
		return append(b, cell...)
	}
	return append(append(append(b, '"'), strings.ReplaceAll(cell, `"`, `""`)...), '"')
}
