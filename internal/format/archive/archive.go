// Package archive is the container of a saved model: named arrays between a
// versioned header and a checksum. docs/model-file.md gives the layout.
package archive

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

// magic holds a byte above 127 and both line endings, so that a transfer as
// text shows at once.
const magic = "\x89SSRFIT\r\n\x1a\n\x00"

const headerSize = len(magic) + 4 + 8 // The version, and the file's length.

var order = binary.LittleEndian

// Number is a type that an array can hold.
type Number interface {
	byte | int32 | int64 | float64
}

// code returns the letter that stands for a type, and the type's size.
func code[T Number]() (byte, int) {
	switch any(T(0)).(type) {
	case byte:
		return 'b', 1
	case int32:
		return 'i', 4
	case int64:
		return 'l', 8
	}
	return 'd', 8
}

// Writer collects arrays. It keeps their slices until they are written.
type Writer struct {
	size   int
	arrays []func(io.Writer) error
}

// Put adds an array under a name of at most 255 bytes.
func Put[T Number](w *Writer, name string, values []T) {
	letter, size := code[T]()
	head := append(append([]byte{byte(len(name))}, name...), letter)
	head = order.AppendUint64(head, uint64(len(values)*size))
	w.size += len(head) + len(values)*size
	w.arrays = append(w.arrays, func(out io.Writer) error {
		_, err := out.Write(head)
		for chunk := range slices.Chunk(values, 1<<13) {
			if err != nil {
				break
			}
			err = binary.Write(out, order, chunk)
		}
		return err
	})
}

// Finish writes the archive.
func (w *Writer) Finish(out io.Writer, version uint32) error {
	hash := sha256.New()
	hashed := io.MultiWriter(out, hash)
	header := order.AppendUint64(order.AppendUint32([]byte(magic), version), uint64(headerSize+w.size+sha256.Size))
	if _, err := hashed.Write(header); err != nil {
		return err
	}
	for _, write := range w.arrays {
		if err := write(hashed); err != nil {
			return err
		}
	}
	_, err := out.Write(hash.Sum(nil))
	return err
}

// Reader holds a checked archive, and the first fault found in using it.
type Reader struct {
	Version uint32
	arrays  map[string]array
	err     error
}

type array struct {
	letter byte
	data   []byte
}

// Read reads an archive of at most the given version, and checks that it is
// whole. It allocates only in proportion to the bytes that it really gets.
func Read(in io.Reader, newest uint32) (*Reader, error) {
	var buffer bytes.Buffer
	if _, err := io.CopyN(&buffer, in, int64(headerSize)); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	header := buffer.Bytes()
	if n := min(len(header), len(magic)); n == 0 {
		return nil, errors.New("it is empty")
	} else if string(header[:n]) != magic[:n] {
		return nil, errors.New("it does not start as one does; `ssrfit fit --save` writes them")
	}
	if len(header) < headerSize {
		return nil, fmt.Errorf("it is truncated, after %d bytes", len(header))
	}
	version, length := order.Uint32(header[len(magic):]), order.Uint64(header[len(magic)+4:])
	if version > newest {
		return nil, fmt.Errorf("its format, version %d, is newer than this release's, version %d; upgrade ssrfit", version, newest)
	}
	if _, err := io.Copy(&buffer, io.LimitReader(in, int64(min(length, 1<<62)))); err != nil {
		return nil, err
	}
	data := buffer.Bytes()
	if uint64(len(data)) < length {
		return nil, fmt.Errorf("it is truncated: it has %d of its %d bytes", len(data), length)
	}
	end := len(data) - sha256.Size
	if end < headerSize || sha256.Sum256(data[:end]) != [sha256.Size]byte(data[end:]) {
		return nil, errors.New("it has been altered or damaged: its checksum does not match")
	}

	r := &Reader{Version: version, arrays: map[string]array{}}
	for rest := data[headerSize:end]; len(rest) > 0; {
		n := int(rest[0])
		if len(rest) < n+10 || order.Uint64(rest[n+2:]) > uint64(len(rest)-n-10) {
			return nil, errors.New("an array runs past its end")
		}
		size := int(order.Uint64(rest[n+2:]))
		r.arrays[string(rest[1:n+1])] = array{rest[n+1], rest[n+10:][:size]}
		rest = rest[n+10+size:]
	}
	return r, nil
}

// Has reports whether there is an array of that name.
func (r *Reader) Has(name string) bool {
	_, found := r.arrays[name]
	return found
}

// Get returns an array, which must have the given length unless that is
// negative. If it is absent or unfit, Get records a fault and returns nil.
func Get[T Number](r *Reader, name string, length int) []T {
	letter, size := code[T]()
	a := r.arrays[name]
	if !r.Check(a.letter == letter && len(a.data)%size == 0 && (length < 0 || length == len(a.data)/size), name) {
		return nil
	}
	values := make([]T, len(a.data)/size)
	_, err := binary.Decode(a.data, order, values)
	r.Check(err == nil, name)
	return values
}

// Check records a fault in the named array unless ok holds. It reports whether
// the archive is still free of faults.
func (r *Reader) Check(ok bool, name string) bool {
	if !ok && r.err == nil {
		r.err = fmt.Errorf("its array %q is missing or does not fit the others", name)
	}
	return r.err == nil
}

// Err returns the first fault.
func (r *Reader) Err() error { return r.err }
