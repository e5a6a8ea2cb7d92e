package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spatialspline/ssrfit/internal/atomicfile"
)

func ending(path string) string { return strings.ToLower(filepath.Ext(path)) }

// checkOutputs finds, before any long work, the files that could not be written
// or that would replace an input or each other.
func checkOutputs(inputs []string, outputs ...string) error {
	for k, path := range outputs {
		if path == "" || path == "-" {
			continue
		}
		if folder, err := os.Stat(filepath.Dir(path)); errors.Is(err, fs.ErrNotExist) || err == nil && !folder.IsDir() {
			return fmt.Errorf("cannot write %s: there is no folder %s", path, filepath.Dir(path))
		}
		for _, other := range outputs[:k] {
			if filepath.Clean(other) == filepath.Clean(path) {
				return usagef("%s is given for two outputs", path)
			}
		}
		existing, err := os.Stat(path)
		if err == nil && existing.IsDir() {
			return fmt.Errorf("cannot write %s: it is a folder", path)
		}
		if err != nil || !existing.Mode().IsRegular() {
			continue
		}
		for _, input := range inputs {
			if read, err := os.Stat(input); err == nil && os.SameFile(existing, read) {
				return usagef("%s is an input, and would be overwritten; choose another name", path)
			}
		}
	}
	return nil
}

// writeTo writes to a file, whole or not at all, or to standard output if the
// path is empty or "-".
func (c *console) writeTo(path string, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return write(c)
	}
	return atomicfile.Write(path, write)
}
