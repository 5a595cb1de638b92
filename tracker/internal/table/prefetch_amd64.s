#include "textflag.h"

TEXT ·prefetch(SB), NOSPLIT, $0-32
	MOVQ addresses_base+0(FP), AX
	MOVQ addresses_len+8(FP), CX
	MOVQ offset+24(FP), DX
	JMP  test

next:
	MOVQ       (AX), BX
	PREFETCHT0 (BX)(DX*1)
	ADDQ       $8, AX

test:
	DECQ CX
	JGE  next
	RET
