package frame

import (
	"fmt"
	"math"
	"runtime/debug"
	"slices"
)

// A builder joins the pieces that parsers make into columns.
type builder struct {
	columns []growingColumn
	n       int
	lines   []lineRun

	size     int64 // of the whole text, or 0
	expected int   // rows
}

type growingColumn struct {
	values  pile[float64]
	zeros   pile[uint8]
	codes   pile[int32]
	words   dictionary
	written []string
}

func (in *input) newBuilder() *builder {
	return &builder{columns: make([]growingColumn, len(in.kept)), size: in.size}
}

// add appends the block that p has parsed, which starts on the given line.
func (b *builder) add(p *parser, line int) error {
	if p.n == 0 {
		return nil
	}
	most := min(maxRows, maxCells/max(1, len(b.columns)))
	if b.n == 0 && b.size > 2*blockSize {
		// Room that is never touched costs no memory, so be generous.
		estimate := float64(p.n) * float64(b.size) / float64(max(len(p.block), blockSize/2))
		b.expected = int(min(1.1*estimate, float64(most)))
	}
	if b.n+p.n > most {
		return fmt.Errorf("the table is %w: it has more than %d rows, the limit for %d columns", ErrTooLarge, most, len(b.columns))
	}
	for k := range b.columns {
		c, piece := &b.columns[k], &p.pieces[k]
		if piece.numbers {
			c.values.put(b.n, piece.values, math.NaN(), b.expected)
		}
		if len(piece.zeros) > 0 {
			c.zeros.put(b.n, extend(piece.zeros, p.n), 0, b.expected)
		}
		if len(piece.codes) > 0 {
			renumbered := make([]int32, len(piece.words.words))
			for code := 1; code < len(renumbered); code++ {
				renumbered[code] = c.words.code(piece.words.words[code])
			}
			for i, code := range piece.codes {
				piece.codes[i] = renumbered[code]
			}
			c.codes.put(b.n, extend(piece.codes, p.n), 0, b.expected)
		}
		if p.keepText {
			c.written = piece.written()
		}
	}
	for _, run := range p.lines {
		run = lineRun{b.n + run.row, line + run.line}
		if last := len(b.lines) - 1; last < 0 || run.line-b.lines[last].line != run.row-b.lines[last].row {
			b.lines = append(b.lines, run)
		}
	}
	b.n += p.n
	return nil
}

// finish judges the columns that b has gathered, and returns their table.
func (in *input) finish(b *builder) *Table {
	t := &Table{source: in.name, header: in.header, n: b.n, first: in.rows - b.n, lines: b.lines}
	t.columns = make([]*Column, len(in.header.names))
	for k, j := range in.kept {
		c := &b.columns[k]
		t.columns[j] = &Column{
			n: b.n, mark: in.marks[j], words: c.words.words, written: c.written,
			values: c.values.join(b.n, math.NaN()), zeros: c.zeros.join(b.n, 0), codes: c.codes.join(b.n, 0),
		}
	}
	for _, j := range judgeAll(t.columns, in.convention) {
		mark := otherMark(t.columns[j].mark)
		in.note(fmt.Sprintf("in column %q, 1%c234 is read as 1234, to agree with the other numbers; if that is wrong, give --decimal", in.header.names[j], mark))
	}
	for _, j := range in.kept {
		if a, b := t.columns[j].twins(); a != "" && !in.twinned[j] {
			in.twinned[j] = true
			in.note(fmt.Sprintf("column %q has both %s and %s, which count as different values", in.header.names[j], quote(a), quote(b)))
		}
	}
	if in.footer != nil {
		in.note(fmt.Sprintf("from line %d on there are remarks or totals, not rows, and they are ignored", in.footer.line))
	}
	t.notes = slices.Clone(in.notes)
	return t
}

// notes are remarks to the user, without repeats.
type notes []string

func (n *notes) note(text string) {
	if !slices.Contains(*n, text) {
		*n = append(*n, text)
	}
}

// A pile is a slice that grows without being moved. If the first guess of
// its length is enough it is never copied, and otherwise it is copied once.
type pile[T any] struct {
	segments [][]T
	n        int
}

// put appends items at position at, after filling any gap with blanks.
func (p *pile[T]) put(at int, items []T, blank T, expected int) {
	for end := at + len(items); p.n < end; {
		last := len(p.segments) - 1
		if last < 0 || len(p.segments[last]) == cap(p.segments[last]) {
			size := max(end-p.n, expected-p.n, min(p.n, 1<<20))
			p.segments, last = append(p.segments, make([]T, 0, size)), last+1
		}
		s := p.segments[last]
		if p.n < at {
			s = append(s, blank)
		} else {
			rest := items[p.n-at:]
			s = append(s, rest[:min(len(rest), cap(s)-len(s))]...)
		}
		p.n += len(s) - len(p.segments[last])
		p.segments[last] = s
	}
}

// join empties the pile into one slice of length n, or returns nil if
// nothing was put.
func (p *pile[T]) join(n int, blank T) []T {
	if p.n == 0 {
		return nil
	}
	p.put(n, nil, blank, 0)
	if len(p.segments) == 1 {
		return slices.Clip(p.segments[0])
	}
	whole := slices.Concat(p.segments...)
	p.segments = nil
	if n > 4<<20 {
		// Left to itself, the collector would wait until every column had
		// been copied, which doubles the peak.
		debug.FreeOSMemory()
	}
	return slices.Clip(whole)
}
