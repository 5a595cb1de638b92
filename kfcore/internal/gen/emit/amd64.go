package emit

import (
	"fmt"

	"github.com/trackline/trackline/kfcore/internal/gen/sym"
)

// x86 writes AVX2 or AVX-512. Masks are whole vectors in both, so that there is
// one kind of register to allocate.
type x86 struct {
	text
	*program
	wide bool // AVX-512
}

// The general registers: one for each argument, then CX for the tiles left, DX
// for the half of a tile, BX for the spills and AX for the constants.
var x86Args = []string{"SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13"}

func writeX86(w *text, p *program, wide bool) {
	m := &x86{program: p, wide: wide}
	name, registers := "AVX2", 16
	if wide {
		name, registers = "AVX512", 32
	}
	frame := 0
	if slots := allocate(m, registers, p); slots > 0 {
		frame = slots*m.bytes() + vectorBytes
	}

	w.line("// %s equals %s.", p.symbol(name), p.symbol("Go"))
	w.line("TEXT ·%s(SB), 0, $%d-%d", p.symbol(name), frame, p.argBytes())
	for i, a := range p.Args {
		w.line("\tMOVQ %s+%d(FP), %s", a.Name, 8*i, x86Args[i])
	}
	w.line("\tMOVQ n+%d(FP), CX", 8*len(p.Args))
	if frame > 0 {
		w.line("\tLEAQ %d(SP), BX\n\tANDQ $-%d, BX", vectorBytes-1, vectorBytes)
	}
	if len(p.constants) > 0 {
		w.line("\tLEAQ %s<>(SB), AX", p.symbol("Constants"))
	}
	w.line("tile:")
	if wide {
		w.WriteString(m.String())
		advanceX86(w, p, 0)
	} else {
		w.line("\tMOVQ $2, DX\nhalf:")
		w.WriteString(m.String())
		for i, a := range p.Args {
			if !a.Layout.Uniform {
				w.line("\tADDQ $%d, %s", m.bytes(), x86Args[i])
			}
		}
		w.line("\tDECQ DX\n\tJNZ half")
		advanceX86(w, p, vectorBytes)
	}
	w.line("\tDECQ CX\n\tJNZ tile\n\tVZEROUPPER\n\tRET\n")
}

// advanceX86 moves each tile pointer, which is already done bytes in, to the next tile.
func advanceX86(w *text, p *program, done int) {
	for i, a := range p.Args {
		if !a.Layout.Uniform {
			w.line("\tADDQ $%d, %s", a.Layout.Size()*vectorBytes-done, x86Args[i])
		}
	}
}

func (m *x86) bytes() int {
	if m.wide {
		return 64
	}
	return 32
}

func (m *x86) reg(r int) string {
	if m.wide {
		return fmt.Sprintf("Z%d", r)
	}
	return fmt.Sprintf("Y%d", r)
}

// op writes an instruction on registers. The first is the destination, as in
// Intel's manuals; Go's assembler wants them the other way round.
func (m *x86) op(name string, regs ...int) {
	m.WriteString("\t" + name)
	for i := len(regs) - 1; i > 0; i-- {
		m.WriteString(" " + m.reg(regs[i]) + ",")
	}
	m.line(" %s", m.reg(regs[0]))
}

func (m *x86) address(p place) string {
	switch p.space {
	case inTile:
		return fmt.Sprintf("%d(%s)", p.index*vectorBytes, x86Args[p.arg])
	case inUniform:
		return fmt.Sprintf("%d(%s)", p.index*8, x86Args[p.arg])
	case inTable:
		return fmt.Sprintf("%d(AX)", p.index*8)
	default:
		return fmt.Sprintf("%d(BX)", p.index*m.bytes())
	}
}

func (m *x86) load(reg int, from place) {
	if from.space == inUniform || from.space == inTable {
		m.line("\tVBROADCASTSD %s, %s", m.address(from), m.reg(reg))
		return
	}
	m.line("\tVMOVUPD %s, %s", m.address(from), m.reg(reg))
	if from.space == inTile && m.Ahead > 0 {
		from.index += m.Ahead * m.Args[from.arg].Layout.Size()
		m.line("\tPREFETCHT0 %s", m.address(from))
	}
}

func (m *x86) store(reg int, to place) { m.line("\tVMOVUPD %s, %s", m.reg(reg), m.address(to)) }

var x86Plain = map[sym.Op]string{
	sym.OpAdd: "VADDPD", sym.OpSub: "VSUBPD", sym.OpMul: "VMULPD", sym.OpDiv: "VDIVPD", sym.OpSqrt: "VSQRTPD",
	sym.OpAnd: "VANDPD", sym.OpOr: "VORPD", sym.OpXor: "VXORPD",
}

func (m *x86) compute(in sym.Instr, dst int, src []int) {
	switch in.Op {
	case sym.OpMulAdd:
		m.fused("VFMADD", dst, src)
	case sym.OpMulSub:
		m.fused("VFNMADD", dst, src)
	case sym.OpLess:
		m.compare(0x11, dst, src)
	case sym.OpLessEq:
		m.compare(0x12, dst, src)
	case sym.OpSelect:
		m.blend(dst, src[0], src[1], src[2])
	case sym.OpShiftLeft:
		m.op(fmt.Sprintf("VPSLLQ $%d,", in.Bits), dst, src[0])
	case sym.OpShiftRight:
		m.op(fmt.Sprintf("VPSRLQ $%d,", in.Bits), dst, src[0])
	default:
		m.op(x86Plain[in.Op], append([]int{dst}, src...)...)
	}
}

func (m *x86) fused(name string, dst int, src []int) {
	a, b, c := src[0], src[1], src[2]
	switch dst {
	case c:
		m.op(name+"231PD", dst, a, b)
	case a:
		m.op(name+"213PD", dst, b, c)
	case b:
		m.op(name+"213PD", dst, a, c)
	default:
		m.op("VMOVAPD", dst, c)
		m.op(name+"231PD", dst, a, b)
	}
}

func (m *x86) compare(predicate int, dst int, src []int) {
	if !m.wide {
		m.op(fmt.Sprintf("VCMPPD $%#x,", predicate), dst, src[0], src[1])
		return
	}
	m.line("\tVCMPPD $%#x, %s, %s, K1", predicate, m.reg(src[1]), m.reg(src[0]))
	m.line("\tVPMOVM2Q K1, %s", m.reg(dst))
}

// blend selects. The constants of VPTERNLOGQ are the truth table of "if mask
// then yes else no" for each order of its operands.
func (m *x86) blend(dst, mask, yes, no int) {
	switch {
	case !m.wide:
		m.op("VBLENDVPD", dst, no, yes, mask)
	case dst == yes:
		m.op("VPTERNLOGQ $0xe2,", dst, mask, no)
	case dst == no:
		m.op("VPTERNLOGQ $0xb8,", dst, mask, yes)
	default:
		if dst != mask {
			m.op("VMOVAPD", dst, mask)
		}
		m.op("VPTERNLOGQ $0xca,", dst, yes, no)
	}
}
