package main

import (
	"fmt"
	"hash/crc32"
	"path/filepath"
	"strings"
)

// fileNames gives each group of a batch a file of its own. The zero value is
// ready for use.
type fileNames struct{ taken map[string]bool }

// of returns path with the group's name before its ending, so that fit.html
// becomes fit-north.html. A name is cut down to ASCII letters, digits, '-', '_'
// and '.'. If that changes it, or another differs from it only by case, it gets
// a checksum of the whole name too.
func (n *fileNames) of(path, group string) string {
	const longest = 80
	safe := strings.Map(func(r rune) rune {
		if r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' || r == '-' || r == '.' {
			return r
		}
		return '_'
	}, group)
	safe = strings.Trim(strings.ReplaceAll(safe[:min(len(safe), longest)], "..", "__"), ".")
	if n.taken == nil {
		n.taken = map[string]bool{}
	}
	ending := filepath.Ext(path)
	stem := strings.TrimSuffix(path, ending) + "-" + safe
	checksum := fmt.Sprintf("-%08x", crc32.ChecksumIEEE([]byte(group)))
	if safe != group {
		stem += checksum
	}
	for n.taken[strings.ToLower(stem+ending)] {
		stem += checksum
	}
	n.taken[strings.ToLower(stem+ending)] = true
	return stem + ending
}
