package shapefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/spatialspline/ssrfit/internal/format/vector"
)

// A table is a dBase file: rows of fixed width, each led by a deletion mark.
type table struct {
	fields   []field
	rows     []byte
	width    int
	encoding encoding.Encoding // nil if the file names none
	declared bool              // whether a .cpg names it
}

type field struct {
	name       string
	kind       byte
	start, end int
}

// parseTable's errors continue a sentence about the file.
func parseTable(dbf, cpg []byte, shapes int) (*table, error) {
	const descriptorSize = 32
	if len(dbf) < descriptorSize {
		return nil, errors.New("is cut short")
	}
	rows, start := count(dbf[4:]), int(binary.LittleEndian.Uint16(dbf[8:]))
	t := &table{width: int(binary.LittleEndian.Uint16(dbf[10:]))}
	switch {
	case rows != shapes:
		return nil, fmt.Errorf("has %d rows for %d shapes, so they cannot be matched", rows, shapes)
	case t.width == 0 || start > len(dbf) || rows > (len(dbf)-start)/t.width:
		return nil, errors.New("is cut short")
	}
	t.rows = dbf[start:]
	if t.encoding = namedEncoding(string(cpg)); t.encoding != nil {
		t.declared = true
	} else {
		t.encoding = namedEncoding(driverCodePage(dbf[29]))
	}
	offset := 1
	for at := descriptorSize; at+descriptorSize <= start && dbf[at] != '\r'; at += descriptorSize {
		name, _, _ := bytes.Cut(dbf[at:at+11], []byte{0})
		f := field{name: t.text(name), kind: dbf[at+11], start: offset, end: offset + int(dbf[at+16])}
		if offset = f.end; offset > t.width || f.start == f.end {
			return nil, fmt.Errorf("is damaged: field %q does not fit its rows", f.name)
		}
		t.fields = append(t.fields, f)
	}
	if rows*len(t.fields) > vector.MaxCells {
		return nil, fmt.Errorf("has %d rows of %d fields: %w: more than %d attributes", rows, len(t.fields), vector.ErrTooLarge, vector.MaxCells)
	}
	return t, nil
}

func (t *table) deleted(row int) bool { return t.rows[row*t.width] == '*' }

func (t *table) properties(row int) []vector.Property {
	ps := make([]vector.Property, len(t.fields))
	for i, f := range t.fields {
		cell := t.rows[row*t.width+f.start : row*t.width+f.end]
		ps[i] = vector.Property{Name: f.name, Number: strings.ContainsRune("NFI", rune(f.kind))}
		ps[i].Value = t.value(f.kind, cell)
	}
	return ps
}

// value turns each type's way of marking a missing value into "".
func (t *table) value(kind byte, cell []byte) string {
	if kind == 'I' && len(cell) == 4 {
		return strconv.Itoa(int(int32(binary.LittleEndian.Uint32(cell))))
	}
	s := t.text(cell)
	switch kind {
	case 'N', 'F':
		return strings.Replace(strings.Trim(s, "*"), ",", ".", 1)
	case 'L':
		switch strings.ToUpper(s) {
		case "T", "Y":
			return "TRUE"
		case "F", "N":
			return "FALSE"
		}
		return ""
	case 'D':
		if strings.Trim(s, "0") == "" {
			return ""
		}
		if len(s) == 8 {
			return s[:4] + "-" + s[4:6] + "-" + s[6:]
		}
	}
	return s
}

// text decodes a cell. The header's code page is often left at its default
// over UTF-8 text, so only a .cpg outranks valid UTF-8.
func (t *table) text(b []byte) string {
	b, _, _ = bytes.Cut(b, []byte{0})
	b = bytes.Trim(b, " ")
	if utf8.Valid(b) && (!t.declared || utf8.RuneCount(b) == len(b)) {
		return string(b)
	}
	e := t.encoding
	if e == nil {
		e = charmap.Windows1252
	}
	decoded, _ := e.NewDecoder().Bytes(b) // Decoders replace what they cannot read.
	return string(decoded)
}

// namedEncoding understands the spellings found in .cpg files, and returns
// nil for others.
func namedEncoding(name string) encoding.Encoding {
	name = strings.ToLower(strings.Trim(name, "\ufeff \t\r\n"))
	for _, prefix := range []string{"ansi", "oem", "cp", "iso"} {
		name = strings.TrimLeft(strings.TrimPrefix(name, prefix), " -_")
	}
	switch name {
	case "437":
		return charmap.CodePage437
	case "850":
		return charmap.CodePage850
	case "852":
		return charmap.CodePage852
	case "865":
		return charmap.CodePage865
	}
	if alias, ok := map[string]string{"65001": "utf-8", "932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5"}[name]; ok {
		name = alias
	}
	if part, ok := strings.CutPrefix(name, "8859"); ok {
		name = "iso-8859-" + strings.TrimLeft(part, "-_")
	}
	for _, label := range []string{name, "windows-" + name} {
		if e, err := htmlindex.Get(label); err == nil {
			return e
		}
	}
	return nil
}

// driverCodePage translates the header's language driver.
func driverCodePage(id byte) string {
	return map[byte]string{
		0x01: "437", 0x02: "850", 0x13: "932", 0x26: "866", 0x4d: "936", 0x4e: "949", 0x4f: "950", 0x50: "874",
		0x64: "852", 0x65: "866", 0x66: "865", 0x78: "950", 0x79: "949", 0x7a: "936", 0x7b: "932", 0x7c: "874",
		0xc8: "1250", 0xc9: "1251", 0xca: "1254", 0xcb: "1253", 0xcc: "1257",
	}[id]
}
