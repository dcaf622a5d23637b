//go:build !purego

#include "textflag.h"

// One row of eight channels fills one register. There is no FMA here: it rounds once where
// the portable code rounds twice, and a record must not depend on the processor.

// func accumulateAVX2(sums *Sums, rows *int32, stride int, twiddles *twiddle, count int)
TEXT ·accumulateAVX2(SB), NOSPLIT, $0-40
	MOVQ    sums+0(FP), AX
	MOVQ    rows+8(FP), SI
	MOVQ    stride+16(FP), DX
	MOVQ    twiddles+24(FP), DI
	MOVQ    count+32(FP), CX
	VMOVUPS (AX), Y0   // re
	VMOVUPS 32(AX), Y1 // im
	VMOVUPS 64(AX), Y2 // squares

row:
	VCVTDQ2PS    (SI), Y3
	VBROADCASTSS (DI), Y4
	VBROADCASTSS 4(DI), Y5
	VMULPS       Y3, Y4, Y4
	VMULPS       Y3, Y5, Y5
	VMULPS       Y3, Y3, Y3
	VADDPS       Y4, Y0, Y0
	VADDPS       Y5, Y1, Y1
	VADDPS       Y3, Y2, Y2
	LEAQ         (SI)(DX*4), SI
	ADDQ         $8, DI
	DECQ         CX
	JNZ          row

	VMOVUPS Y0, (AX)
	VMOVUPS Y1, 32(AX)
	VMOVUPS Y2, 64(AX)
	VZEROUPPER
	RET

#define JOIN(at) \
	VMOVUPS at(SI), Y0           \
	VADDPS  (at+96)(SI), Y0, Y0  \
	VADDPS  (at+192)(SI), Y0, Y0 \
	VADDPS  (at+288)(SI), Y0, Y0 \
	VMOVUPS Y0, at(AX)

// func joinAVX2(sums *Sums, blocks *[4]Sums)
TEXT ·joinAVX2(SB), NOSPLIT, $0-16
	MOVQ sums+0(FP), AX
	MOVQ blocks+8(FP), SI
	JOIN(0)
	JOIN(32)
	JOIN(64)
	VZEROUPPER
	RET
