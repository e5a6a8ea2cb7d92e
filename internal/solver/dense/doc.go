// Package dense holds the dense kernels under the sparse factorisation: a
// matrix product, and the moves between a front and its parent.
//
// There are three sets of kernels: AVX-512, AVX2 with FMA, and portable Go.
// The best that the processor supports is chosen at start-up. The environment
// variable SSRFIT_KERNEL (portable, avx2 or avx512) may lower that choice, and
// the build tag purego leaves the assembly out.
//
// Every kernel sums an entry of a product in an order that depends only on the
// inner dimension. Callers may therefore cut a product into tiles as they like
// without changing a bit of it.
//
// The assembly products treat subnormal numbers as zero.
package dense
