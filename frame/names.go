package frame

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A header holds the names of all the columns of a source, kept or not.
type header struct {
	written []string
	names   []string // distinct and not empty
	index   map[string]int
	remark  string // added to the error for an unknown name
	noFlags bool   // see ReadOptions.NoFlags
}

// advise returns the advice that the source's user can follow.
func (h *header) advise(withFlags, without string) string {
	if h.noFlags {
		return without
	}
	return withFlags
}

func newHeader(written []string) *header {
	h := &header{written: written, names: slices.Clone(written), index: make(map[string]int, len(written))}
	uses := make(map[string]int, len(written))
	for _, name := range written {
		uses[name]++
	}
	for j, name := range written {
		if name == "" || uses[name] > 1 {
			for uses[name] > 0 {
				name += "..." + strconv.Itoa(j+1)
			}
			uses[name]++
		}
		h.names[j] = name
		h.index[name] = j
	}
	return h
}

// matches returns the columns that name could refer to, by the strictest
// comparison that finds any.
func (h *header) matches(name string) []int {
	if j, ok := h.index[name]; ok {
		return []int{j}
	}
	withoutUnit := func(written string) string {
		if i := strings.IndexAny(written, "(["); i > 0 && strings.ContainsAny(written[len(written)-1:], ")]") {
			return bare(written[:i])
		}
		return ""
	}
	type key = func(string) string
	for _, keys := range [][2]key{{norm.NFC.String, norm.NFC.String}, {syntactic, syntactic}, {lower, lower}, {bare, bare}, {bare, withoutUnit}} {
		var found []int
		want := keys[0](name)
		for j, written := range h.written {
			if want != "" && written != "" && keys[1](written) == want {
				found = append(found, j)
			}
		}
		if found != nil {
			return found
		}
	}
	return nil
}

func (h *header) find(name string) (int, error) {
	found := h.matches(name)
	if len(found) == 1 {
		return found[0], nil
	}
	if len(found) > 1 {
		a, b := found[0], found[1]
		return 0, fmt.Errorf("the name %q is %w: it matches column %d and column %d; rename one, or ask for %q or %q",
			name, ErrAmbiguous, a+1, b+1, h.names[a], h.names[b])
	}
	guess := ""
	if nearest := h.nearest(name); nearest != "" {
		guess = fmt.Sprintf(" (did you mean %q?)", nearest)
	}
	return 0, fmt.Errorf("%w %q%s; the columns are %s%s", ErrNoColumn, name, guess, h.list(), h.remark)
}

func (h *header) list() string {
	const most = 40
	var quoted []string
	for _, name := range h.names[:min(most, len(h.names))] {
		quoted = append(quoted, quote(name))
	}
	list := strings.Join(quoted, ", ")
	if len(h.names) > most {
		list += fmt.Sprintf(" and %d more", len(h.names)-most)
	}
	return list
}

// nearest returns the column that name is most likely a slip for, or "".
func (h *header) nearest(name string) string {
	const longest = 64 // the distance costs the product of the lengths
	want := []rune(bare(name))
	if len(want) < 2 || len(want) > longest {
		return ""
	}
	best, least := "", len(want)/3+2
	for _, candidate := range h.names {
		have := []rune(bare(candidate))
		if len(have) > longest {
			continue
		}
		d := editDistance(want, have)
		if strings.HasPrefix(string(have), string(want)) {
			d = min(d, 1)
		}
		if d < least && d < len(want) && d < len(have) {
			best, least = candidate, d
		}
	}
	return best
}

// editDistance returns the Levenshtein distance from a to b.
func editDistance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

func lower(name string) string { return strings.ToLower(norm.NFC.String(name)) }

// syntactic returns the name as R's make.names spells it.
func syntactic(name string) string {
	name = norm.NFC.String(name)
	if name != "" && name[0] != '.' && strings.IndexFunc(name, unicode.IsLetter) != 0 {
		name = "X" + name
	}
	return strings.Map(func(r rune) rune {
		if r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return '.'
	}, name)
}

// bare returns the name's words in lower case and without accents, joined by dots.
func bare(name string) string {
	plain := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(name))
	words := strings.FieldsFunc(plain, func(r rune) bool {
		// Symbols count: "x%" and "x°" are not the coordinate x.
		return unicode.IsSpace(r) || strings.ContainsRune("._-()[]/", r)
	})
	return strings.Join(words, ".")
}

// quote returns text in quotes, cut to a length that suits a message.
func quote(text string) string {
	const most = 60
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "…"
	}
	return strconv.Quote(text)
}
