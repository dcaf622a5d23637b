//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// TRANSPOSE turns four rows of four values in each half of Y0 to Y3, and stores the four columns from a plane on.
#define TRANSPOSE(plane) \
	VPUNPCKLDQ  Y1, Y0, Y4; \
	VPUNPCKHDQ  Y1, Y0, Y5; \
	VPUNPCKLDQ  Y3, Y2, Y6; \
	VPUNPCKHDQ  Y3, Y2, Y7; \
	VPUNPCKLQDQ Y6, Y4, Y0; \
	VPUNPCKHQDQ Y6, Y4, Y1; \
	VPUNPCKLQDQ Y7, Y5, Y2; \
	VPUNPCKHQDQ Y7, Y5, Y3; \
	VMOVDQU     Y0, (plane); \
	VMOVDQU     Y1, (plane)(R8*1); \
	VMOVDQU     Y2, (plane)(R8*2); \
	VMOVDQU     Y3, (plane)(R10*1)

// LOAD takes four values of each of eight rows.
#define LOAD(offset) \
	VMOVDQU     offset(SI), X0; \
	VMOVDQU     offset(SI)(R9*1), X1; \
	VMOVDQU     offset(SI)(R9*2), X2; \
	VMOVDQU     offset(SI)(R11*1), X3; \
	VINSERTI128 $1, offset(BX), Y0, Y0; \
	VINSERTI128 $1, offset(BX)(R9*1), Y1, Y1; \
	VINSERTI128 $1, offset(BX)(R9*2), Y2, Y2; \
	VINSERTI128 $1, offset(BX)(R11*1), Y3, Y3

// func splitAVX2(planes *int32, distance int, rows *int32, stride, tiles int)
TEXT ·splitAVX2(SB), NOSPLIT, $0-40
	MOVQ planes+0(FP), DI
	MOVQ distance+8(FP), R8
	MOVQ rows+16(FP), SI
	MOVQ stride+24(FP), R9
	MOVQ tiles+32(FP), CX
	SHLQ $2, R8
	SHLQ $2, R9
	LEAQ (R8)(R8*2), R10
	LEAQ (R9)(R9*2), R11

tile:
	PREFETCHT0 2048(SI)
	PREFETCHT0 2112(SI)
	PREFETCHT0 2176(SI)
	PREFETCHT0 2240(SI)
	LEAQ       (SI)(R9*4), BX
	LEAQ       (DI)(R8*4), DX
	LOAD(0)
	TRANSPOSE(DI)
	LOAD(16)
	TRANSPOSE(DX)
	LEAQ       (SI)(R9*8), SI
	ADDQ       $32, DI
	DECQ       CX
	JNZ        tile
	VZEROUPPER
	RET

// TERM adds one term to the sums of eight samples: four even ones and four odd ones.
#define TERM(offset, even, odd) \
	VPMULDQ offset(DX)(AX*4), Y8, Y9; \
	VPMULDQ (offset+4)(DX)(AX*4), Y8, Y10; \
	VPADDQ  Y9, even, even; \
	VPADDQ  Y10, odd, odd

// FOLD stores the folded residuals of eight samples.
#define FOLD(offset, even, odd) \
	VPSRLQ   $const_fractionBits, even, even; \
	VPSLLQ   $(32-const_fractionBits), odd, odd; \
	VPBLENDD $0xAA, odd, even, even; \
	VMOVDQU  offset(SI)(AX*4), odd; \
	VPSUBD   even, odd, even; \
	VPSRAD   $31, even, odd; \
	VPADDD   even, even, even; \
	VPXOR    odd, even, even; \
	VMOVDQU  even, offset(DI)(AX*4)

// func residualsAVX2(folded *uint32, x *int32, length int, lists *[]int32, weights *int32, count int, bias int64)
TEXT ·residualsAVX2(SB), NOSPLIT, $0-56
	MOVQ         folded+0(FP), DI
	MOVQ         x+8(FP), SI
	MOVQ         length+16(FP), R8
	MOVQ         weights+32(FP), R10
	MOVQ         count+40(FP), R11
	VPBROADCASTQ bias+48(FP), Y11
	XORQ         AX, AX

samples:
	VMOVDQA Y11, Y0
	VMOVDQA Y11, Y1
	VMOVDQA Y11, Y2
	VMOVDQA Y11, Y3
	VMOVDQA Y11, Y4
	VMOVDQA Y11, Y5
	VMOVDQA Y11, Y6
	VMOVDQA Y11, Y7
	MOVQ    lists+24(FP), R9
	XORQ    CX, CX

term:
	MOVQ         (R9), DX
	VPBROADCASTD (R10)(CX*4), Y8
	TERM(0, Y0, Y1)
	TERM(32, Y2, Y3)
	TERM(64, Y4, Y5)
	TERM(96, Y6, Y7)
	ADDQ         $24, R9
	INCQ         CX
	CMPQ         CX, R11
	JLT          term
	FOLD(0, Y0, Y1)
	FOLD(32, Y2, Y3)
	FOLD(64, Y4, Y5)
	FOLD(96, Y6, Y7)
	ADDQ         $32, AX
	CMPQ         AX, R8
	JLT          samples
	VZEROUPPER
	RET

