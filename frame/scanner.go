package frame

import (
	"errors"
	"io"
)

// A Scanner reads a table a few thousand rows at a time, in bounded memory
// (except for a workbook, which is held whole).
//
// Each chunk's columns are judged on their own, so one of codes may be
// numeric in one chunk and categorical in the next.
type Scanner struct {
	in     *input
	parser *parser
	err    error
}

// NewScanner reads as far as the header. It takes what [Read] takes.
func NewScanner(r io.Reader, name string, o ReadOptions) (*Scanner, error) {
	in, err := open(r, name, o)
	if err != nil {
		return nil, inSource(name, err)
	}
	in.size = 0 // Chunks must not reserve room for the whole file.
	return &Scanner{in: in, parser: in.newParser(true)}, nil
}

// Next returns the next rows, or [io.EOF] after the last. They are numbered
// from the start of the source, and stay valid. A chunk's notes include
// those of the chunks before it.
func (s *Scanner) Next() (*Table, error) {
	b := s.in.newBuilder()
	for s.err == nil {
		readErr := s.parser.read(s.in.blocks)
		s.parser.parse()
		switch s.err = s.in.take(s.parser, b, readErr); {
		case b.n > 0:
			return s.in.finish(b), nil
		case errors.Is(s.err, io.EOF) && s.in.rows == 0:
			s.err = inSource(s.in.name, s.in.noRows())
		case s.err != nil && !errors.Is(s.err, io.EOF):
			s.err = inSource(s.in.name, s.err)
		}
	}
	return nil, s.err
}
