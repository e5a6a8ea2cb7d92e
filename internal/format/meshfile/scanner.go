package meshfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spatialspline/ssrfit/internal/format/vector"
)

var errCutShort = errors.New("the file ends in the middle of a section; it is cut short")

// A scanner reads the numbers of a Gmsh file, as text or as binary. After its
// first error it returns zeros, so callers need test only where they loop.
type scanner struct {
	file, rest string
	order      binary.ByteOrder // nil for text
	err        error
}

func (s *scanner) fail(err error) {
	if s.err != nil || err == nil {
		return
	}
	read := s.file[:len(s.file)-len(s.rest)]
	if s.order != nil {
		s.err = fmt.Errorf("byte %d: %w", len(read), err)
	} else {
		s.err = fmt.Errorf("line %d: %w", 1+max(strings.Count(read, "\n"), strings.Count(read, "\r")), err)
	}
}

// word returns the next word, or "" at the end of the file.
func (s *scanner) word() string {
	start := 0
	for start < len(s.rest) && s.rest[start] <= ' ' {
		start++
	}
	end := start
	for end < len(s.rest) && s.rest[end] > ' ' {
		end++
	}
	word := s.rest[start:end]
	s.rest = s.rest[end:]
	return word
}

func (s *scanner) endLine() { _, s.rest = cutLine(s.rest) }

func (s *scanner) unexpected(word, wanted string) {
	if word == "" {
		s.fail(errCutShort)
	}
	s.fail(fmt.Errorf("expected %s, found %s; a count in the section's header may be wrong", wanted, vector.Excerpt(word)))
}

// bytes returns the next n ≤ 8 bytes.
func (s *scanner) bytes(n int) (b [8]byte) {
	if len(s.rest) < n {
		s.fail(errCutShort)
	}
	if s.err == nil {
		s.rest = s.rest[copy(b[:n], s.rest):]
	}
	return b
}

// decimal reads an integer that is text even in a binary file.
func (s *scanner) decimal() int {
	if s.err != nil {
		return 0
	}
	word := s.word()
	n, err := strconv.Atoi(word)
	if err != nil {
		s.unexpected(word, "a whole number")
		return 0
	}
	return n
}

// short reads the format's int, and long its size_t.
func (s *scanner) short() int {
	if s.order == nil {
		return s.decimal()
	}
	b := s.bytes(4)
	return int(int32(s.order.Uint32(b[:])))
}

func (s *scanner) long() int {
	if s.order == nil {
		return s.decimal()
	}
	b := s.bytes(8)
	return int(s.order.Uint64(b[:]))
}

func (s *scanner) float() float64 {
	if s.order != nil || s.err != nil {
		if b := s.bytes(8); s.err == nil {
			return math.Float64frombits(s.order.Uint64(b[:]))
		}
		return 0
	}
	word := s.word()
	v, err := strconv.ParseFloat(word, 64)
	if err != nil {
		s.unexpected(word, "a coordinate")
	}
	return v
}

// times returns an iterator that yields n times, unless n exceeds limit or
// the scanner fails.
func (s *scanner) times(n, limit int, what string) func(func() bool) {
	s.fail(checkCount(n, limit, s.rest, what))
	return func(yield func() bool) {
		for i := 0; i < n && s.err == nil; i++ {
			if !yield() {
				return
			}
		}
	}
}
