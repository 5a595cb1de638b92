package emit

import (
	"fmt"

	"github.com/trackline/trackline/kfcore/internal/gen/sym"
)

// neon writes Advanced SIMD, two lanes at a time. Go's assembler lacks most of
// its floating-point instructions, so those are written as words.
type neon struct{ text }

// The general registers: R0 on for the arguments, R10 for the tiles left, R11
// for the quarter of a tile, R12 for the spills, R13 for the constants, and R14
// for the address of a broadcast.
const (
	neonBytes   = 16
	neonScratch = 31 // a vector register that is never allocated
)

func writeNEON(w *text, p *program) {
	m := &neon{}
	frame := (allocate(m, neonScratch, p) + 1) * neonBytes
	w.line("// %s equals %s.", p.symbol("NEON"), p.symbol("Go"))
	w.line("TEXT ·%s(SB), 0, $%d-%d", p.symbol("NEON"), frame, p.argBytes())
	for i, a := range p.Args {
		w.line("\tMOVD %s+%d(FP), R%d", a.Name, 8*i, i)
	}
	w.line("\tMOVD n+%d(FP), R10", 8*len(p.Args))
	w.line("\tADD $%d, RSP, R12", neonBytes) // past the saved link register
	if len(p.constants) > 0 {
		w.line("\tMOVD $%s<>(SB), R13", p.symbol("Constants"))
	}
	advance := func(bytes func(l *sym.Layout) int) {
		for i, a := range p.Args {
			if !a.Layout.Uniform {
				w.line("\tADD $%d, R%d", bytes(a.Layout), i)
			}
		}
	}
	w.line("tile:\n\tMOVD $%d, R11\nquarter:", vectorBytes/neonBytes)
	w.WriteString(m.String())
	advance(func(*sym.Layout) int { return neonBytes })
	w.line("\tSUBS $1, R11\n\tBNE quarter")
	advance(func(l *sym.Layout) int { return (l.Size() - 1) * vectorBytes })
	w.line("\tSUBS $1, R10\n\tBNE tile\n\tRET\n")
}

func neonAddress(p place) string {
	if p.space == onStack {
		return fmt.Sprintf("%d(R12)", p.index*neonBytes)
	}
	return fmt.Sprintf("%d(R%d)", p.index*vectorBytes, p.arg)
}

func (m *neon) load(reg int, from place) {
	switch from.space {
	case inTable:
		m.line("\tADD $%d, R13, R14\n\tVLD1R (R14), [V%d.D2]", from.index*8, reg)
	case inUniform:
		m.line("\tADD $%d, R%d, R14\n\tVLD1R (R14), [V%d.D2]", from.index*8, from.arg, reg)
	default:
		m.line("\tFMOVQ %s, F%d", neonAddress(from), reg)
	}
}

func (m *neon) store(reg int, to place) { m.line("\tFMOVQ F%d, %s", reg, neonAddress(to)) }

// A neonOp is an instruction's name and its encoding with all registers zero.
type neonOp struct {
	name string
	word uint32
}

var neonOps = map[sym.Op]neonOp{
	sym.OpAdd: {"fadd", 0x4e60d400}, sym.OpSub: {"fsub", 0x4ee0d400},
	sym.OpMul: {"fmul", 0x6e60dc00}, sym.OpDiv: {"fdiv", 0x6e60fc00}, sym.OpSqrt: {"fsqrt", 0x6ee1f800},
	sym.OpMulAdd: {"fmla", 0x4e60cc00}, sym.OpMulSub: {"fmls", 0x4ee0cc00},
	sym.OpAnd: {"and", 0x4e201c00}, sym.OpOr: {"orr", 0x4ea01c00}, sym.OpXor: {"eor", 0x6e201c00},
	sym.OpLess: {"fcmgt", 0x6ee0e400}, sym.OpLessEq: {"fcmge", 0x6e60e400},
	sym.OpSelect: {"bsl", 0x6e601c00},
}

func (m *neon) word(op sym.Op, dst int, src ...int) {
	word, comment := neonOps[op].word|uint32(dst), fmt.Sprintf("%s v%d", neonOps[op].name, dst)
	for i, r := range src {
		word |= uint32(r) << (5 + 11*i)
		comment += fmt.Sprintf(", v%d", r)
	}
	m.line("\tWORD $%#08x // %s", word, comment)
}

func (m *neon) move(dst, src int) {
	if dst != src {
		m.line("\tVMOV V%d.B16, V%d.B16", src, dst)
	}
}

func (m *neon) compute(in sym.Instr, dst int, src []int) {
	switch in.Op {
	case sym.OpMulAdd, sym.OpMulSub:
		m.inPlace(in.Op, dst, src[2], src[0], src[1])
	case sym.OpSelect:
		m.inPlace(in.Op, dst, src[0], src[1], src[2])
	case sym.OpLess, sym.OpLessEq:
		m.word(in.Op, dst, src[1], src[0])
	case sym.OpShiftLeft:
		m.line("\tVSHL $%d, V%d.D2, V%d.D2", in.Bits, src[0], dst)
	case sym.OpShiftRight:
		m.line("\tVUSHR $%d, V%d.D2, V%d.D2", in.Bits, src[0], dst)
	default:
		m.word(in.Op, dst, src...)
	}
}

// inPlace writes an instruction that overwrites its operand first.
func (m *neon) inPlace(op sym.Op, dst, first, a, b int) {
	work := dst
	if dst != first && (dst == a || dst == b) {
		work = neonScratch
	}
	m.move(work, first)
	m.word(op, work, a, b)
	m.move(dst, work)
}
