package frame

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
)

// blockSize is large enough to hide the cost of taking turns, and small
// enough that a block and its numbers stay in a core's cache.
const blockSize = 256 << 10

var errLongRecord = fmt.Errorf("the row is %w: it runs past %d MB; is a closing quote missing?", ErrTooLarge, maxRecord>>20)

// A blockReader cuts text into blocks of whole records.
type blockReader struct {
	r       io.Reader
	pending []byte // read but not handed out
	ended   bool
}

// fill reads until buf has the given size or the text ends.
func (b *blockReader) fill(buf []byte, size int) ([]byte, error) {
	for len(buf) < size && !b.ended {
		if len(buf) == cap(buf) {
			// Small files are common, and should not pay for a whole block.
			buf = slices.Grow(buf, min(size-len(buf), max(32<<10, 8*len(buf))))
		}
		n, err := b.r.Read(buf[len(buf):min(size, cap(buf))])
		buf = buf[:len(buf)+n]
		if b.ended = err != nil; b.ended && !errors.Is(err, io.EOF) {
			return buf, err
		}
	}
	return buf, nil
}

// sample returns the next lines without consuming them: a block's worth, or
// more if they are very long.
func (b *blockReader) sample() (lines []byte, err error) {
	const enough = 8
	for size := blockSize; ; size *= 2 {
		if b.pending, err = b.fill(b.pending, size); err != nil || b.ended {
			return b.pending, err
		}
		lines = wholeLines(b.pending)
		if bytes.Count(lines, []byte("\n")) >= enough || bytes.Count(lines, []byte("\r")) >= enough || size >= maxRecord {
			break
		}
	}
	if len(lines) > 0 {
		return lines, nil
	}
	if err := refuseOtherText(b.pending); err != nil {
		return nil, err
	}
	return nil, errLongRecord
}

func (b *blockReader) skipLines(count int) error {
	for count > 0 {
		lines, err := b.sample()
		if err != nil || len(lines) == 0 {
			return err
		}
		i := 0
		for ; count > 0 && i < len(lines); count-- {
			i, _ = pastLineEnd(lines, lineEnd(lines, i))
		}
		b.pending = b.pending[i:]
	}
	return nil
}

// next returns the next block in the storage of buf, or io.EOF.
func (b *blockReader) next(buf []byte, d dialect) ([]byte, error) {
	buf = append(buf[:0], b.pending...)
	b.pending = b.pending[:0]
	for size := blockSize; size <= maxRecord; size *= 2 {
		var err error
		switch buf, err = b.fill(buf, size); {
		case err != nil:
			return nil, err
		case len(buf) == 0:
			return nil, io.EOF
		case b.ended:
			return buf, nil
		}
		if end := d.recordsEnd(wholeLines(buf)); end > 0 {
			b.pending = append(b.pending, buf[end:]...)
			return buf[:end], nil
		}
	}
	b.ended = true
	return nil, errLongRecord
}

// wholeLines returns text as far as its last line ending that is sure to
// be complete: a final CR may be followed by LF.
func wholeLines(text []byte) []byte {
	text = bytes.TrimRight(text, "\r")
	return text[:lastLineStart(text)]
}

func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

func lastLineStart(text []byte) int {
	i := len(text)
	for i > 0 && !isLineEnd(text[i-1]) {
		i--
	}
	return i
}

// lineEnd returns the position of the first line ending from i on, or len(text).
func lineEnd(text []byte, i int) int {
	for i < len(text) && !isLineEnd(text[i]) {
		i++
	}
	return i
}

// pastLineEnd returns the position after the line ending at i, and the
// number of lines that it ends. CR CR LF, which comes of converting a file
// twice, is one ending.
func pastLineEnd(text []byte, i int) (next, lines int) {
	for _, ending := range [...]string{"\n", "\r\n", "\r\r\n", "\r"} {
		if end := i + len(ending); end <= len(text) && string(text[i:end]) == ending {
			return end, 1
		}
	}
	return i, 0
}
