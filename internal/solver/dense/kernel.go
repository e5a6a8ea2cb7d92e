package dense

import (
	"os"
	"slices"
)

// level identifies a set of kernels. A processor that supports one level
// supports all below it.
type level int

const (
	portable level = iota
	avx2
	avx512
)

var (
	names  = []string{portable: "portable", avx2: "avx2", avx512: "avx512"}
	active = choose(os.Getenv("SSRFIT_KERNEL"))
)

// choose returns the named level if it is supported, and else the best that is.
func choose(name string) level {
	if i := slices.Index(names, name); i >= 0 {
		return min(level(i), supported())
	}
	return supported()
}

// Kernel returns the name of the kernels in use.
func Kernel() string { return names[active] }

// EachKernel calls run once with each supported set of kernels in use. It is
// for tests and benchmarks: no other goroutine may be using the package.
func EachKernel(run func(name string)) {
	defer func(l level) { active = l }(active)
	for l := range supported() + 1 {
		active = l
		run(names[l])
	}
}
