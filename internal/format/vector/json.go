package vector

import (
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"strings"
)

// A value is a span of JSON text that encoding/json has found valid, and its
// offset in the file. Walking such spans keeps the order of an object's
// members, which gives a table its columns, and lets errors name a line.
// The zero value stands for an absent member.
type value struct {
	text   string
	offset int
}

func (v value) is(opening byte) bool { return v.text != "" && v.text[0] == opening }
func (v value) isNull() bool         { return v.text == "" || v.text == "null" }
func (v value) isNumber() bool {
	return v.is('-') || v.text != "" && '0' <= v.text[0] && v.text[0] <= '9'
}

// String returns the content of a string, and any other value as written.
func (v value) String() string {
	if !v.is('"') {
		return v.text
	}
	var s string
	if strings.Contains(v.text, `\`) && json.Unmarshal([]byte(v.text), &s) == nil {
		return s
	}
	return v.text[1 : len(v.text)-1]
}

// elements yields the values of an array, or an object's names and values in turn.
func (v value) elements(yield func(value) bool) {
	for i := 1; i < len(v.text)-1; {
		if isSeparator(v.text[i]) {
			i++
			continue
		}
		end := valueEnd(v.text, i)
		if !yield(value{v.text[i:end], v.offset + i}) {
			return
		}
		i = end
	}
}

// members yields nothing unless v is an object.
func (v value) members() iter.Seq2[string, value] {
	return func(yield func(string, value) bool) {
		if !v.is('{') {
			return
		}
		var name value
		for e := range v.elements {
			if name.text == "" {
				name = e
				continue
			}
			if !yield(name.String(), e) {
				return
			}
			name = value{}
		}
	}
}

func (v value) member(name string) value {
	for key, m := range v.members() {
		if strings.EqualFold(key, name) {
			return m
		}
	}
	return value{}
}

// isSeparator includes the record separator that starts each value of a
// sequence (RFC 8142).
func isSeparator(c byte) bool {
	return c == ' ' || c == ',' || c == ':' || c == '\n' || c == '\r' || c == '\t' || c == 0x1e
}

// valueEnd returns the end of the value that starts at text[start]. In invalid
// text it still returns an offset beyond start.
func valueEnd(text string, start int) int {
	if c := text[start]; c != '{' && c != '[' && c != '"' {
		i := start + 1
		for i < len(text) && !isSeparator(text[i]) && text[i] != ']' && text[i] != '}' {
			i++
		}
		return i
	}
	depth := 0
	for i := start; i < len(text); i++ {
		switch text[i] {
		case '{', '[':
			depth++
			continue
		case '}', ']':
			depth--
		case '"':
			for i++; i < len(text) && text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
		default:
			continue
		}
		if depth == 0 {
			return min(i+1, len(text))
		}
	}
	return len(text)
}

// documents yields the values at the top level of text, after checking each.
func documents(text string) iter.Seq2[value, error] {
	return func(yield func(value, error) bool) {
		for i := nextDocument(text, 0); i < len(text); i = nextDocument(text, i) {
			end := valueEnd(text, i)
			v := value{text[i:end], i}
			if !yield(v, validate(text, v)) {
				return
			}
			i = end
		}
	}
}

// nextDocument skips separators, lines of comment, and the fences that come
// with text copied from Markdown.
func nextDocument(text string, i int) int {
	for ; i < len(text); i++ {
		if text[i] == '#' || strings.HasPrefix(text[i:], "//") || strings.HasPrefix(text[i:], "```") {
			for i+1 < len(text) && text[i+1] != '\n' && text[i+1] != '\r' {
				i++
			}
		} else if !isSeparator(text[i]) {
			break
		}
	}
	return i
}

// validate checks the syntax of v, a span of file.
func validate(file string, v value) error {
	data := []byte(v.text)
	if json.Valid(data) {
		return nil
	}
	excuse(data, v.text)
	var syntax *json.SyntaxError
	if err := json.Unmarshal(data, new(json.RawMessage)); !errors.As(err, &syntax) {
		return err
	}
	where := place(file, v.offset+int(syntax.Offset)-1)
	switch message := syntax.Error(); {
	case strings.Contains(message, "max depth"):
		return fmt.Errorf("%s: %w", where, errNesting)
	case strings.Contains(message, "unexpected end"):
		return fmt.Errorf("%s: the JSON stops before its brackets close; the file may be cut short", where)
	}
	return fmt.Errorf("%s: not valid JSON: %w", where, syntax)
}

// excuse overwrites, in a copy of text, the departures from JSON whose meaning
// is plain: the NaN and Infinity that Python writes, and a comma before a
// closing bracket.
func excuse(data []byte, text string) {
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '"':
			i = valueEnd(text, i) - 1
		case 'N':
			if strings.HasPrefix(text[i:], "NaN") && i > 0 && (isSeparator(text[i-1]) || text[i-1] == '[') {
				copy(data[i:], "0  ")
			}
		case 'I':
			if strings.HasPrefix(text[i:], "Infinity") {
				copy(data[i:], "0       ")
			}
		case ',':
			if rest := strings.TrimLeft(text[i+1:], " \t\r\n"); rest != "" && (rest[0] == ']' || rest[0] == '}') {
				data[i] = ' '
			}
		}
	}
}

// place turns an offset into a line and column.
func place(text string, offset int) string {
	before := text[:max(0, min(offset, len(text)))]
	line := 1 + max(strings.Count(before, "\n"), strings.Count(before, "\r"))
	return fmt.Sprintf("line %d, column %d", line, len(before)-strings.LastIndexAny(before, "\r\n"))
}
