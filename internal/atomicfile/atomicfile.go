// Package atomicfile writes files whole or not at all.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
)

// Write calls write with a buffered temporary file beside path, and renames
// that file to path if write succeeds. Otherwise an earlier file at path
// stays as it was. A device or a pipe, which cannot be replaced, is written
// directly.
func Write(path string, write func(io.Writer) error) error {
	target := path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	old, err := os.Stat(path)
	switch {
	case err == nil && old.IsDir():
		return fmt.Errorf("cannot write %s: it is a folder", path)
	case err == nil && !old.Mode().IsRegular():
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return failure(path, err)
		}
		return errors.Join(buffered(f, path, write), failure(path, f.Close()))
	}

	temp := filepath.Join(filepath.Dir(target), fmt.Sprintf(".ssrfit-%016x.tmp", rand.Uint64()))
	f, err := create(temp)
	if err != nil {
		return failure(path, err)
	}
	defer discard(f)
	if old != nil {
		if err := f.Chmod(old.Mode().Perm()); err != nil {
			return failure(path, err)
		}
	}
	if err := buffered(f, path, write); err != nil {
		return err
	}
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return failure(path, err)
	}
	return failure(path, os.Rename(temp, target))
}

// pending holds the temporary files that exist.
var pending = struct {
	sync.Mutex
	files map[*os.File]bool
}{files: map[*os.File]bool{}}

func create(temp string) (*os.File, error) {
	pending.Lock()
	defer pending.Unlock()
	f, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		pending.files[f] = true
	}
	return f, err
}

func discard(f *os.File) {
	pending.Lock()
	defer pending.Unlock()
	_, _ = f.Close(), os.Remove(f.Name()) // Both fail harmlessly after the rename.
	delete(pending.files, f)
}

// Abandon removes the temporary file of every write in progress, and stalls
// those writes and all later ones. It is for a process that is about to exit.
func Abandon() {
	pending.Lock()
	for f := range pending.files {
		_, _ = f.Close(), os.Remove(f.Name())
	}
}

func buffered(f *os.File, path string, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(f, 1<<16)
	if err := write(w); err != nil {
		if pe := (*fs.PathError)(nil); errors.As(err, &pe) && pe.Path == f.Name() {
			return failure(path, err)
		}
		return err
	}
	return failure(path, w.Flush())
}

// failure names the user's path in place of the temporary one.
func failure(path string, err error) error {
	if err == nil {
		return nil
	}
	if pe := (*fs.PathError)(nil); errors.As(err, &pe) {
		err = pe.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
