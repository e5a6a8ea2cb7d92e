package frame

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"strings"
	"sync"
)

// Limits on what is read. A Scanner has none on rows or cells.
const (
	maxRows    = 100_000_000
	maxColumns = 20_000
	maxCells   = 1_000_000_000 // in the columns that are kept
	maxRecord  = 16 << 20      // bytes in one row
)

// ReadOptions settles what would otherwise be detected. Errors name each
// field by its flag in the ssrfit command.
type ReadOptions struct {
	// Columns, unless nil, are the only ones kept. They are matched as by
	// [Table.Find]; a name that matches nothing is not an error.
	Columns []string
	// Delimiter (--delimiter) separates cells. A space stands for any run
	// of spaces and tabs.
	Delimiter rune
	// Decimal (--decimal) is '.' or ','. The other then marks thousands.
	Decimal rune
	// Encoding (--encoding) is a name such as "windows-1250" or "shift_jis".
	// A byte-order mark overrules it.
	Encoding string
	// Sheet (--sheet) is the name of a workbook's sheet, or its number from 1.
	Sheet string
	// Skip (--skip) is the number of lines above the header.
	Skip int
	// Missing (--na) lists further marks of a missing value, such as "-9999".
	Missing []string
	// NoFlags makes errors say how to mend the file and name no flag, for a
	// file whose user cannot set these options.
	NoFlags bool
}

func (o ReadOptions) check() error {
	switch d := o.Delimiter; {
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return fmt.Errorf("the decimal mark (--decimal) must be a point or a comma, not %q", o.Decimal)
	case d < 0 || d > '~' || d != 0 && (isDigit(byte(d)) || strings.ContainsRune("\"\r\n.+-", d)):
		return fmt.Errorf("%q cannot be the delimiter (--delimiter); it is usually a comma, a semicolon, a tab or a space", d)
	case o.Skip < 0:
		return fmt.Errorf("cannot skip %d lines (--skip)", o.Skip)
	}
	return nil
}

// ReadCSVFile is [ReadFile] with everything detected.
func ReadCSVFile(path string) (*Table, error) { return ReadFile(path, ReadOptions{}) }

// ReadFile reads the table in a file, as [Read] does.
func ReadFile(path string, o ReadOptions) (*Table, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // It was only read.
	return Read(f, path, o)
}

// Read reads delimited text, which may be compressed, or an Excel workbook.
// It tells which from the content; name is for errors. A table without rows
// is an error, but a bad cell is not until its column is asked for.
func Read(r io.Reader, name string, o ReadOptions) (*Table, error) {
	in, err := open(r, name, o)
	if err != nil {
		return nil, inSource(name, err)
	}
	b := in.newBuilder()
	if err := in.readAll(b); err != nil {
		return nil, inSource(name, err)
	}
	if b.n == 0 {
		return nil, inSource(name, in.noRows())
	}
	return in.finish(b), nil
}

// An input is a source whose header has been read.
type input struct {
	name   string
	blocks *blockReader
	*layout
	size   int64 // bytes of text, or 0 if unknown
	rows   int   // taken so far
	line   int   // on which the next block starts
	footer *flaw // the first of some short lines, which are harmless if no row follows
	notes
	twinned map[int]bool // columns whose near-duplicate categories have been noted
}

func open(r io.Reader, name string, o ReadOptions) (*input, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	src, err := openSource(r, o)
	if err != nil {
		return nil, err
	}
	in := &input{name: name, blocks: &blockReader{r: src.text}, size: src.size, line: 1, notes: src.notes, twinned: map[int]bool{}}
	if err := in.blocks.skipLines(o.Skip); err != nil {
		return nil, err
	}
	sample, err := in.blocks.sample()
	if err != nil {
		return nil, err
	}
	if in.layout, err = detectLayout(sample, o, src.sheet); err != nil {
		return nil, err
	}
	in.blocks.pending = in.blocks.pending[in.start:]
	in.line = in.firstLine
	in.notes = append(in.notes, in.remarks...)
	return in, nil
}

func (in *input) noRows() error {
	if in.footer != nil {
		return in.footer.err()
	}
	return fmt.Errorf("%w: there are no rows below the header, which names %s", ErrFormat, in.header.list())
}

// readAll parses blocks side by side. Each worker reads a block, parses it,
// and waits for the previous block's turn to end before adding its own, so
// the table and the first error do not depend on the number of workers.
func (in *input) readAll(b *builder) error {
	var reading sync.Mutex
	last := make(chan error, 1) // the outcome of every block that has been read
	last <- nil
	work := func() {
		p := in.newParser(false)
		for {
			reading.Lock()
			readErr := p.read(in.blocks)
			previous, turn := last, make(chan error, 1)
			last = turn
			reading.Unlock()
			p.parse()
			err := <-previous
			if err == nil {
				err = in.take(p, b, readErr)
			}
			if turn <- err; err != nil {
				return
			}
		}
	}
	var workers sync.WaitGroup
	if !in.blocks.ended {
		const most = 8 // beyond which reading and adding are the bottleneck
		for range min(runtime.GOMAXPROCS(0), most) - 1 {
			workers.Go(work)
		}
	}
	work()
	workers.Wait()
	if err := <-last; !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

// take adds the block that p has parsed to b, or returns the reason why
// there is none: io.EOF at the end.
func (in *input) take(p *parser, b *builder, readErr error) error {
	if errors.Is(readErr, errLongRecord) {
		return fmt.Errorf("line %d: %w", in.line, readErr)
	}
	if readErr != nil {
		return readErr
	}
	for _, f := range []*flaw{p.footer, p.failure} {
		if f != nil {
			f.row += in.rows
			f.line += in.line
		}
	}
	switch {
	case in.footer != nil && (p.n > 0 || p.failure != nil):
		return in.footer.err()
	case p.failure != nil && p.footer != nil:
		return p.footer.err()
	case p.failure != nil:
		return p.failure.err()
	case in.footer == nil:
		in.footer = p.footer
	}
	if err := b.add(p, in.line); err != nil {
		return err
	}
	for _, text := range p.notes {
		in.note(text)
	}
	in.rows += p.n
	in.line += p.line
	return nil
}

// sizeOf returns the number of bytes in r, or 0 if it cannot tell.
func sizeOf(r io.Reader) (int64, error) {
	switch r := r.(type) {
	case interface{ Len() int }:
		return int64(r.Len()), nil
	case interface{ Stat() (fs.FileInfo, error) }:
		if info, err := r.Stat(); err == nil && info.IsDir() {
			return 0, fmt.Errorf("%w: it is a folder; name a file", ErrFormat)
		} else if err == nil && info.Mode().IsRegular() {
			return info.Size(), nil
		}
	}
	return 0, nil
}
