package formula

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/model/expr"
)

// cells returns the distinct values of n as text, and each row's index
// among them, or −1. A column's cells keep their spelling, since a file of
// new data may show only those levels of a factor that look like numbers.
func (e *evaluator) cells(n *expr.Node) (cells []string, index []int32, err error) {
	if n.Kind == expr.Name {
		return e.table.Levels(n.Text)
	}
	values, err := e.evaluate(n)
	if err != nil {
		return nil, nil, err
	}
	seen := make(map[float64]int32)
	index = make([]int32, len(values))
	for i, x := range values {
		k, ok := seen[x]
		if math.IsNaN(x) {
			k = -1
		} else if !ok {
			k = int32(len(cells))
			seen[x] = k
			cells = append(cells, numberLabel(x))
		}
		index[i] = k
	}
	return cells, index, nil
}

// levelCells is cells, with each of them also spelt as its level would be:
// 01 as 1 in a column of numbers, and true as TRUE.
func (e *evaluator) levelCells(n *expr.Node) (cells, labels []string, index []int32, err error) {
	if cells, index, err = e.cells(n); err != nil {
		return nil, nil, nil, err
	}
	kind := frame.Categorical
	var values []float64
	if n.IsLogical() {
		kind = frame.Logical
	} else if n.Kind == expr.Name {
		// Neither can fail for want of the column, and mistyped numbers are
		// levels like any other.
		kind, _ = e.table.Kind(n.Text)
		values, _ = e.table.Floats(n.Text)
	}
	labels = make([]string, len(cells))
	for i, k := range index {
		switch {
		case k < 0 || labels[k] != "":
		case kind == frame.Logical && canonical(cells[k]) == "1":
			labels[k] = "TRUE"
		case kind == frame.Logical:
			labels[k] = "FALSE"
		case kind == frame.Numeric && values != nil && math.Abs(values[i]) < 1e15:
			labels[k] = numberLabel(values[i])
		default:
			labels[k] = norm.NFC.String(cells[k])
		}
	}
	return cells, labels, index, nil
}

// numberLabel returns the name of a numeric level. Like R's, it has at most
// 15 digits, so that numbers which differ by rounding are one level.
func numberLabel(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return strconv.FormatInt(int64(x), 10)
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 15, 64), 64)
	return expr.FormatNumber(rounded)
}

// numberIn reads a label as a number, with either decimal mark.
func numberIn(label string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.Replace(label, ",", ".", 1), 64)
	return x, err == nil && finite(x) && !strings.ContainsAny(label, "xX_")
}

// canonical returns the same text for all spellings of a number or of a
// truth value. It leaves identifiers that are too long for a float64 alone.
func canonical(label string) string {
	switch {
	case label == "T" || strings.EqualFold(label, "true"):
		return "1"
	case label == "F" || strings.EqualFold(label, "false"):
		return "0"
	}
	if x, ok := numberIn(label); ok && math.Abs(x) < 1e15 {
		return numberLabel(x)
	}
	return norm.NFC.String(label)
}

// A matcher finds the level that a cell stands for: the one spelt the same,
// or else the only one with the same value.
type matcher struct{ exact, loose map[string]int }

func newMatcher(levels []string) matcher {
	m := matcher{make(map[string]int, len(levels)), make(map[string]int, len(levels))}
	for k, level := range levels {
		m.exact[level] = k
		key := canonical(level)
		if _, taken := m.loose[key]; taken {
			m.loose[key] = -1
		} else {
			m.loose[key] = k
		}
	}
	return m
}

// find returns the index of the level, or −1.
func (m matcher) find(cell string) int {
	if k, ok := m.exact[cell]; ok {
		return k
	}
	if k, ok := m.loose[canonical(cell)]; ok {
		return k
	}
	return -1
}

// learnFactor returns the levels of a factor in an ordinary term.
func (e *evaluator) learnFactor(v *variable) ([]string, error) {
	levels, err := e.learnLevels(v, maxLevels)
	if len(levels) == 1 {
		return nil, tableError(e.table, "the factor %s has only one level, %q, in the rows used, so its effect cannot be estimated; leave it out", v.label, levels[0])
	}
	return levels, err
}

// identifierHint gives the usual causes of a factor with too many levels.
const identifierHint = "is it an identifier, or a number?"

