package frame

import (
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
	final    bool // no block follows
	record   record

	pieces  []piece // one for each column that is kept
	n, line int
	lines   []lineRun
	notes
	summaries int // rows so far that start with a word such as "total"
	failure   *flaw
	footer    *flaw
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
	p.final = blocks.ended
	return err
}

// parse reads the block, as far as any failure.
func (p *parser) parse() {
	p.n, p.line, p.lines, p.notes, p.failure, p.footer = 0, 0, p.lines[:0], nil, nil, nil
	p.summaries = 0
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
		if width := len(p.header.names); len(r.cells) < width {
			r.cells = extend(r.cells, width) // A row may stop before columns that have no name.
		}
		for k := range p.pieces {
			c := &p.pieces[k]
			p.store(c, r.cells[c.position])
		}
		p.n++
	}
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
