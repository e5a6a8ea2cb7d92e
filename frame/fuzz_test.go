package frame

import (
	"errors"
	"io"
	"math"
	"strconv"
	"strings"
	"testing"
)

// checkTable asserts what holds of every table.
func checkTable(t *testing.T, table *Table) {
	for _, name := range table.Names() {
		cells, missing := must(table.Strings(name)), must(table.Missing(name))
		values, err := table.Floats(name)
		if len(cells) != table.Len() || err == nil && len(values) != table.Len() {
			t.Fatalf("column %q has %d cells and %d values in %d rows", name, len(cells), len(values), table.Len())
		}
		for i, x := range values {
			if math.IsNaN(x) != missing(i) || (cells[i] == "") != missing(i) || math.IsInf(x, 0) {
				t.Fatalf("%s, column %q: %q read as %v", table.Where(i), name, cells[i], x)
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, form := range forms() {
		if len(form[0]) < 500 {
			f.Add(form[0], uint8(0))
		}
	}
	f.Fuzz(func(t *testing.T, text string, options uint8) {
		o := ReadOptions{Delimiter: rune("\x00,; "[options&3]), Decimal: rune("\x00\x00.,"[options>>2&3]), Skip: int(options >> 6)}
		table, err := readText(text, o)
		if err == nil {
			checkTable(t, table)
		}
		rows := 0
		s, scanErr := NewScanner(strings.NewReader(text), "", o)
		for scanErr == nil {
			var chunk *Table
			if chunk, scanErr = s.Next(); scanErr == nil {
				rows += chunk.Len()
			}
		}
		if errors.Is(scanErr, io.EOF) != (err == nil) || err == nil && rows != table.Len() {
			t.Fatalf("Read: %v; Scanner: %d rows, %v", err, rows, scanErr)
		}
	})
}

// FuzzBlocks checks that a block may end only where a record does.
func FuzzBlocks(f *testing.F) {
	f.Add("a,\"b\n\"\"c\",5\" d\n# e,\"f\r\n \"g\\\"\n", uint8(0))
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		d := dialect{",\t "[choice%3], '"'}
		whole := []byte(text)
		for cut := range len(whole) {
			end := d.recordsEnd(wholeLines(whole[:cut]))
			var r record
			for r.end < end {
				if d.split(&r, whole, r.end) != nil {
					return
				}
			}
			if r.end != end {
				t.Fatalf("the first %d bytes end a block at %d, within a record", cut, end)
			}
		}
	})
}

func FuzzSheet(f *testing.F) {
	f.Add(headerRow + `<row r="3"><c r="A3"><v>1.5</v></c><c r="C3" t="b"><v>1</v></c></row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		if table, err := readText(bookOf(rows), ReadOptions{}); err == nil {
			checkTable(t, table)
		}
	})
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"1.5", "-0.000123456789012345678", "1.5e-3", "9007199254740993.0", "1,234.50"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		slow, slowOK := parseNumber(text, '.')
		if fast, _, ok := scanDecimal([]byte(text), '.'); ok && (!slowOK || fast != slow) {
			t.Fatalf("%q is %v by the fast path and %v, %v by the slow", text, fast, slow, slowOK)
		}
		if want, err := strconv.ParseFloat(text, 64); err == nil && slowOK && slow != want {
			t.Fatalf("%q read as %v, want %v", text, slow, want)
		}
	})
}
