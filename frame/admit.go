package frame

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// admit reports whether a record is a row of the table, or why it is wrong.
func (p *parser) admit(r *record) (bool, error) {
	filled, width := r.filled(), len(p.header.names)
	fits := len(r.cells) >= p.needed && filled <= width
	switch {
	case filled == 0, r.hashed() && !p.isRow(r, fits):
		return false, nil
	case fits && p.isSummary(r):
		p.endTable(errors.New("it is a summary of other rows; remove it"))
		return false, nil
	case fits && p.footer == nil:
		if r.lines > 1 || r.end == len(p.block) {
			return true, p.checkStrayQuotes(r)
		}
		return true, nil
	}
	hint := "is a delimiter or a value missing?"
	if filled > width {
		hint = "a cell that holds the delimiter must be in quotes"
	}
	err := fmt.Errorf("it has %d cells, but the header has %d; %s%s", len(r.cells), p.needed, hint, p.header.advise(" (see also --delimiter and --skip)", ""))
	if !p.isRemark(r) || fits {
		return false, err
	}
	p.endTable(err)
	return false, nil
}

// endTable records that the table should end here, and the error if it does not.
func (p *parser) endTable(cause error) {
	if p.footer == nil {
		p.footer = &flaw{p.n, p.line, cause}
	}
}

// isSummary reports whether a record is a row of totals or means. In a column
// of text "total" may be a category, so there it must be the last and only one.
func (p *parser) isSummary(r *record) bool {
	label := bytes.TrimSuffix(r.cells[0], []byte(":"))
	if len(label) < 3 || label[0] < 'A' {
		return false
	}
	for _, word := range [...]string{"total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt", "totale"} {
		if len(label) == len(word) && strings.EqualFold(string(label), word) {
			p.summaries++
			if p.numeric[0] || p.summaries == 1 && p.final && len(bytes.Trim(p.block[r.end:], "\r\n\t ,;")) == 0 {
				return true
			}
			p.note(fmt.Sprintf("a row that starts with %q is read as data; remove it if it summarises the others", word))
		}
	}
	return false
}

// isRow tells a row that starts with # from a comment. "#7" and "#N/A" are
// cells, whereas "# 1,2", or "#1,2" in a numeric column, is a row put aside.
func (p *parser) isRow(r *record, fits bool) bool {
	first := r.cells[0]
	attached := len(first) > 1 && first[1] != ' ' && first[1] != '#'
	switch {
	case p.hashedRows && attached, fits && isMissing(string(first)):
		return true
	case !fits || !slices.ContainsFunc(r.cells, isNumber):
		return false
	case attached && (!p.numeric[0] || !isNumber(first[1:])):
		p.note("some lines start with # but have all their cells, and are read as rows; to make one a comment, put a space after the #")
		return true
	}
	p.note("some lines that look like rows start with #, and are ignored as comments")
	return false
}

// isRemark reports whether a record could be a line of text below the table.
func (p *parser) isRemark(r *record) bool {
	if r.filled() == 1 {
		// A row with another delimiter is one cell too, but is mostly digits.
		surplus := 0
		for _, c := range string(r.cells[0]) {
			if unicode.IsDigit(c) {
				surplus++
			} else if unicode.IsLetter(c) {
				surplus--
			}
		}
		return surplus <= 0 || !bytes.ContainsAny(r.cells[0], ",;|\t") && !isDigit(r.cells[0][0]) && !isNumber(r.cells[0])
	}
	for j, cell := range r.cells[:min(len(r.cells), len(p.numeric))] {
		if p.numeric[j] && isNumber(cell) {
			return false
		}
	}
	return p.numeric[0]
}

// checkStrayQuotes looks for a quoted cell that has swallowed rows, as
// happens between two ditto marks.
func (p *parser) checkStrayQuotes(r *record) error {
	for _, cell := range r.cells {
		lines := countLines(cell)
		if lines == 0 || bytes.Count(cell, []byte{p.delimiter}) != lines*(len(r.cells)-1) {
			continue
		}
		numbers := 0
		for part := range bytes.FieldsFuncSeq(cell, func(c rune) bool { return c < utf8.RuneSelf && p.endsCell(byte(c)) }) {
			if isNumber(bytes.TrimSpace(part)) {
				numbers++
			}
		}
		if numbers >= 2 {
			return fmt.Errorf(`a stray quote takes in the next %d line(s); remove it, or write a cell that is one quote as """"`, lines)
		}
	}
	return nil
}
