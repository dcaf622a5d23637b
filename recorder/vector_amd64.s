//go:build !purego

#include "textflag.h"

// func equalUnderAVX2(data, template, mask *byte, size int) bool
// It works from the end, and the last load overlaps the one before it.
TEXT ·equalUnderAVX2(SB), NOSPLIT, $0-33
	MOVQ    data+0(FP), SI
	MOVQ    template+8(FP), DI
	MOVQ    mask+16(FP), DX
	MOVQ    size+24(FP), CX
	VMOVDQU (SI), Y0
	VPXOR   (DI), Y0, Y0
	VPAND   (DX), Y0, Y0

chunk:
	VMOVDQU -32(SI)(CX*1), Y1
	VPXOR   -32(DI)(CX*1), Y1, Y1
	VPAND   -32(DX)(CX*1), Y1, Y1
	VPOR    Y1, Y0, Y0
	SUBQ    $32, CX
	CMPQ    CX, $32
	JGT     chunk

	VPTEST Y0, Y0
	SETEQ  ret+32(FP)
	VZEROUPPER
	RET

// Reverses the bytes of each 32-bit value.
DATA  byteSwap<>+0(SB)/8, $0x0405060700010203
DATA  byteSwap<>+8(SB)/8, $0x0c0d0e0f08090a0b
GLOBL byteSwap<>(SB), RODATA|NOPTR, $16

// func gatherEightAVX2(row *[8]int32, pairs *[64]byte)
TEXT ·gatherEightAVX2(SB), NOSPLIT, $0-16
	MOVQ           row+0(FP), DI
	MOVQ           pairs+8(FP), SI
	VMOVDQU        (SI), Y0
	VSHUFPS        $0x88, 32(SI), Y0, Y0 // values 0 1 4 5 2 3 6 7
	VPERMQ         $0xD8, Y0, Y0
	VBROADCASTI128 byteSwap<>(SB), Y1
	VPSHUFB        Y1, Y0, Y0
	VMOVDQU        Y0, (DI)
	PREFETCHT0     128(DI)               // the processor cannot follow hundreds of rings by itself
	VZEROUPPER
	RET
