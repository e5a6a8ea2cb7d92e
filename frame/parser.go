package frame

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"
)

// A parser turns one block at a time into pieces of columns, reusing its
// storage. Rows and lines count from the start of the block.
type parser struct {
	*layout
	keepText bool
	block    []byte
	record   record

	pieces  []piece // one for each column that is kept
	n, line int
	lines   []lineRun
	notes
	failure *flaw
	footer  *flaw
}

// A piece is a block's share of a [Column]. Its zeros and codes stop at the
// last cell that needs one.
type piece struct {
	position int
	mark     byte
	values   []float64
	numbers  bool // some value is not NaN
	zeros    []uint8
	codes    []int32
	words    dictionary
	spelt    map[string]int32 // the code for a cell's bytes; 0 if it is missing
	text     []byte           // with keepText, the cells end to end
	ends     []int
}

// A flaw is a record that cannot be a row.
type flaw struct {
	row, line int // row counts those before it
	cause     error
}

func (f *flaw) err() error {
	if errors.Is(f.cause, ErrTooLarge) {
		return fmt.Errorf("line %d: %w", f.line, f.cause)
	}
	return fmt.Errorf("%w: row %d (line %d): %w", ErrFormat, f.row+1, f.line, f.cause)
}

func (l *layout) newParser(keepText bool) *parser {
	p := &parser{layout: l, keepText: keepText}
	for _, j := range l.kept {
		p.pieces = append(p.pieces, piece{position: j, mark: l.marks[j]})
	}
	return p
}

func (p *parser) read(blocks *blockReader) (err error) {
	p.block, err = blocks.next(p.block, p.dialect)
	return err
}

// parse reads the block, as far as any failure.
func (p *parser) parse() {
	p.n, p.line, p.lines, p.notes, p.failure, p.footer = 0, 0, p.lines[:0], nil, nil, nil
	for k := range p.pieces {
		p.pieces[k].reset()
	}
	r := &p.record
	for i := 0; i < len(p.block); i, p.line = r.end, p.line+r.lines {
		isRow, err := false, p.split(r, p.block, i)
		if err == nil {
			isRow, err = p.admit(r)
		}
		if err != nil {
			p.failure = &flaw{p.n, p.line, err}
			return
		}
		if !isRow {
			continue
		}
		if last := len(p.lines) - 1; last < 0 || p.line-p.lines[last].line != p.n-p.lines[last].row {
			p.lines = append(p.lines, lineRun{p.n, p.line})
		}
		for k := range p.pieces {
			c := &p.pieces[k]
			p.store(c, r.cells[c.position])
		}
		p.n++
	}
}

// admit reports whether a record is a row of the table, or why it is wrong.
func (p *parser) admit(r *record) (bool, error) {
	filled, width := r.filled(), len(p.header.names)
	fits := len(r.cells) >= p.needed && filled <= width
	switch {
	case filled == 0, r.hashed() && !p.isRow(r, fits):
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
	err := fmt.Errorf("it has %d cells, but the header has %d; %s (see also --delimiter and --skip)", len(r.cells), p.needed, hint)
	if !p.isRemark(r) || fits {
		return false, err
	}
	if p.footer == nil {
		p.footer = &flaw{p.n, p.line, err}
	}
	return false, nil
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
	case attached && !(p.numeric[0] && isNumber(first[1:])):
		p.note("some lines start with # but have all their cells, and are read as rows; to make one a comment, put a space after the #")
		return true
	}
	p.note("some lines that look like rows start with #, and are ignored as comments")
	return false
}

// isRemark reports whether a record could be a line of text below the table.
func (p *parser) isRemark(r *record) bool {
	if r.filled() == 1 {
		return !isNumber(r.cells[0])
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

func (p *parser) store(c *piece, cell []byte) {
	if p.keepText {
		c.text = append(c.text, cell...)
		c.ends = append(c.ends, len(c.text))
	}
	value, zeros, ok := scanDecimal(cell, c.mark)
	switch {
	case !ok:
		value = math.NaN()
		if code := p.code(c, cell); code != 0 {
			c.codes = append(extend(c.codes, p.n), code)
		}
	case p.convention.missing != nil && slices.Contains(p.convention.missing, value):
		value = math.NaN()
	default:
		c.numbers = true
		if zeros > 0 {
			c.zeros = append(extend(c.zeros, p.n), zeros)
		}
	}
	c.values = append(c.values, value)
}

// extend pads s with zeros to length n.
func extend[T any](s []T, n int) []T { return append(s, make([]T, n-len(s))...) }

// code returns the number of the cell's word, or 0 if it is missing.
func (p *parser) code(c *piece, cell []byte) int32 {
	code, ok := c.spelt[string(cell)]
	if ok || len(cell) == 0 {
		return code
	}
	word, assumed := cellText(cell)
	if assumed {
		p.note(assumedEncoding)
	}
	if len(word) > 2 && strings.HasPrefix(word, `="`) && strings.HasSuffix(word, `"`) {
		word = word[2 : len(word)-1] // how exports stop Excel from dropping leading zeros
	}
	if !isMissing(word) && !slices.Contains(p.missing, word) {
		code = c.words.code(word)
	}
	if c.spelt == nil {
		c.spelt = make(map[string]int32)
	}
	c.spelt[string(cell)] = code
	return code
}

func (c *piece) reset() {
	c.values, c.zeros, c.codes, c.text, c.ends = c.values[:0], c.zeros[:0], c.codes[:0], c.text[:0], c.ends[:0]
	c.numbers, c.words = false, dictionary{}
	clear(c.spelt)
}

// written returns the cells, as parts of one string where they are UTF-8.
func (c *piece) written() []string {
	all, valid := string(c.text), utf8.Valid(c.text)
	cells := make([]string, len(c.ends))
	start := 0
	for i, end := range c.ends {
		if cells[i] = all[start:end]; !valid && !utf8.ValidString(cells[i]) {
			cells[i], _ = cellText(c.text[start:end])
		}
		start = end
	}
	return cells
}