// learnLevels returns the levels of v that are present, baseline first.
func (e *evaluator) learnLevels(v *variable, limit int) ([]string, error) {
	_, levels, _, err := e.levelCells(v.value)
	if err != nil {
		return nil, err
	}
	slices.Sort(levels)
	levels = slices.Compact(levels)
	switch n := len(levels); {
	case n == 0:
		return nil, tableError(e.table, "the factor %s has no values", v.label)
	case n > limit:
		return nil, tableError(e.table, "the factor %s is %w: it has %d levels, such as %q and %q, and the limit is %d; %s",
			v.label, frame.ErrTooLarge, n, shorten(levels[0]), shorten(levels[1]), limit, identifierHint)
	}
	sortIfNumbers(levels)
	return e.reorder(v, levels)
}

// sortIfNumbers sorts the levels by value, if all of them are numbers.
func sortIfNumbers(levels []string) {
	type number struct {
		value float64
		label string
	}
	var numbers []number
	for _, level := range levels {
		x, ok := numberIn(level)
		if !ok {
			return
		}
		numbers = append(numbers, number{x, level})
	}
	slices.SortFunc(numbers, func(a, b number) int {
		return cmp.Or(cmp.Compare(a.value, b.value), cmp.Compare(a.label, b.label))
	})
	for k, n := range numbers {
		levels[k] = n.label
	}
}

// reorder applies the order and the baseline that the formula asks for.
func (e *evaluator) reorder(v *variable, levels []string) ([]string, error) {
	if v.order != nil {
		match := newMatcher(levels)
		var ordered []string
		listed := make([]bool, len(levels))
		for _, literal := range v.order {
			if k := match.find(literalText(literal)); k >= 0 && !listed[k] {
				ordered, listed[k] = append(ordered, levels[k]), true
			}
		}
		if k := slices.Index(listed, false); k >= 0 {
			return nil, tableError(e.table, "%s omits the level %q, which the data has", v.label, levels[k])
		}
		levels = ordered
	}
	if v.baseline != nil {
		k := newMatcher(levels).find(literalText(v.baseline))
		if k < 0 {
			return nil, tableError(e.table, "the baseline of %s is not among its levels, which are %s", v.label, listLevels(levels))
		}
		levels = slices.Concat(levels[k:k+1], levels[:k], levels[k+1:])
	}
	return levels, nil
}

// A levelSet is the fitted levels of a factor. Its matcher is built once, when
// first needed: new data come in many chunks, and a summary needs none.
type levelSet struct {
	levels  []string
	matcher func() matcher
}

func newLevelSet(levels []string) levelSet {
	return levelSet{levels, sync.OnceValue(func() matcher { return newMatcher(levels) })}
}

func newLevelSets(lists map[string][]string) map[string]levelSet {
	sets := make(map[string]levelSet, len(lists))
	for label, levels := range lists {
		sets[label] = newLevelSet(levels)
	}
	return sets
}

// matchLevels returns each row's index among the levels, [Missing] or
// [Unseen], and the cell of the first row that is Unseen.
func (e *evaluator) matchLevels(v *variable, set levelSet) (index []int32, unseen string, err error) {
	cells, labels, index, err := e.levelCells(v.value)
	if err != nil {
		return nil, "", err
	}
	match := set.matcher()
	found := make([]int, len(cells))
	for k, cell := range cells {
		if found[k] = match.find(cell); found[k] < 0 {
			found[k] = match.find(labels[k])
		}
	}
	for i, k := range slices.Backward(index) {
		switch {
		case k < 0:
			index[i] = Missing
		case found[k] < 0:
			index[i], unseen = Unseen, cells[k]
		default:
			index[i] = int32(found[k])
		}
	}
	return index, unseen, nil
}

// levelIndex is matchLevels for an ordinary term, which has no column for an
// unseen level.
func (e *evaluator) levelIndex(v *variable, set levelSet) ([]int32, error) {
	index, unseen, err := e.matchLevels(v, set)
	if i := slices.Index(index, Unseen); i >= 0 {
		return nil, tableError(e.table, "%s, column %q: the level %q of %s %w, whose levels are %s",
			e.table.Where(i), v.columns[0], shorten(unseen), v.label, ErrUnseenLevel, listLevels(set.levels))
	}
	return index, err
}

func listLevels(levels []string) string {
	const most = 12
	var quoted []string
	for _, level := range levels[:min(most, len(levels))] {
		quoted = append(quoted, strconv.Quote(shorten(level)))
	}
	if len(levels) > most {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, ", ")
}
