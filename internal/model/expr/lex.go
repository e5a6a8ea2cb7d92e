package expr

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A token is a Number, String or Name, or else (as Binary) an operator or a
// mark of punctuation. At the end of the input its text is empty.
type token struct {
	Node
	at int // offset in bytes
}

// operators lists longer spellings before their prefixes, each with its
// usual form. Some come from text pasted out of a document.
var operators = [...][2]string{
	{"%in%", "%in%"}, {"%/%", "%/%"}, {"%%", "%%"}, {"**", "^"},
	{"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"&&", "&"}, {"||", "|"},
	{"≤", "<="}, {"≥", ">="}, {"≠", "!="}, {"−", "-"}, {"×", "*"}, {"∼", "~"}, {"˜", "~"},
}

// advance reads the next token.
func (p *parser) advance() error {
	rest := strings.TrimLeftFunc(p.text[p.end:], unicode.IsSpace)
	p.token = token{Node: Node{Kind: Binary}, at: len(p.text) - len(rest)}
	size, err := p.token.scan(rest)
	if err != nil {
		return p.errorf("%v", err)
	}
	p.end = p.token.at + size
	return nil
}

// scan fills t from the start of s, and returns the number of bytes it took.
func (t *token) scan(s string) (int, error) {
	if s == "" {
		return 0, nil
	}
	if size := numberLength(s); size > 0 {
		value, err := strconv.ParseFloat(s[:size], 64)
		if err != nil {
			return 0, fmt.Errorf("the number %s is too large", s[:size])
		}
		t.Kind, t.Value = Number, value
		if tail := nameLength(s[size:]); tail > 0 {
			word := s[:size+tail]
			if s[size:size+tail] != "L" { // R's mark of an integer
				return 0, fmt.Errorf("%s is neither a number nor a name; write * to multiply, or `%s` for a column", word, word)
			}
			size++
		}
		return size, nil
	}
	if size := nameLength(s); size > 0 {
		t.Kind, t.Text = Name, s[:size]
		return size, nil
	}
	if strings.IndexByte("`\"'", s[0]) >= 0 {
		return t.scanQuoted(s)
	}
	for _, op := range operators {
		if strings.HasPrefix(s, op[0]) {
			t.Text = op[1]
			return len(op[0]), nil
		}
	}
	if strings.IndexByte("+-*/^:~<>=!&|(),", s[0]) >= 0 {
		t.Text = s[:1]
		return 1, nil
	}
	r, _ := utf8.DecodeRuneInString(s)
	if r == '$' {
		return 0, fmt.Errorf("unexpected %q; name the column alone", r)
	}
	return 0, fmt.Errorf("unexpected %q; if it is part of a column's name, put the name in backticks", r)
}

func (t *token) scanQuoted(s string) (int, error) {
	var text []byte
	for i := 1; i < len(s); i++ {
		switch {
		case s[i] == s[0]:
			t.Kind, t.Text = String, string(text)
			if s[0] == '`' {
				t.Kind, t.Quoted = Name, true
				if text == nil {
					return 0, fmt.Errorf("%s names nothing", s[:2])
				}
			}
			return i + 1, nil
		case s[i] == '\\' && i+1 < len(s) && (s[i+1] == s[0] || s[i+1] == '\\'):
			i++
		}
		text = append(text, s[i])
	}
	return 0, fmt.Errorf("the opening %c is never closed", s[0])
}

func skipDigits(s string, i int) int {
	for i < len(s) && '0' <= s[i] && s[i] <= '9' {
		i++
	}
	return i
}

// numberLength returns the length of the number at the start of s, or 0.
func numberLength(s string) int {
	i := skipDigits(s, 0)
	if i < len(s) && s[i] == '.' {
		if j := skipDigits(s, i+1); j > 1 {
			i = j
		}
	}
	if i > 0 && i+1 < len(s) && (s[i] == 'e' || s[i] == 'E') {
		start := i + 1
		if s[start] == '+' || s[start] == '-' {
			start++
		}
		if j := skipDigits(s, start); j > start {
			i = j
		}
	}
	return i
}

// nameLength returns the length of the name at the start of s, or 0.
func nameLength(s string) int {
	if numberLength(s) > 0 {
		return 0
	}
	for i, r := range s {
		starts := r == '.' || r == '_' || unicode.IsLetter(r)
		if !starts && (i == 0 || !unicode.IsNumber(r) && !unicode.IsMark(r)) {
			return i
		}
	}
	return len(s)
}
