package frame

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// A convention is what is known of how a whole source writes its numbers.
type convention struct {
	given        byte      // the decimal mark that the caller named
	pointIsUsual bool      // in this format 1.234 is a fraction unless something says otherwise
	separate     bool      // one column says nothing of another, as in a workbook
	point, comma bool      // some column is known to use this decimal mark
	missing      []float64 // numbers that stand for a missing value
}

// evidence counts a column's cells by shape.
type evidence struct {
	shapes    [eitherMark + 1]int
	openComma bool // some cell is like 1,234
}

func (e *evidence) add(s shape, hasComma bool) {
	e.shapes[s]++
	e.openComma = e.openComma || s == eitherMark && hasComma
}

// mark returns the decimal mark that the column's own cells show, or 0.
func (e *evidence) mark() byte {
	switch point, comma := e.shapes[pointOnly], e.shapes[commaOnly]; {
	case comma > point:
		return ','
	case point > 0:
		return '.'
	}
	return 0
}

// learn takes account of one column. Remarks that happen to look like
// numbers say nothing of the other columns.
func (v *convention) learn(e evidence) {
	if !v.separate && e.shapes[notNumber] < e.shapes[pointOnly]+e.shapes[commaOnly] {
		v.point = v.point || e.mark() == '.'
		v.comma = v.comma || e.mark() == ','
	}
}

// markFor returns a column's decimal mark, or 0 if nothing settles it.
func (v *convention) markFor(e evidence) byte {
	switch {
	case v.given != 0:
		return v.given
	case e.mark() != 0:
		return e.mark()
	case v.comma && !v.point:
		return ','
	case v.point && !v.comma, v.pointIsUsual && !e.openComma:
		return '.'
	}
	return 0
}

// judgeAll settles the decimal marks that are still open, gives values to
// the words that spell numbers, and decides each column's kind. It skips
// nil columns, and returns those in which it took 1,234 or 1.234 for
// thousands on indirect evidence.
func judgeAll(columns []*Column, v convention) (guessed []int) {
	seen := make([]evidence, len(columns))
	for j, c := range columns {
		if c != nil && len(c.words) > 0 {
			for _, word := range c.words[1:] {
				seen[j].add(shapeOf(word), strings.Contains(word, ","))
			}
			v.learn(seen[j])
		}
	}
	for j, c := range columns {
		if c == nil {
			continue
		}
		if c.mark == 0 {
			c.mark = v.markFor(seen[j])
		}
		if len(c.words) > 0 && c.judge(v) {
			guessed = append(guessed, j)
		}
		c.countBad()
	}
	return guessed
}

// judge does the work of judgeAll for a column that has words.
func (c *Column) judge(v convention) (guessed bool) {
	values, ok := logicalValues(c.words)
	if ok && !slices.ContainsFunc(c.values, func(x float64) bool { return !math.IsNaN(x) }) {
		c.kind = Logical
	} else {
		values, guessed = c.wordValues(v.given != 0)
	}
	for i, code := range c.codes {
		x := values[code]
		switch {
		case math.IsNaN(x):
		case c.kind != Logical && slices.Contains(v.missing, x):
			c.codes[i] = 0
		default:
			if c.values == nil {
				c.values = slices.Repeat([]float64{math.NaN()}, c.n)
			}
			c.values[i] = x
		}
	}
	if c.kind != Logical && c.isText(values) {
		c.kind = Categorical
	}
	return guessed && c.kind == Numeric
}

func logicalValues(words []string) ([]float64, bool) {
	values := []float64{math.NaN()}
	for _, word := range words[1:] {
		x, ok := parseLogical(word)
		if !ok {
			return nil, false
		}
		values = append(values, x)
	}
	return values, true
}

// wordValues returns the number that each word spells, or NaN.
func (c *Column) wordValues(markGiven bool) (values []float64, guessed bool) {
	values = make([]float64, len(c.words))
	var doubtful []int // words that are thousands if the mark is right
	proved := markGiven
	for k, word := range c.words {
		mark := c.mark
		if mark == 0 && !hasMark(word) {
			mark = '.'
		}
		x, ok := math.NaN(), false
		if mark != 0 {
			x, ok = parseNumber(word, mark)
		}
		switch {
		case !ok:
			x = math.NaN()
		case strings.IndexByte(word, otherMark(mark)) < 0:
		case shapeOf(word) == eitherMark:
			doubtful = append(doubtful, k)
		default:
			proved = true
		}
		values[k] = x
	}
	if proved || doubtful == nil {
		return values, false
	}
	// Among fractions, 1,234 may as well be a slip for 1.234.
	others := slices.Clone(values)
	for _, k := range doubtful {
		others[k] = math.NaN()
	}
	if couldHaveThousandths(others, c.values) {
		return others, false
	}
	return values, true
}

