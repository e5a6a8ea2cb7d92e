package frame

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
)

// surveyLines is the number of lines, besides comments, from which the layout is judged.
const surveyLines = 128

// A survey is the first lines as one dialect reads them, and how much they
// then look like a table.
type survey struct {
	dialect
	lines   []line // those that are not empty
	failure error  // what cut the lines short

	width   int    // cells in a typical row
	used    int    // of those, as far as the last that is ever filled
	rows    []line // the typical ones
	numeric []bool // by column: most cells are numbers
	body    int    // the first line that is clearly a row, or len(lines)
	head    int    // the header, or −1
	score   float64
	sound   bool // there is a header, and every line below it fits
}

type line struct {
	record
	start, number int
	shapes        []shape
	numbers       int
}

func (l line) text(j int) string {
	text, _ := cellText(l.cells[j])
	return text
}

func (l line) isNumber(j int) bool { return j < len(l.shapes) && l.shapes[j] > notNumber }
func (l line) isWord(j int) bool   { return j < len(l.shapes) && l.shapes[j] == notNumber }

func shapeOfCell(cell []byte) shape {
	// Most cells can be told without making a string.
	if _, _, ok := scanDecimal(cell, '.'); ok {
		if point := bytes.IndexByte(cell, '.'); point < 0 {
			return unmarked
		} else if len(cell)-point != 4 {
			return pointOnly
		}
	}
	word, _ := cellText(cell)
	if isMissing(word) {
		return absent
	}
	return shapeOf(word)
}

func isNumber(cell []byte) bool { return shapeOfCell(cell) > notNumber }

func newSurvey(d dialect, sample []byte, start, number int, o ReadOptions) *survey {
	s := &survey{dialect: d, head: -1}
	plain := s.readLines(sample, start, number)
	s.findRows()
	quality := s.findHeader(o)

	var above, fitting, misfits, littered, numbers float64
	for k, l := range s.lines {
		switch {
		case l.hashed():
		case k < s.head:
			above++
		case !s.fits(l):
			misfits++
		default:
			fitting, numbers = fitting+1, numbers+float64(l.numbers)
			if slices.ContainsFunc(l.cells, s.isLittered) {
				littered++
			}
		}
	}
	// Spaces divide any prose, so they count only between numbers.
	if s.width < 2 || d.delimiter == ' ' && numbers == 0 && plain > 1 {
		return s
	}
	if numbers == 0 {
		quality /= 2 // Any line of text would pass for the header.
	}
	s.sound = quality == 1 && misfits == 0 && littered < fitting
	s.score = quality + (fitting-0.7*littered)/max(1, fitting+misfits+0.1*above) + numbers/max(1, fitting*float64(s.used))
	return s
}

// isLittered reports whether a cell looks as if it held the true delimiter.
// Commas within a cell are no sign: they are usual in names and numbers.
func (s *survey) isLittered(cell []byte) bool {
	rarer := "\t"
	if s.delimiter == ',' || s.delimiter == ' ' {
		rarer = "\t;|"
	}
	return bytes.ContainsAny(cell, rarer) || bytes.HasSuffix(cell, []byte(","))
}

// readLines returns the number of lines that are not comments.
func (s *survey) readLines(sample []byte, start, number int) (plain int) {
	var r record
	for i := start; i < len(sample) && plain < surveyLines; i, number = r.end, number+r.lines {
		if err := s.split(&r, sample, i); err != nil {
			if !errors.Is(err, ErrTooLarge) {
				err = fmt.Errorf("%w: %w", ErrFormat, err)
			}
			s.failure = fmt.Errorf("line %d: %w", number, err)
			break
		}
		if r.filled() == 0 {
			continue
		}
		l := line{record: r, start: i, number: number, shapes: make([]shape, len(r.cells))}
		l.cells = slices.Clone(r.cells)
		for j, cell := range l.cells {
			if l.shapes[j] = shapeOfCell(cell); l.isNumber(j) {
				l.numbers++
			}
		}
		if s.lines = append(s.lines, l); !l.hashed() {
			plain++
		}
	}
	return plain
}

// findRows takes for typical the width that accounts for the most cells,
// among the lines that are most like data.
func (s *survey) findRows() {
	for _, eligible := range []func(line) bool{
		func(l line) bool { return l.numbers > 0 && !l.hashed() },
		func(l line) bool { return l.numbers > 0 && len(l.cells[0]) > 1 && l.cells[0][1] != ' ' },
		func(l line) bool { return !l.hashed() },
	} {
		cells := make(map[int]int)
		for _, l := range s.lines {
			if n := len(l.cells); eligible(l) {
				if cells[n] += n; cells[n] >= cells[s.width] {
					s.width = n
				}
			}
		}
		for _, l := range s.lines {
			if eligible(l) && len(l.cells) == s.width {
				s.rows = append(s.rows, l)
				s.used = max(s.used, l.filled())
			}
		}
		if s.rows != nil {
			break
		}
	}
	s.numeric = make([]bool, max(1, s.width))
	for j := range s.width {
		numbers, words := 0, 0
		for _, l := range s.rows {
			if l.isNumber(j) {
				numbers++
			} else if l.isWord(j) {
				words++
			}
		}
		s.numeric[j] = numbers > 0 && numbers >= words
	}
	s.body = slices.IndexFunc(s.lines, func(l line) bool {
		numbers, _, columns := s.inNumericColumns(l)
		return s.fits(l) && 2*numbers > columns && (!l.hashed() || s.rows[0].hashed())
	})
	if s.body < 0 {
		s.body = len(s.lines)
	}
}

func (s *survey) fits(l line) bool { return len(l.cells) >= s.used && l.filled() <= s.width }

// inNumericColumns counts the numbers and words that l has in the numeric
// columns, and those columns.
func (s *survey) inNumericColumns(l line) (numbers, words, columns int) {
	for j, numeric := range s.numeric {
		if !numeric {
			continue
		}
		if columns++; l.isNumber(j) {
			numbers++
		} else if l.isWord(j) {
			words++
		}
	}
	return numbers, words, columns
}

// isUnits reports whether l is like "m,m,mg/kg". With fewer than three
// numeric columns it could as well be a row of mistakes.
func (s *survey) isUnits(l line) bool {
	numbers, words, columns := s.inNumericColumns(l)
	return s.fits(l) && !l.hashed() && numbers == 0 && 2*words > columns && columns >= 3 &&
		!slices.ContainsFunc(l.cells, func(cell []byte) bool { return len(cell) > 0 && isDigit(cell[0]) || isQuantity(string(cell)) })
}
