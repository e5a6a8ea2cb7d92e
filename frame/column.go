package frame

import (
	"math"
	"strconv"
	"strings"
)

// Kind says what a column holds.
type Kind int

const (
	// Numeric columns hold numbers, of which some may be mistyped.
	Numeric Kind = iota
	// Logical columns hold TRUE and FALSE.
	Logical
	// Categorical columns hold text.
	Categorical
)

// A Column is a named sequence of cells, from which [New] makes a table.
type Column struct {
	name string
	n    int
	kind Kind

	// A cell has a value, a word, both (007) or neither (it is missing).
	// Each slice is nil if no cell needs it.
	values  []float64 // NaN for none
	zeros   []uint8   // zeros written after the last significant decimal
	codes   []int32   // index in words; 0 for none
	words   []string  // distinct; words[0] is ""
	written []string  // every cell, in a Scanner's tables

	mark          byte // the decimal mark; 0 if nothing settles it
	bad, firstBad int  // cells that are neither missing nor finite numbers
}

// Numbers returns a numeric column, in which NaN is a missing value. It
// keeps v, which must not be modified afterwards.
func Numbers(name string, v []float64) Column {
	c := Column{name: name, n: len(v), values: v, mark: '.'}
	c.countBad()
	return c
}

// Text returns a column whose cells are judged as those of a file are: it
// is numeric if they spell numbers, and "", "NA" and the like are missing.
func Text(name string, v []string) Column {
	c := Column{name: name, n: len(v), codes: make([]int32, len(v))}
	var d dictionary
	for i, cell := range v {
		if cell = strings.TrimFunc(cell, isPadding); !isMissing(cell) {
			c.codes[i] = d.code(cell)
		}
	}
	c.words = d.words
	judgeAll([]*Column{&c}, convention{pointIsUsual: true})
	return c
}

func (c *Column) hasWord(i int) bool  { return c.codes != nil && c.codes[i] != 0 }
func (c *Column) hasValue(i int) bool { return c.values != nil && !math.IsNaN(c.values[i]) }
func (c *Column) missing(i int) bool  { return !c.hasValue(i) && !c.hasWord(i) }

// text returns cell i, or "" if it is missing.
func (c *Column) text(i int) string {
	switch {
	case c.hasWord(i):
		return c.words[c.codes[i]]
	case !c.hasValue(i):
		return ""
	case c.written != nil:
		return c.written[i]
	}
	v := c.values[i]
	text := formatNumber(v)
	if c.zeros != nil && c.zeros[i] > 0 {
		if v == math.Trunc(v) {
			text += "."
		}
		text += strings.Repeat("0", int(c.zeros[i]))
	}
	if c.mark == ',' {
		text = strings.Replace(text, ".", ",", 1)
	}
	return text
}

// formatNumber returns the shortest text for x that has no exponent, unless x is extreme.
func formatNumber(x float64) string {
	if size := math.Abs(x); size >= 1e21 || size < 1e-15 && x != 0 {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func (c *Column) levels() (levels []string, index []int32) {
	// The key spares formatting a number for every row.
	type key struct {
		bits     uint64
		spelling int64
	}
	var d dictionary
	seen := make(map[key]int32)
	index = make([]int32, c.n)
	for i := range index {
		var k key
		switch {
		case c.hasWord(i):
			k.spelling = -int64(c.codes[i])
		case !c.hasValue(i):
			index[i] = -1
			continue
		case c.written != nil:
			index[i] = d.code(c.written[i]) - 1
			continue
		default:
			k.bits = math.Float64bits(c.values[i])
			if c.zeros != nil {
				k.spelling = int64(c.zeros[i])
			}
		}
		level, ok := seen[k]
		if !ok {
			level = d.code(c.text(i)) - 1
			seen[k] = level
		}
		index[i] = level
	}
	if d.words == nil {
		return nil, index
	}
	return d.words[1:], index
}

func (c *Column) countBad() {
	c.bad = 0
	for i := c.n - 1; i >= 0; i-- {
		if c.values != nil && math.IsInf(c.values[i], 0) ||
			c.hasWord(i) && !c.hasValue(i) {
			c.bad++
			c.firstBad = i
		}
	}
}

func (c *Column) subset(rows []int) *Column {
	s := *c
	s.n = len(rows)
	s.values = gather(c.values, rows)
	s.zeros = gather(c.zeros, rows)
	s.codes = gather(c.codes, rows)
	s.written = gather(c.written, rows)
	if c.bad > 0 {
		s.countBad()
	}
	return &s
}

func gather[T any](from []T, rows []int) []T {
	if from == nil {
		return nil
	}
	to := make([]T, len(rows))
	for k, i := range rows {
		to[k] = from[i]
	}
	return to
}

// A dictionary numbers distinct words from 1. Its zero value is empty.
type dictionary struct {
	words []string
	codes map[string]int32
}

func (d *dictionary) code(word string) int32 {
	code, ok := d.codes[word]
	if !ok {
		if d.codes == nil {
			d.words, d.codes = []string{""}, make(map[string]int32)
		}
		code = int32(len(d.words))
		d.words = append(d.words, word)
		d.codes[word] = code
	}
	return code
}