// MEASURE adds eight values to the sums in Y0 and Y1, and to the largest in Y2.
#define MEASURE(offset) \
	VMOVDQU  offset(SI), Y3; \
	VPMAXUD  Y3, Y2, Y2; \
	VPSRLQ   $32, Y3, Y4; \
	VPBLENDD $0xAA, Y5, Y3, Y3; \
	VPADDQ   Y3, Y0, Y0; \
	VPADDQ   Y4, Y1, Y1

// func measureRunsAVX2(runs *run, folded *uint32, count int)
TEXT ·measureRunsAVX2(SB), NOSPLIT, $0-24
	MOVQ  runs+0(FP), DI
	MOVQ  folded+8(FP), SI
	MOVQ  count+16(FP), CX
	VPXOR Y5, Y5, Y5

run:
	VPXOR        Y0, Y0, Y0
	VPXOR        Y1, Y1, Y1
	VPXOR        Y2, Y2, Y2
	MEASURE(0)
	MEASURE(32)
	MEASURE(64)
	MEASURE(96)
	MEASURE(128)
	MEASURE(160)
	MEASURE(192)
	MEASURE(224)
	VPADDQ       Y1, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPADDQ       X1, X0, X0
	VPSHUFD      $0x4E, X0, X1
	VPADDQ       X1, X0, X0
	VMOVQ        X0, run_sum(DI)
	VEXTRACTI128 $1, Y2, X1
	VPMAXUD      X1, X2, X2
	VPSHUFD      $0x4E, X2, X1
	VPMAXUD      X1, X2, X2
	VPSHUFD      $0xB1, X2, X1
	VPMAXUD      X1, X2, X2
	VMOVD        X2, AX
	MOVQ         AX, run_largest(DI)
	ADDQ         $256, SI
	ADDQ         $run__size, DI
	DECQ         CX
	JNZ          run
	VZEROUPPER
	RET

// PUT appends the code at an offset of the stack, whose length lies 256 bytes further.
#define PUT(offset) \
	SHLXQ CX, offset(R10)(AX*1), R8; \
	ORQ   R8, BX; \
	ADDQ  (offset+256)(R10)(AX*1), CX; \
	MOVQ  BX, (DI); \
	MOVL  CX, R8; \
	ANDL  $56, R8; \
	ANDL  $7, CX; \
	SHRXQ R8, BX, BX; \
	SHRL  $3, R8; \
	ADDQ  R8, DI

// func putShortCodesAVX2(w *bitWriter, folded *[runLength]uint32, k uint)
TEXT ·putShortCodesAVX2(SB), NOSPLIT, $512-24
	MOVQ         w+0(FP), R9
	MOVQ         folded+8(FP), SI
	MOVQ         k+16(FP), AX
	MOVQ         SP, R10
	VMOVQ        AX, X8
	VPBROADCASTD X8, Y8
	VPXOR        Y7, Y7, Y7
	VPCMPEQD     Y9, Y9, Y9
	VPSLLVD      Y8, Y9, Y10 // the bits above k
	VPSRLD       $31, Y9, Y9 // 1
	VPADDD       Y9, Y8, Y11 // k+1
	XORQ         AX, AX

	// Join the codes of each pair of values.
pairs:
	VMOVDQU  (SI)(AX*1), Y0
	VPSRLVD  Y8, Y0, Y1
	VPANDN   Y0, Y10, Y0
	VPADDD   Y0, Y0, Y0
	VPOR     Y9, Y0, Y0
	VPSLLVD  Y1, Y0, Y0
	VPADDD   Y11, Y1, Y1
	VPSRLQ   $32, Y0, Y2
	VPSRLQ   $32, Y1, Y3
	VPBLENDD $0xAA, Y7, Y0, Y0
	VPBLENDD $0xAA, Y7, Y1, Y1
	VPSLLVQ  Y1, Y2, Y2
	VPOR     Y2, Y0, Y0
	VPADDQ   Y3, Y1, Y1
	VMOVDQU  Y0, (R10)(AX*1)
	VMOVDQU  Y1, 256(R10)(AX*1)
	ADDQ     $32, AX
	CMPQ     AX, $256
	JLT      pairs
	VZEROUPPER

	MOVQ bitWriter_buffer(R9), DI
	ADDQ bitWriter_at(R9), DI
	MOVQ bitWriter_pending(R9), BX
	MOVQ bitWriter_count(R9), CX
	XORQ AX, AX

put:
	PUT(0)
	PUT(8)
	PUT(16)
	PUT(24)
	ADDQ $32, AX
	CMPQ AX, $256
	JLT  put
	SUBQ bitWriter_buffer(R9), DI
	MOVQ DI, bitWriter_at(R9)
	MOVQ BX, bitWriter_pending(R9)
	MOVQ CX, bitWriter_count(R9)
	RET

#define PRODUCT(offset, sum) \
	VMOVUPD offset(SI)(AX*8), Y4; \
	VMULPD  offset(DI)(AX*8), Y4, Y4; \
	VADDPD  Y4, sum, sum

// func dotAVX2(a, b *float64, length int) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-32
	MOVQ   a+0(FP), SI
	MOVQ   b+8(FP), DI
	MOVQ   length+16(FP), CX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	XORQ   AX, AX

products:
	PRODUCT(0, Y0)
	PRODUCT(32, Y1)
	PRODUCT(64, Y2)
	PRODUCT(96, Y3)
	ADDQ         $const_dotLanes, AX
	CMPQ         AX, CX
	JLT          products
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VZEROUPPER
	MOVSD        X0, ret+24(FP)
	RET
