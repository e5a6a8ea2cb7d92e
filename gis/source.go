package gis

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/spatialspline/ssrfit/internal/format/vector"
)

// ErrTooLarge marks a file or a grid beyond one of the package's limits.
var ErrTooLarge = vector.ErrTooLarge

// maxBytes is the most that one file may hold, after decompression.
const maxBytes = 1 << 30

var errTooManyBytes = fmt.Errorf("%w: it holds more than 1 GiB; simplify it or clip it to the study area", ErrTooLarge)

// inFile puts the file's name before an error, once.
func inFile(path string, err error) error {
	if pe := (*fs.PathError)(nil); errors.As(err, &pe) {
		return fmt.Errorf("cannot read %s: %w", pe.Path, pe.Err)
	}
	if path == "-" {
		path = "standard input"
	}
	if err == nil || strings.HasPrefix(err.Error(), path) {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// readFile returns the content of a file, or of standard input for "-",
// decompressed if it is gzipped.
func readFile(path string) ([]byte, error) {
	f := os.Stdin
	if path != "-" {
		var err error
		if f, err = os.Open(path); err != nil {
			return nil, err
		}
		defer func() { _ = f.Close() }()
	}
	var content bytes.Buffer
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		if info.Size() > maxBytes {
			return nil, errTooManyBytes
		}
		content.Grow(int(info.Size()) + bytes.MinRead)
	}
	if n, err := content.ReadFrom(io.LimitReader(f, maxBytes+1)); err != nil {
		return nil, err
	} else if n > maxBytes {
		return nil, errTooManyBytes
	}
	data := content.Bytes()
	if !isGzip(data) {
		return data, nil
	}
	return inflate(func() (io.ReadCloser, error) { return gzip.NewReader(bytes.NewReader(data)) })
}

func isGzip(data []byte) bool { return bytes.HasPrefix(data, []byte{0x1f, 0x8b}) }

// inflate reads a compressed stream twice: first to learn its size, which the
// stream cannot be trusted to state, without keeping anything.
func inflate(open func() (io.ReadCloser, error)) ([]byte, error) {
	copyTo := func(w io.Writer) (int64, error) {
		r, err := open()
		if err != nil {
			return 0, err
		}
		defer func() { _ = r.Close() }()
		return io.Copy(w, io.LimitReader(r, maxBytes+1))
	}
	size, err := copyTo(io.Discard)
	if size > maxBytes {
		return nil, errTooManyBytes
	}
	var content bytes.Buffer
	if err == nil {
		content.Grow(int(size) + bytes.MinRead)
		_, err = copyTo(&content)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot decompress it, so it is damaged or cut short: %w", err)
	}
	return content.Bytes(), nil
}

// decodeText converts text to UTF-8. Every format here starts with an ASCII
// character, so zero bytes give away wide encodings that have no byte-order mark.
func decodeText(data []byte) string {
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	var e encoding.Encoding
	switch {
	case len(data) < 4:
	case starts("\xff\xfe\x00\x00") || data[1]|data[2]|data[3] == 0:
		e = utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00"):
		e = utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe") || data[1] == 0:
		e = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff") || data[0] == 0:
		e = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case !utf8.Valid(data):
		data = mendUTF8(data)
	}
	if e != nil {
		data, _ = e.NewDecoder().Bytes(data) // Decoders replace what they cannot read.
	}
	// Joined files have a mark at each join, and DOS ends a file with Ctrl-Z.
	return strings.TrimRight(strings.ReplaceAll(string(data), "\ufeff", ""), "\x00\x1a")
}

// mendUTF8 reads each byte that is not part of valid UTF-8 as Windows-1252.
func mendUTF8(data []byte) []byte {
	mended := make([]byte, 0, len(data))
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		mended, data = utf8.AppendRune(mended, r), data[size:]
	}
	return mended
}

// checkCodePage refuses text that is neither Unicode nor plausibly Western,
// where accents seldom come three in a row.
func checkCodePage(data []byte) error {
	if utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0 {
		return nil
	}
	for i := 0; i < len(data); i++ {
		start := i
		for i < len(data) && data[i] >= utf8.RuneSelf {
			i++
		}
		if i-start >= 3 && !utf8.Valid(data[start:i]) {
			return fmt.Errorf("line %d has text in an unknown code page; save the file as UTF-8", 1+bytes.Count(data[:start], []byte("\n")))
		}
	}
	return nil
}
