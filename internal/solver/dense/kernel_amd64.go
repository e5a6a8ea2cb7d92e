//go:build !purego

package dense

import "golang.org/x/sys/cpu"

//go:generate go run generate.go

func supported() level {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return portable
	case !cpu.X86.HasAVX512F:
		return avx2
	}
	return avx512
}

// In all of these, strides count entries and every size is positive.

//go:noescape
func mulAVX512(op Op, m, n, k int, c *float64, ldc int, a *float64, ai, ak int, b *float64, ldb int)

//go:noescape
func mulAVX2(op Op, m, n, k int, c *float64, ldc int, a *float64, ai, ak int, b *float64, ldb int)

//go:noescape
func scatterAddAVX2(dst *float64, ldd int, src *float64, lds int, index *int32, m, n int)

//go:noescape
func gatherAVX2(dst *float64, ldd int, src *float64, lds int, rows *int32, m int, cols *int32, n int)

//go:noescape
func transposeAVX2(dst *float64, ldd int, src *float64, lds int, m, n int)

//go:noescape
func addRowsAVX2(dst, src *float64, index *int32, n, width int)

//go:noescape
func pickRowsAVX2(dst, src *float64, index *int32, n, width int)

//go:noescape
func substituteAVX512(m, n int, x *float64, ldx int, t *float64, ti, tk int)

//go:noescape
func substituteAVX2(m, n int, x *float64, ldx int, t *float64, ti, tk int)
