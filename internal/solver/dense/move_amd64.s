//go:build !purego

#include "textflag.h"

// These routines move pairs of entries, 16 bytes at a time: a 2×2 block is two
// such moves. Longer runs are too irregular to repay their branches.

// func scatterAddAVX2(dst *float64, ldd int, src *float64, lds int, index *int32, m, n int)
TEXT ·scatterAddAVX2(SB), NOSPLIT, $0-56
	MOVQ ldd+8(FP), R8
	MOVQ src+16(FP), SI
	MOVQ lds+24(FP), R9
	MOVQ index+32(FP), BX
	MOVQ m+40(FP), R10
	MOVQ n+48(FP), R11
	SHLQ $3, R8
	SHLQ $3, R9
	XORQ R12, R12              // i

row:
	MOVL  (BX)(R12*4), DI
	IMULQ R8, DI
	ADDQ  DI, DI
	ADDQ  dst+0(FP), DI
	LEAQ  (DI)(R8*1), DX       // DI, DX: the two rows of dst
	MOVQ  SI, R13              // block (i, j) of src
	MOVQ  R12, CX              // j

block:
	MOVL    (BX)(CX*4), AX
	SHLQ    $4, AX
	VMOVUPD (R13), X0
	VMOVUPD (R13)(R9*1), X1
	VADDPD  (DI)(AX*1), X0, X0
	VADDPD  (DX)(AX*1), X1, X1
	VMOVUPD X0, (DI)(AX*1)
	VMOVUPD X1, (DX)(AX*1)
	ADDQ    $16, R13
	INCQ    CX
	CMPQ    CX, R11
	JLT     block

	LEAQ 16(SI)(R9*2), SI
	INCQ R12
	CMPQ R12, R10
	JLT  row
	RET

// func gatherAVX2(dst *float64, ldd int, src *float64, lds int, rows *int32, m int, cols *int32, n int)
TEXT ·gatherAVX2(SB), NOSPLIT, $0-64
	MOVQ dst+0(FP), DI
	MOVQ ldd+8(FP), R8
	MOVQ lds+24(FP), R9
	MOVQ rows+32(FP), R12
	MOVQ m+40(FP), R10
	MOVQ cols+48(FP), BX
	MOVQ n+56(FP), R11
	SHLQ $3, R8
	SHLQ $3, R9

row:
	MOVL  (R12), SI
	IMULQ R9, SI
	ADDQ  SI, SI
	ADDQ  src+16(FP), SI
	LEAQ  (SI)(R9*1), DX       // SI, DX: the two rows of src
	MOVQ  DI, R13              // block (i, j) of dst
	XORQ  CX, CX               // j

block:
	MOVL    (BX)(CX*4), AX
	SHLQ    $4, AX
	VMOVUPD (SI)(AX*1), X0
	VMOVUPD (DX)(AX*1), X1
	VMOVUPD X0, (R13)
	VMOVUPD X1, (R13)(R8*1)
	ADDQ    $16, R13
	INCQ    CX
	CMPQ    CX, R11
	JLT     block

	LEAQ (DI)(R8*2), DI
	ADDQ $4, R12
	DECQ R10
	JNZ  row
	RET

// func transposeAVX2(dst *float64, ldd int, src *float64, lds int, m, n int)
// m and n are even.
TEXT ·transposeAVX2(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ ldd+8(FP), R8
	MOVQ src+16(FP), SI
	MOVQ lds+24(FP), R9
	MOVQ n+40(FP), R11
	SHLQ $3, R8
	SHLQ $3, R9

column:
	MOVQ SI, AX
	MOVQ DI, BX
	MOVQ m+32(FP), CX

block:
	VMOVUPD   (AX), X0
	VMOVUPD   (AX)(R9*1), X1
	VUNPCKLPD X1, X0, X2
	VUNPCKHPD X1, X0, X3
	VMOVUPD   X2, (BX)
	VMOVUPD   X3, (BX)(R8*1)
	LEAQ      (AX)(R9*2), AX
	ADDQ      $16, BX
	SUBQ      $2, CX
	JNZ       block

	ADDQ $16, SI
	LEAQ (DI)(R8*2), DI
	SUBQ $2, R11
	JNZ  column
	RET

// func addRowsAVX2(dst, src *float64, index *int32, n, width int)
// width is even.
TEXT ·addRowsAVX2(SB), NOSPLIT, $0-40
	MOVQ src+8(FP), SI
	MOVQ index+16(FP), BX
	MOVQ n+24(FP), CX
	MOVQ width+32(FP), R8
	SHLQ $3, R8

row:
	MOVL  (BX), DI
	IMULQ R8, DI
	ADDQ  dst+0(FP), DI
	XORQ  AX, AX

pair:
	VMOVUPD (SI)(AX*1), X0
	VADDPD  (DI)(AX*1), X0, X0
	VMOVUPD X0, (DI)(AX*1)
	ADDQ    $16, AX
	CMPQ    AX, R8
	JLT     pair

	ADDQ R8, SI
	ADDQ $4, BX
	DECQ CX
	JNZ  row
	RET

// func pickRowsAVX2(dst, src *float64, index *int32, n, width int)
// width is even.
TEXT ·pickRowsAVX2(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ index+16(FP), BX
	MOVQ n+24(FP), CX
	MOVQ width+32(FP), R8
	SHLQ $3, R8

row:
	MOVL  (BX), SI
	IMULQ R8, SI
	ADDQ  src+8(FP), SI
	XORQ  AX, AX

pair:
	VMOVUPD (SI)(AX*1), X0
	VMOVUPD X0, (DI)(AX*1)
	ADDQ    $16, AX
	CMPQ    AX, R8
	JLT     pair

	ADDQ R8, DI
	ADDQ $4, BX
	DECQ CX
	JNZ  row
	RET
