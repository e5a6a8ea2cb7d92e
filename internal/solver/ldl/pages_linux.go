package ldl

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages asks the kernel to back a large array with huge pages, which
// many systems give only on request. Filling a new factor otherwise spends as
// long in page faults as in arithmetic. A refusal costs only that time.
func preferHugePages(s []float64) {
	const huge, size = 2 << 20, int(unsafe.Sizeof(s[0]))
	if len(s)*size < 2*huge {
		return
	}
	first := unsafe.Pointer(unsafe.SliceData(s))
	bytes := unsafe.Slice((*byte)(first), len(s)*size)[-uintptr(first)%huge:]
	_ = unix.Madvise(bytes[:len(bytes)-len(bytes)%huge], unix.MADV_HUGEPAGE)
}
