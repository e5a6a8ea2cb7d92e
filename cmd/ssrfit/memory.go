package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// tuneCollector suits the garbage collector to a heap of a few large arrays
// without pointers, unless the user has tuned it. Such a heap is cheap to
// collect, so once it is large it need not be allowed to double; and a small job
// is over before any collection would pay.
func tuneCollector() {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	const firstCollection = 128 << 20
	debug.SetGCPercent(-1)
	unlimited := debug.SetMemoryLimit(firstCollection)
	runtime.AddCleanup(new([32]byte), func(int) {
		debug.SetMemoryLimit(unlimited)
		debug.SetGCPercent(25)
	}, 0)
}