// couldHaveThousandths reports whether 1.234 would be at home among the
// values: some have three decimals or more, or they are small fractions.
func couldHaveThousandths(lists ...[]float64) bool {
	fractions, hundreds := false, false
	for _, values := range lists {
		for _, x := range values {
			if math.Abs(100*x-math.Round(100*x)) > 1e-4 {
				return true
			}
			fractions = fractions || x-math.Floor(x) > 0
			hundreds = hundreds || math.Abs(x) >= 100
		}
	}
	return fractions && !hundreds
}

// isText tells categories from numbers with mistakes among them. It leans
// to numbers: their mistakes are reported, and factor() overrules it,
// whereas a false factor would be fitted without complaint.
func (c *Column) isText(wordValues []float64) bool {
	uses := make([]int, len(c.words))
	for _, code := range c.codes {
		uses[code]++
	}
	var labels, labelCells, quantities, quantityCells int
	for k := 1; k < len(c.words); k++ {
		switch {
		case !math.IsNaN(wordValues[k]):
		case shapeOf(c.words[k]) == eitherMark:
			return false
		case isQuantity(c.words[k]):
			quantities++
			quantityCells += uses[k]
		default:
			labels++
			labelCells += uses[k]
		}
	}
	numberCells := 0
	numbers := make(map[float64]bool)
	for _, x := range c.values {
		if math.IsNaN(x) {
			continue
		}
		numberCells++
		numbers[x] = true
		if len(numbers) > labels || numberCells >= labelCells {
			return false
		}
	}
	// A few quantities, each repeated, are treatments such as 10 mg and
	// 20 mg. Many are measurements written with their unit.
	const mostTreatments = 12
	measured := quantities > mostTreatments || 2*quantities > quantityCells
	switch {
	case numberCells > 0 && numberCells+quantityCells >= labelCells:
		return false
	case quantityCells > labelCells && measured:
		return false
	}
	return labelCells+quantityCells > 0
}

// twins returns two categories that differ only in case or spacing, if there
// are any and the column could be a factor.
func (c *Column) twins() (a, b string) {
	const mostLevels = 200
	if c.kind != Categorical || len(c.words) > mostLevels {
		return "", ""
	}
	seen := make(map[string]string)
	for _, word := range c.words {
		key := strings.Join(strings.Fields(strings.ToLower(word)), " ")
		if twin, ok := seen[key]; ok {
			return twin, word
		}
		seen[key] = word
	}
	return "", ""
}

// problem describes the first cell that is not a finite number.
func (c *Column) problem(h *header) error {
	word := c.text(c.firstBad)
	others := ""
	if c.bad > 1 {
		others = fmt.Sprintf(" (the first of %d such cells)", c.bad)
	}
	orMissing := h.advise(", or mark it as missing with --na", "")
	switch shape := shapeOf(word); {
	case c.hasValue(c.firstBad):
		return fmt.Errorf("%s is infinite, which is %w that can be used%s; correct it%s", quote(word), ErrNotNumber, others, orMissing)
	case c.kind == Categorical:
		return fmt.Errorf("%s is %w; the column holds text", quote(word), ErrNotNumber)
	case shape == eitherMark:
		return fmt.Errorf("%s is %w: it could be %s or %s; %s", quote(word), ErrAmbiguous,
			strings.Replace(word, ",", ".", 1), strings.NewReplacer(",", "", ".", "").Replace(word),
			h.advise("give the decimal mark with --decimal . or --decimal ,", "save the file with commas between cells, decimal points and no thousands separators"))
	case shape != notNumber:
		return fmt.Errorf("%s is %w where the decimal mark is %q%s; correct it%s", quote(word), ErrNotNumber, string(c.mark), others,
			h.advise(", or give the mark with --decimal", ""))
	}
	return fmt.Errorf("%s is %w%s; correct it%s", quote(word), ErrNotNumber, others, orMissing)
}
