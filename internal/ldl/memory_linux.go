package ldl

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages asks the kernel to back a large, fresh slice with huge pages.
// Faulting a factor in by small pages can take as long as computing it.
func preferHugePages(s []float64) {
	const least = 4 << 20
	if 8*len(s) < least {
		return
	}
	start := unsafe.Pointer(unsafe.SliceData(s))
	skip := -uintptr(start) & uintptr(os.Getpagesize()-1)
	// This is only advice, and a kernel may decline it.
	_ = unix.Madvise(unsafe.Slice((*byte)(start), 8*len(s))[skip:], unix.MADV_HUGEPAGE)
}
