package vector

import (
	"bufio"
	"io"
	"math"
	"strconv"
)

// A Writer writes text and numbers. It keeps its first error for Flush.
type Writer struct {
	w *bufio.Writer
}

// NewWriter returns a Writer that writes to w.
func NewWriter(w io.Writer) Writer { return Writer{bufio.NewWriter(w)} }

// Text writes s as it is.
func (w Writer) Text(s string) Writer {
	_, _ = w.w.WriteString(s)
	return w
}

// Int writes n.
func (w Writer) Int(n int) Writer {
	_, _ = w.w.Write(strconv.AppendInt(w.w.AvailableBuffer(), int64(n), 10))
	return w
}

// Float writes the fewest digits that read back as v, with an exponent only
// for the very large and the very small.
func (w Writer) Float(v float64) Writer {
	format := byte('f')
	if a := math.Abs(v); a != 0 && (a < 1e-5 || a >= 1e15) {
		format = 'e'
	}
	_, _ = w.w.Write(strconv.AppendFloat(w.w.AvailableBuffer(), v, format, -1, 64))
	return w
}

// Flush writes what is buffered, and returns the first error.
func (w Writer) Flush() error { return w.w.Flush() }
