package formula

import (
	"slices"
	"sort"
	"strconv"
	"strings"
)

// combinations are the levels of an input such as a:b. They are kept as tuples
// of indices, not as names, so that each part is matched as it would be alone.
type combinations struct {
	levels [][]string // of each part
	tuples []int32    // end to end, ascending, with the first part varying slowest
}

func (s State) combinations(in *input) combinations {
	c := combinations{tuples: s.Combinations[in.label]}
	for _, v := range in.parts {
		c.levels = append(c.levels, s.Groups[v.label])
	}
	return c
}

func (c combinations) count() int { return len(c.tuples) / len(c.levels) }

func (c combinations) tuple(k int) []int32 { return c.tuples[k*len(c.levels):][:len(c.levels)] }

// appendRow appends each part's index in row i.
func appendRow(dst []int32, indices [][]int32, i int) []int32 {
	for _, index := range indices {
		dst = append(dst, index[i])
	}
	return dst
}

// distinctTuples returns the tuples of the rows that have a level of every part.
func distinctTuples(indices [][]int32) []int32 {
	var rows [][]int32
	for i := range indices[0] {
		if row := appendRow(nil, indices, i); slices.Min(row) >= 0 {
			rows = append(rows, row)
		}
	}
	slices.SortFunc(rows, slices.Compare)
	return slices.Concat(slices.CompactFunc(rows, slices.Equal)...)
}

// index returns each row's combination, given its level of each part. A row
// that lacks any part is Missing, even if another is Unseen.
func (c combinations) index(indices [][]int32) []int32 {
	index := make([]int32, len(indices[0]))
	var row []int32
	for i := range index {
		row = appendRow(row[:0], indices, i)
		if slices.Contains(row, Missing) {
			index[i] = Missing
		} else if k, found := sort.Find(c.count(), func(k int) int { return slices.Compare(row, c.tuple(k)) }); found {
			index[i] = int32(k)
		} else {
			index[i] = Unseen
		}
	}
	return index
}

// names returns a1:b1 and so on. A level that has a colon or begins with a
// quotation mark is quoted, so that "a:b":c and a:"b:c" stay apart.
func (c combinations) names() []string {
	names, pieces := make([]string, c.count()), make([]string, len(c.levels))
	for k := range names {
		for p, level := range c.tuple(k) {
			if pieces[p] = c.levels[p][level]; strings.Contains(pieces[p], ":") || strings.HasPrefix(pieces[p], `"`) {
				pieces[p] = strconv.Quote(pieces[p])
			}
		}
		names[k] = strings.Join(pieces, ":")
	}
	return names
}

// valid reports whether the tuples are whole, in range and strictly ascending.
func (c combinations) valid() bool {
	if n := c.count(); n < 1 || n > maxGroups || n*len(c.levels) != len(c.tuples) {
		return false
	}
	for k := range c.count() {
		for p, level := range c.tuple(k) {
			if level < 0 || int(level) >= len(c.levels[p]) {
				return false
			}
		}
		if k > 0 && slices.Compare(c.tuple(k-1), c.tuple(k)) >= 0 {
			return false
		}
	}
	return true
}
