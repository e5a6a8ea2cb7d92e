package frame

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// decode returns the text of r, whose first bytes are head. Text in an
// unnamed encoding of single bytes passes through, for cellText to repair.
func decode(r *bufio.Reader, head []byte, name string) (io.Reader, error) {
	var e encoding.Encoding
	if name != "" {
		if e = encodingNamed(name); e == nil {
			return nil, fmt.Errorf("unknown encoding %q (--encoding); some names are utf-8, utf-16le, windows-1250, latin1, macintosh and shift_jis", name)
		}
	}
	if err := refuseOtherFormat(head); err != nil {
		return nil, err
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xef\xbb\xbf"):
		_, err := r.Discard(3)
		return r, err
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		e = utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"):
		e = unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM)
	case e == nil:
		e = unmarkedUTF16(head)
	}
	if e == nil {
		return r, nil
	}
	return e.NewDecoder().Reader(r), nil
}

func encodingNamed(name string) encoding.Encoding {
	name = strings.ToLower(name)
	for _, spelling := range []string{name, strings.NewReplacer("-", "", "_", "").Replace(name), strings.Replace(name, "utf", "utf-", 1)} {
		switch spelling {
		case "cp437":
			return charmap.CodePage437
		case "cp850":
			return charmap.CodePage850
		case "cp852":
			return charmap.CodePage852
		case "macroman":
			return charmap.Macintosh
		case "utf8sig", "utf8bom":
			return unicode.UTF8
		}
		if e, err := htmlindex.Get(spelling); err == nil {
			return e
		}
	}
	return nil
}

// unmarkedUTF16 recognises UTF-16 by the zero half of each digit and
// delimiter. It returns nil for other text.
func unmarkedUTF16(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch few := len(head) / 8; {
	case zeros[1] > few && zeros[0] <= zeros[1]/8:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > few && zeros[1] <= zeros[0]/8:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// cellText returns a cell as UTF-8 without its padding, and whether it had
// to assume Windows-1252. Judging each cell alone copes with an accent that
// first appears far down a file, and with files joined from several sources.
func cellText(cell []byte) (text string, assumed bool) {
	if assumed = !utf8.Valid(cell); assumed {
		var b strings.Builder
		for len(cell) > 0 {
			r, size := utf8.DecodeRune(cell)
			if size == 1 {
				r = charmap.Windows1252.DecodeByte(cell[0])
			}
			b.WriteRune(r)
			cell = cell[size:]
		}
		text = b.String()
	} else {
		text = string(cell)
	}
	return strings.TrimFunc(text, isPadding), assumed
}

const assumedEncoding = "the text is not UTF-8, and was read as Windows-1252; if accents look wrong, give --encoding"

// refuseOtherFormat names the files that are most often mistaken for a table.
func refuseOtherFormat(head []byte) error {
	for _, format := range [...][2]string{
		{"\xd0\xcf\x11\xe0", "an old (.xls) or password-protected Excel workbook; save it as plain .xlsx or CSV"},
		{"PAR1\x15", "a Parquet file; export it as CSV"},
		{"SQLite format", "a GeoPackage or SQLite database; export the table as CSV"},
		{"\x00\x00\x27\x0a", "a shapefile"},
		{"\xfd7zXZ", "compressed by xz; unpack it first"},
		{"\x28\xb5\x2f\xfd", "compressed by zstd; unpack it first"},
		{"X\n\x00\x00", "R's binary data; export it with write.csv"},
		{"RDX3\n", "R's binary data; export it with write.csv"},
		{"%PDF-", "a PDF document"},
		{"version https://git-lfs", "a Git LFS pointer; fetch the data with git lfs pull"},
	} {
		if bytes.HasPrefix(head, []byte(format[0])) {
			return fmt.Errorf("%w: it is %s", ErrFormat, format[1])
		}
	}
	return nil
}

// refuseOtherText looks at the start of decoded text for signs that it is no table.
func refuseOtherText(text []byte) error {
	text = text[:min(len(text), 4096)]
	controls := 0
	for _, b := range text {
		if b < '\t' || b > '\r' && b < 0x1a {
			controls++
		}
	}
	if bytes.IndexByte(text[:lineEnd(text, 0)], 0) >= 0 || controls > 2+len(text)/50 {
		return fmt.Errorf("%w: it is a binary file, not text or an .xlsx workbook; export it as CSV", ErrFormat)
	}
	start := strings.ToLower(strings.Join(strings.Fields(string(text[:min(len(text), 64)])), ""))
	for _, format := range [...][2]string{
		{`{"`, "JSON"}, {`[{`, "JSON"}, {`[[`, "JSON"}, {"<?xml", "XML"}, {"<!doctype", "a web page"}, {"<html", "a web page"},
	} {
		if strings.HasPrefix(start, format[0]) {
			return fmt.Errorf("%w: it is %s, not delimited text; export it as CSV", ErrFormat, format[1])
		}
	}
	return nil
}
