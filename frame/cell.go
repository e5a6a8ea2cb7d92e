package frame

import (
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// isPadding reports whether r is ignored at either end of a cell.
func isPadding(r rune) bool {
	return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\u200e' || r == '\u200f' ||
		r == '\x1a' // the end of a DOS file
}

// isMissing reports whether cell is one of the usual marks of a missing
// value. "Na" and "None" are not: they are ordinary levels of a factor.
func isMissing(cell string) bool {
	switch cell {
	case "", "NA", "na", "<NA>", "#NA", `\N`:
		return true
	}
	if len(cell) < 3 || len(cell) > 4 {
		return false
	}
	for _, mark := range [...]string{"nan", "-nan", "n/a", "#n/a", "null"} {
		if strings.EqualFold(cell, mark) {
			return true
		}
	}
	return false
}

func parseLogical(word string) (value float64, ok bool) {
	switch {
	case word == "T" || strings.EqualFold(word, "true"):
		return 1, true
	case word == "F" || strings.EqualFold(word, "false"):
		return 0, true
	}
	return 0, false
}

func isDigit(b byte) bool { return b-'0' < 10 }

func countDigits(s string) int {
	n := 0
	for n < len(s) && isDigit(s[n]) {
		n++
	}
	return n
}

// otherMark returns the point for the comma, and the comma for the point.
func otherMark(mark byte) byte { return '.' + ',' - mark }

// parseNumber reads any spelling of a number whose decimal mark is given.
// It is stricter than strconv, which takes 0x1p3 and 1_000.
func parseNumber(word string, mark byte) (value float64, ok bool) {
	plain := make([]byte, 0, 32)
	s := word
	if strings.IndexByte(s, "１"[0]) >= 0 {
		s = width.Fold.String(s) // the full-width digits of East Asian keyboards
	}
	for _, sign := range [...]string{"+", "-", "−", "–"} {
		if rest, found := strings.CutPrefix(s, sign); found {
			if s = rest; sign != "+" {
				plain = append(plain, '-')
			}
			break
		}
	}
	if s == "∞" || strings.EqualFold(s, "inf") || strings.EqualFold(s, "infinity") {
		return math.Inf(-len(plain)), true
	}
	signs := len(plain)
	plain, s = appendWhole(plain, s, mark)
	digits := len(plain) - signs
	fraction := s != "" && s[0] == mark
	if fraction {
		n := countDigits(s[1:])
		plain = append(append(plain, '.'), s[1:1+n]...)
		s, digits = s[1+n:], digits+n
	}
	if digits == 0 {
		return 0, false
	}
	if s != "" {
		fortran := fraction && len(s) > 1 && s[0]|0x20 == 'd' && !isDigit(s[1])
		if s[0]|0x20 != 'e' && !fortran {
			return 0, false
		}
		power := strings.Replace(s[1:], "−", "-", 1)
		if p := strings.TrimLeft(power, "+-"); p == "" || len(power) > len(p)+1 || countDigits(p) < len(p) {
			return 0, false
		}
		plain = append(append(plain, 'e'), power...)
	}
	// The syntax is sound, so the only error is overflow, which gives an infinity.
	value, _ = strconv.ParseFloat(string(plain), 64)
	return value, true
}

// appendWhole appends the digits of the whole number at the start of s, and
// returns the rest of s. Separators count only where they mark thousands,
// as in 1,234,567, or lakhs and crores, as in 12,34,567.
func appendWhole(dst []byte, s string, mark byte) ([]byte, string) {
	n := countDigits(s)
	dst = append(dst, s[:n]...)
	if n == 0 || n > 3 || s[0] == '0' {
		return dst, s[n:]
	}
	s = s[n:]
	for _, separator := range [...]string{",", ".", " ", "'", "’", "\u00a0", "\u202f", "\u2009"} {
		if separator[0] == mark || !strings.HasPrefix(s, separator) {
			continue
		}
		grouped, rest := dst, s
		for strings.HasPrefix(rest, separator) {
			rest = rest[len(separator):]
			size := countDigits(rest)
			lakh := size == 2 && n <= 2 && separator == "," && strings.HasPrefix(rest[2:], ",")
			if size != 3 && !lakh {
				return dst, s
			}
			grouped, rest, n = append(grouped, rest[:size]...), rest[size:], size
		}
		if rest != "" && rest[0] != mark {
			break
		}
		return grouped, rest
	}
	return dst, s
}

// A shape says which decimal marks make a number of a word.
type shape uint8

const (
	absent shape = iota // a missing value
	notNumber
	unmarked   // 12
	pointOnly  // 1.5 and 1,234,567
	commaOnly  // 1,5 and 1.234,5
	eitherMark // 1.234 and 1,234
)

func hasMark(word string) bool { return strings.ContainsAny(word, ".,．，") }

func shapeOf(word string) shape {
	_, point := parseNumber(word, '.')
	if !hasMark(word) {
		if point {
			return unmarked
		}
		return notNumber
	}
	switch _, comma := parseNumber(word, ','); {
	case point && comma:
		return eitherMark
	case point:
		return pointOnly
	case comma:
		return commaOnly
	}
	return notNumber
}

// isQuantity reports whether word is a number with something round it, such
// as <0.5, $3, 40% or 12 m.
func isQuantity(word string) bool {
	digit := func(r rune) bool { return '0' <= r && r <= '9' }
	from, to := strings.IndexFunc(word, digit), strings.LastIndexFunc(word, digit)+1
	if from < 0 || strings.ContainsFunc(word[:from], unicode.IsLetter) {
		return false
	}
	return shapeOf(word[from:to]) != notNumber
}
