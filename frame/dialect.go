package frame

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
)

// A dialect says how records divide into cells. encoding/csv would allocate
// for each record, and knows neither runs of spaces nor lone CRs.
type dialect struct {
	delimiter byte // a space stands for any run of spaces and tabs
	quote     byte
}

var (
	errOpenQuote = errors.New("a quote is opened and never closed")
	errWide      = fmt.Errorf("the row is %w: it has more than %d cells", ErrTooLarge, maxColumns)
)

// A record is one row of text.
type record struct {
	cells  [][]byte // without quotes or surrounding spaces; they may alias the text
	end    int      // the position after its line ending
	lines  int      // line endings passed
	quoted bool     // the first cell is in quotes
}

func (d dialect) isBlank(b byte) bool { return b == ' ' || b == '\t' && d.delimiter != '\t' }

func (d dialect) skipBlanks(text []byte, i int) int {
	for i < len(text) && d.isBlank(text[i]) {
		i++
	}
	return i
}

// split reads the record that starts at text[i] into r, reusing its storage.
func (d dialect) split(r *record, text []byte, i int) error {
	*r = record{cells: r.cells[:0]}
	line := text
	if text[i] == '#' {
		line = text[:lineEnd(text, i)] // A quote in a comment need not be closed.
	}
	for {
		i = d.skipBlanks(line, i)
		if d.delimiter == ' ' && (i == len(line) || isLineEnd(line[i])) {
			break
		}
		var cell []byte
		start := i
		if i < len(line) && line[i] == d.quote {
			closing := d.closingQuote(line, i)
			if closing < 0 && len(line) == len(text) {
				return errOpenQuote
			}
			i = max(i, closing)
			end := d.cellEnd(line, i)
			inner := line[min(start+1, i):i]
			breaks := countLines(inner)
			if closing >= 0 && d.skipBlanks(line[:end], i+1) == end {
				cell, i = d.unescape(inner), end
				r.lines += breaks
				r.quoted = r.quoted || len(r.cells) == 0
			} else if breaks > 0 {
				return errOpenQuote // What seemed to close it opens another cell.
			}
		}
		if cell == nil {
			i = d.cellEnd(line, i)
			end := i
			for end > start && d.isBlank(line[end-1]) {
				end--
			}
			cell = line[start:end]
		}
		if r.cells = append(r.cells, cell); len(r.cells) > maxColumns {
			return errWide
		}
		if i == len(line) || isLineEnd(line[i]) {
			break
		}
		i++
	}
	end, lines := pastLineEnd(text, i)
	r.end, r.lines = end, r.lines+lines
	return nil
}

// cellEnd returns the position of the first delimiter or line ending from i
// on, or len(text).
func (d dialect) cellEnd(text []byte, i int) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	for i < len(text) {
		// Look at eight bytes at once for the delimiter or a control character.
		if i+8 <= len(text) {
			w := binary.LittleEndian.Uint64(text[i:])
			x := w ^ ones*uint64(d.delimiter)
			found := ((x-ones)&^x | (w-ones*('\r'+1))&^w) & highs
			if found == 0 {
				i += 8
				continue
			}
			i += bits.TrailingZeros64(found) / 8
		}
		if d.endsCell(text[i]) {
			break
		}
		i++
	}
	return i
}

func (d dialect) endsCell(b byte) bool {
	return b == d.delimiter || isLineEnd(b) || b == '\t' && d.delimiter == ' '
}

// closingQuote returns the position of the quote that closes the one at i,
// or −1. Inner quotes are doubled, or follow a backslash as R writes them.
func (d dialect) closingQuote(text []byte, i int) int {
	ends := func(j int) bool { return j >= len(text) || d.endsCell(text[j]) }
	inner := false // an escaped quote awaits its partner
	for {
		step := bytes.IndexByte(text[i+1:], d.quote)
		if step < 0 {
			return -1
		}
		i += 1 + step
		doubled := i+1 < len(text) && text[i+1] == d.quote
		switch escaped := text[i-1] == '\\'; {
		case escaped && doubled && ends(i+2):
			return i + 1
		case doubled:
			i++
		case !escaped, !inner && ends(i+1): // as in "C:\"
			return i
		default:
			inner = !inner
		}
	}
}

func (d dialect) unescape(cell []byte) []byte {
	if bytes.IndexByte(cell, d.quote) < 0 {
		return cell
	}
	if doubled := []byte{d.quote, d.quote}; bytes.Contains(cell, doubled) {
		return bytes.ReplaceAll(cell, doubled, doubled[:1])
	}
	return bytes.ReplaceAll(cell, []byte{'\\', d.quote}, []byte{d.quote})
}

func countLines(text []byte) int {
	lines := 0
	for i := lineEnd(text, 0); i < len(text); i = lineEnd(text, i) {
		i, _ = pastLineEnd(text, i)
		lines++
	}
	return lines
}

// recordsEnd returns the position after the last whole record of text, which
// is made of whole lines. It visits only the quotes, so that the one
// goroutine which reads can keep ahead of those that split.
func (d dialect) recordsEnd(text []byte) int {
	end := 0
	for i := 0; ; i++ {
		step := bytes.IndexByte(text[i:], d.quote)
		if step < 0 {
			return len(text)
		}
		if start := lastLineStart(text[i : i+step]); start > 0 {
			end = i + start
		}
		i += step
		before := i
		for before > end && d.delimiter != ' ' && d.isBlank(text[before-1]) {
			before--
		}
		if opens := before == end || d.endsCell(text[before-1]); opens && text[end] != '#' {
			if i = d.closingQuote(text, i); i < 0 {
				return end
			}
		}
	}
}

// filled returns the number of cells as far as the last that is not empty.
func (r *record) filled() int {
	n := len(r.cells)
	for n > 0 && isEmpty(r.cells[n-1]) {
		n--
	}
	return n
}

func isEmpty(cell []byte) bool {
	return len(cell) == 0 || !isDigit(cell[0]) && len(bytes.TrimFunc(cell, isPadding)) == 0
}

// hashed reports whether the record starts as a comment does.
func (r *record) hashed() bool {
	return !r.quoted && len(r.cells) > 0 && len(r.cells[0]) > 0 && r.cells[0][0] == '#'
}
