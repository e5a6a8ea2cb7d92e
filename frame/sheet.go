package frame

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// Excel's own limits.
const (
	sheetRows    = 1 << 20
	sheetColumns = 1 << 14
)

// A sheet gathers a worksheet's cells, and is then read as tab-separated
// text, a line to each row, so that titles, missing values and mistakes are
// treated as in any other table.
type sheet struct {
	name   string
	shared []string
	comma  bool // write numbers with a decimal comma

	rows        [][]sheetCell
	width       int
	numericRows int
	bytes       int // that the text will take, apart from the tabs

	unread bytes.Buffer
}

type sheetCell struct {
	column int
	text   string
	number bool
}

// cellContent is the text within a cell's element, or a shared string's.
type cellContent struct{ text, formula string }

// readContent reads to the end of the element that has just begun.
func readContent(d *xml.Decoder) (content cellContent, err error) {
	var text []byte
	inside := ""
	for depth := 1; depth > 0; {
		token, err := d.Token()
		if err != nil {
			return content, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			if t.Name.Local == "rPh" { // a guide to pronunciation
				if err := d.Skip(); err != nil {
					return content, err
				}
				continue
			}
			depth, inside = depth+1, t.Name.Local
			if inside == "f" {
				content.formula = "="
			}
		case xml.EndElement:
			depth, inside = depth-1, ""
		case xml.CharData:
			if inside == "v" || inside == "t" {
				text = append(text, t...)
			} else if inside == "f" && len(content.formula) < 100 {
				content.formula += string(t)
			}
		}
	}
	content.text = strings.ReplaceAll(string(text), "_x000D_", "")
	return content, nil
}

// readRow reads a row's element. Rows and cells that do not give their
// place follow the ones before.
func (s *sheet) readRow(d *xml.Decoder, e *xml.StartElement) error {
	number, err := strconv.Atoi(attribute(e, "r"))
	if err != nil {
		number = len(s.rows) + 1
	}
	if number <= len(s.rows) || number > sheetRows {
		return fmt.Errorf("row %d is out of place", number)
	}
	var row []sheetCell
	numeric := false
	for next := 0; ; {
		token, err := d.Token()
		if err != nil {
			return err
		}
		if _, ok := token.(xml.EndElement); ok {
			break
		}
		start, ok := token.(xml.StartElement)
		if !ok {
			continue
		}
		content, err := readContent(d)
		if err != nil {
			return err
		}
		if start.Name.Local != "c" {
			continue
		}
		cell, err := s.cell(&start, content, next)
		if err != nil {
			return fmt.Errorf("row %d: %w", number, err)
		}
		if next = cell.column + 1; cell.text != "" {
			row = append(row, cell)
			s.width, s.bytes, numeric = max(s.width, next), s.bytes+len(cell.text), numeric || cell.number
		}
	}
	if s.rows = append(extend(s.rows, number-1), row); numeric {
		s.numericRows++
	}
	if row != nil && (s.width*len(s.rows) > maxCells || s.bytes > maxArchive) {
		return fmt.Errorf("the sheet %q is %w: it spans %d rows and %d columns, with %d MB of text", s.name, ErrTooLarge, len(s.rows), s.width, s.bytes>>20)
	}
	return nil
}

// cell interprets a cell's element. Its column is at least next.
func (s *sheet) cell(e *xml.StartElement, content cellContent, next int) (sheetCell, error) {
	c := sheetCell{column: next, text: content.text}
	if letters := strings.TrimRight(attribute(e, "r"), "0123456789"); letters != "" {
		column := 0
		for _, letter := range []byte(letters) {
			column = min(26*column+int(letter&^0x20)-'A'+1, sheetColumns+1)
		}
		c.column = column - 1
	}
	if c.column < next || c.column >= sheetColumns {
		return c, fmt.Errorf("cell %s is out of place", attribute(e, "r"))
	}
	switch kind := attribute(e, "t"); {
	case c.text == "":
		// A formula that was never calculated must not pass for a missing value.
		if kind != "str" {
			c.text = content.formula
		}
	case kind == "s":
		i, err := strconv.Atoi(strings.TrimSpace(c.text))
		if err != nil || i < 0 || i >= len(s.shared) {
			return c, fmt.Errorf("there is no shared string %s", quote(c.text))
		}
		c.text = s.shared[i]
	case kind == "b":
		c.text = strings.ToUpper(strconv.FormatBool(c.text == "1" || c.text == "true"))
	case kind == "n" || kind == "":
		// Excel stores 2.3 as 2.2999999999999998.
		if x, err := strconv.ParseFloat(c.text, 64); err == nil {
			c.text, c.number = formatNumber(x), true
			if s.comma {
				c.text = strings.Replace(c.text, ".", ",", 1)
			}
		}
	}
	return c, nil
}

var sheetEscapes = strings.NewReplacer(`"`, `""`, "\r\n", " ", "\r", " ", "\n", " ", "\t", " ")

// Read gives up the rows as text.
func (s *sheet) Read(p []byte) (int, error) {
	for s.unread.Len() < len(p) && len(s.rows) > 0 {
		s.writeRow(s.rows[0])
		s.rows[0], s.rows = nil, s.rows[1:]
	}
	if s.unread.Len() == 0 {
		return 0, io.EOF
	}
	return s.unread.Read(p)
}

func (s *sheet) writeRow(row []sheetCell) {
	column := 0
	for _, c := range row {
		s.unread.WriteString(strings.Repeat("\t", c.column-column))
		if column = c.column; c.number {
			s.unread.WriteString(c.text)
		} else {
			s.unread.WriteString(`"` + sheetEscapes.Replace(c.text) + `"`)
		}
	}
	if row != nil {
		s.unread.WriteString(strings.Repeat("\t", s.width-1-column))
	}
	s.unread.WriteByte('\n')
}
