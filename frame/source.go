package frame

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

const (
	maxArchive = 1 << 30 // bytes in a zip archive or a workbook, which is held in memory

	// Compressed data may grow to freeSize bytes, or maxRatio times its own
	// size if that is more. Real tables shrink by a factor of 2 to 30.
	freeSize = 128 << 20
	maxRatio = 200
)

// A source is the text of a table, unpacked and decoded.
type source struct {
	text  io.Reader
	size  int64 // of the text, or 0 if unknown
	sheet bool  // the text was made from a workbook's sheet
	notes []string
}

func openSource(r io.Reader, o ReadOptions) (*source, error) {
	size, err := sizeOf(r)
	if err != nil {
		return nil, err
	}
	counted := &counter{r: r}
	r = counted
	const mostLayers = 3
	for range mostLayers {
		buffered := bufio.NewReader(r)
		head, err := buffered.Peek(buffered.Size())
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		switch {
		case bytes.HasPrefix(head, []byte("\x1f\x8b")):
			if r, err = gzip.NewReader(buffered); err != nil {
				return nil, damaged(err)
			}
		case len(head) > 10 && string(head[:3]) == "BZh" && string(head[4:10]) == "1AY&SY":
			r = bzip2.NewReader(buffered)
		case bytes.HasPrefix(head, []byte("PK\x03\x04")):
			archive, err := readArchive(buffered)
			if err != nil {
				return nil, err
			}
			if book := findWorkbook(archive, counted); book != nil {
				return book.source(o)
			}
			if r, err = openOnlyFile(archive); err != nil {
				return nil, err
			}
		case o.Sheet != "":
			return nil, fmt.Errorf("%w: it is not an .xlsx workbook, so it has no sheet %q (--sheet)", ErrFormat, o.Sheet)
		default:
			text, err := decode(buffered, head, o.Encoding)
			return &source{text: text, size: size}, err
		}
		r, size = &inflater{r: r, packed: counted}, 0
	}
	return nil, fmt.Errorf("%w: it is compressed several times over; unpack it first", ErrFormat)
}

// A counter counts the bytes that pass through it.
type counter struct {
	r io.Reader
	n int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.n += int64(n)
	return n, err
}

// An inflater reads from a decompressor, within the limit on growth.
type inflater struct {
	r      io.Reader
	n      int64
	packed *counter
}

func (f *inflater) Read(p []byte) (int, error) {
	n, err := f.r.Read(p)
	if f.n += int64(n); f.n > max(freeSize, maxRatio*f.packed.n) {
		return 0, fmt.Errorf("the compressed data is %w: it grows past %d MB and %d times its own size; if it is sound, unpack it first", ErrTooLarge, freeSize>>20, maxRatio)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(err)
	}
	return n, err
}

func damaged(err error) error {
	if errors.Is(err, ErrFormat) || errors.Is(err, ErrTooLarge) {
		return err
	}
	// The cause is not wrapped, lest an early io.EOF pass for the proper end.
	return fmt.Errorf("%w: the file is damaged or cut short (%s)", ErrFormat, err.Error())
}

func readArchive(r io.Reader) (*zip.Reader, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxArchive+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxArchive {
		return nil, fmt.Errorf("the archive is %w: the limit is %d MB; use CSV, which may be gzipped", ErrTooLarge, maxArchive>>20)
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	return archive, nil
}

func openOnlyFile(archive *zip.Reader) (io.Reader, error) {
	var files []*zip.File
	for _, f := range archive.File {
		if f.Name == "mimetype" || f.Name == "xl/workbook.bin" {
			return nil, fmt.Errorf("%w: it is an .ods or .xlsb spreadsheet; save it as .xlsx or CSV", ErrFormat)
		}
		if !f.FileInfo().IsDir() && !strings.HasPrefix(path.Base(f.Name), ".") {
			files = append(files, f)
		}
	}
	if len(files) != 1 {
		return nil, fmt.Errorf("%w: it is a zip archive of %d files; unpack it and name the table", ErrFormat, len(files))
	}
	r, err := files[0].Open()
	if err != nil {
		return nil, damaged(err)
	}
	return r, nil
}
