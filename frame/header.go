package frame

import (
	"slices"
	"strconv"
)

// findHeader chooses the header, and returns how convincing it is, from 0 to 1.
func (s *survey) findHeader(o ReadOptions) float64 {
	first := slices.IndexFunc(s.lines, func(l line) bool { return !l.hashed() })
	var best []int
	for k, l := range s.lines[:s.body] {
		if !s.namesMost(l) {
			continue
		}
		if rank := s.rank(k, o); s.head < 0 || slices.Compare(rank, best) > 0 {
			s.head, best = k, rank
		}
		// Where no numbers show what a row is like, only the order can tell.
		if k >= first && first >= 0 && (o.Skip > 0 || s.body == len(s.lines) && s.namesAll(l)) {
			break
		}
	}
	if s.head >= 0 {
		return 1
	}
	if s.body == len(s.lines) {
		s.head = first
		return 0
	}
	if s.isNumberedHeader() {
		s.head = s.body
		return 0.75
	}
	// A header that does not fit is better reported than passed over.
	for k := s.body - 1; k >= 0; k-- {
		if l := s.lines[k]; !l.hashed() && l.filled() > 1 && (s.delimiter != ' ' || l.filled() <= s.used+1) {
			if s.head < 0 || l.numbers < s.lines[s.head].numbers {
				s.head = k
			}
		}
	}
	return 0.2
}

// isNumberedHeader reports whether the first line that looks like a row is
// a header with numbers for names, such as x,y,2019,2020,2021.
func (s *survey) isNumberedHeader() bool {
	l := s.lines[s.body]
	for j := range l.cells {
		if l.isWord(j) && (len(s.rows) == 1 || s.numeric[j] && !isQuantity(l.text(j))) {
			return true
		}
	}
	// Failing that, a word and then nothing but rising years.
	last := 1800
	for j, cell := range l.cells {
		if year, _ := strconv.Atoi(string(cell)); year > last && year < 2200 {
			last = year
		} else if l.isNumber(j) {
			return false
		}
	}
	return l.isWord(0) && l.numbers > 1
}

// namesMost reports whether l could be the header.
func (s *survey) namesMost(l line) bool {
	words := 0
	for j := range l.cells {
		if l.isWord(j) {
			words++
		}
	}
	switch filled := l.filled(); {
	case l.hashed() && string(l.cells[0]) == "#" && filled == s.used+1:
		return true
	case len(l.cells) == s.used-1:
		return words > 1 && !l.hashed() && s.hasRowNames()
	case !s.fits(l):
		return false
	}
	// A sheet may have empty columns beside or within the table.
	columns := 0
	for j := range s.used {
		if slices.ContainsFunc(s.rows, func(r line) bool { return len(r.cells[j]) > 0 }) {
			columns++
		}
	}
	return 2*words > columns || words > 0 && s.namesAll(l)
}

// namesAll reports whether l fits, and heads every column after the first.
func (s *survey) namesAll(l line) bool {
	return s.fits(l) && s.used > 0 && !slices.ContainsFunc(l.cells[1:s.used], isEmpty)
}

// rank orders possible headers, of which the first wins a tie. It prefers,
// in turn, the names that the caller wants, a line that is no comment,
// distinct names, and a line that no gap parts from the next.
func (s *survey) rank(k int, o ReadOptions) []int {
	l := s.lines[k]
	names := make(map[string]bool)
	distinct := 0
	for j := range l.cells {
		name := bare(l.text(j))
		if l.isWord(j) && !names[name] {
			distinct++
		}
		names[name] = true
	}
	wanted, plain, joined := 0, 1, 0
	for _, name := range o.Columns {
		if names[bare(name)] {
			wanted++
		}
	}
	if l.hashed() {
		// Of several comments, the last is the likeliest.
		plain = k - len(s.lines)
	}
	if k+1 < len(s.lines) && s.lines[k+1].number == l.number+l.lines {
		joined = 1
	}
	if s.body == len(s.lines) {
		return []int{wanted, plain}
	}
	return []int{wanted, plain, distinct, joined}
}

// hasRowNames reports whether the first column is like the row names for
// which R's write.table gives no heading: distinct, and either text or
// rising whole numbers. Anything else under a short header is more likely a
// lost name or an unquoted decimal comma.
func (s *survey) hasRowNames() bool {
	seen := make(map[string]bool)
	rising, labels, last := true, true, 0
	for _, l := range s.rows {
		if len(l.cells) == 0 || seen[string(l.cells[0])] {
			return false
		}
		seen[string(l.cells[0])] = true
		number, err := strconv.Atoi(string(l.cells[0]))
		rising, last = rising && err == nil && number > last, number
		labels = labels && (l.quoted || l.isWord(0))
	}
	// R's own unquoted numbers start at 1, or a little later in a subset.
	if rising && !labels {
		first, _ := strconv.Atoi(string(s.rows[0].cells[0]))
		return s.delimiter != ',' || first == 1 && last == len(s.rows)
	}
	return labels && len(s.rows) > 0
}
