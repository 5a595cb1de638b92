#include "textflag.h"

// TRANSPOSE turns the 4 by 4 block whose rows are at a, b, c, d (first halves) and
// a2, b2, c2, d2 (second halves) into its columns, at w, x, y, z.
#define TRANSPOSE(a, b, c, d, a2, b2, c2, d2, w, x, y, z) \
	VMOVUPD     a, X0            \
	VMOVUPD     b, X1            \
	VMOVUPD     a2, X2           \
	VMOVUPD     b2, X3           \
	VINSERTF128 $1, c, Y0, Y0    \
	VINSERTF128 $1, d, Y1, Y1    \
	VINSERTF128 $1, c2, Y2, Y2   \
	VINSERTF128 $1, d2, Y3, Y3   \
	VUNPCKLPD   Y1, Y0, Y4       \
	VUNPCKHPD   Y1, Y0, Y5       \
	VUNPCKLPD   Y3, Y2, Y6       \
	VUNPCKHPD   Y3, Y2, Y7       \
	VMOVUPD     Y4, w            \
	VMOVUPD     Y5, x            \
	VMOVUPD     Y6, y            \
	VMOVUPD     Y7, z

// LANES loads the rows at AX into R8 to R13, BX and DX.
#define LANES \
	MOVQ 0(AX), R8   \
	MOVQ 8(AX), R9   \
	MOVQ 16(AX), R10 \
	MOVQ 24(AX), R11 \
	MOVQ 32(AX), R12 \
	MOVQ 40(AX), R13 \
	MOVQ 48(AX), BX  \
	MOVQ 56(AX), DX

// In both routines AX is the block's byte offset in a row, CX that of the last
// block, and DI the block's first column.

// gatherAVX2 equals gatherPlain.
TEXT ·gatherAVX2(SB), NOSPLIT, $0-24
	MOVQ columns+0(FP), SI
	MOVQ n+8(FP), CX
	MOVQ rows+16(FP), AX
	LANES
	LEAQ -32(CX*8), CX
	XORQ AX, AX

block:
	CMPQ    AX, CX
	CMOVQGT CX, AX
	LEAQ    (SI)(AX*8), DI
	TRANSPOSE((R8)(AX*1), (R9)(AX*1), (R10)(AX*1), (R11)(AX*1), 16(R8)(AX*1), 16(R9)(AX*1), 16(R10)(AX*1), 16(R11)(AX*1), 0(DI), 64(DI), 128(DI), 192(DI))
	TRANSPOSE((R12)(AX*1), (R13)(AX*1), (BX)(AX*1), (DX)(AX*1), 16(R12)(AX*1), 16(R13)(AX*1), 16(BX)(AX*1), 16(DX)(AX*1), 32(DI), 96(DI), 160(DI), 224(DI))
	CMPQ    AX, CX
	LEAQ    32(AX), AX
	JLT     block
	VZEROUPPER
	RET

// scatterAVX2 equals scatterPlain.
TEXT ·scatterAVX2(SB), NOSPLIT, $0-24
	MOVQ columns+0(FP), SI
	MOVQ n+8(FP), CX
	MOVQ rows+16(FP), AX
	LANES
	LEAQ -32(CX*8), CX
	XORQ AX, AX

block:
	CMPQ    AX, CX
	CMOVQGT CX, AX
	LEAQ    (SI)(AX*8), DI
	TRANSPOSE(0(DI), 64(DI), 128(DI), 192(DI), 16(DI), 80(DI), 144(DI), 208(DI), (R8)(AX*1), (R9)(AX*1), (R10)(AX*1), (R11)(AX*1))
	TRANSPOSE(32(DI), 96(DI), 160(DI), 224(DI), 48(DI), 112(DI), 176(DI), 240(DI), (R12)(AX*1), (R13)(AX*1), (BX)(AX*1), (DX)(AX*1))
	CMPQ    AX, CX
	LEAQ    32(AX), AX
	JLT     block
	VZEROUPPER
	RET
