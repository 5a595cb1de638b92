package emit

import (
	"fmt"
	"math"
	"strconv"

	"github.com/trackline/trackline/kfcore/internal/gen/sym"
)

// The conversion in a product stops the compiler from fusing it where the
// vector code does not.
var twinOps = map[sym.Op]string{
	sym.OpAdd: "%s + %s", sym.OpSub: "%s - %s", sym.OpMul: "float64(%s * %s)", sym.OpDiv: "%s / %s",
	sym.OpSqrt: "math.Sqrt(%s)", sym.OpMulAdd: "math.FMA(%s, %s, %s)", sym.OpMulSub: "math.FMA(-%s, %s, %s)",
	sym.OpAnd: "and(%s, %s)", sym.OpOr: "or(%s, %s)", sym.OpXor: "xor(%s, %s)",
	sym.OpLess: "mask(%s < %s)", sym.OpLessEq: "mask(%s <= %s)", sym.OpSelect: "choose(%s, %s, %s)",
	sym.OpShiftLeft: "math.Float64frombits(math.Float64bits(%s) << %d)", sym.OpShiftRight: "math.Float64frombits(math.Float64bits(%s) >> %d)",
}

// twinHelpers are the operations on bits, which Go lacks for floats.
const twinHelpers = `
func and(a, b float64) float64 { return math.Float64frombits(math.Float64bits(a) & math.Float64bits(b)) }

func or(a, b float64) float64 { return math.Float64frombits(math.Float64bits(a) | math.Float64bits(b)) }

func xor(a, b float64) float64 { return math.Float64frombits(math.Float64bits(a) ^ math.Float64bits(b)) }

func mask(set bool) float64 {
	if set {
		return math.Float64frombits(math.MaxUint64)
	}
	return 0
}

func choose(mask, yes, no float64) float64 {
	if math.Float64bits(mask) != 0 {
		return yes
	}
	return no
}
`

// writeTwin writes the kernel in plain Go, a lane at a time.
func writeTwin(w *text, p *program, pkg string) {
	w.line("func %s(%s) {", p.symbol("Go"), parameters(p, pkg, "[]"))
	w.line("for i := range %s {", p.Args[0].Name)
	used := map[int]bool{}
	for _, in := range p.list {
		if in.Op == sym.OpLoad || in.Op == sym.OpStore {
			used[in.Slot.Arg] = true
		}
	}
	for i, a := range p.Args {
		if !a.Layout.Uniform && used[i] {
			w.line("%[1]s := &%[1]s[i]", a.Name)
		}
	}
	w.line("for lane := range %d {", lanes)
	for i, in := range p.list { // before any store
		if in.Op == sym.OpLoad {
			w.line("v%d := %s", i, selector(p, in.Slot))
		}
	}
	for i, in := range p.list {
		var args []any
		for _, v := range in.Args {
			args = append(args, fmt.Sprintf("v%d", v))
		}
		switch in.Op {
		case sym.OpLoad:
		case sym.OpConst:
			w.line("v%d := %s", i, literal(in.Bits))
		case sym.OpStore:
			w.line("%s = %s", selector(p, in.Slot), args[0])
		case sym.OpShiftLeft, sym.OpShiftRight:
			w.line("v%d := %s", i, fmt.Sprintf(twinOps[in.Op], args[0], in.Bits))
		default:
			w.line("v%d := %s", i, fmt.Sprintf(twinOps[in.Op], args...))
		}
	}
	w.line("}\n}\n}\n")
}

func selector(p *program, s sym.Slot) string {
	a := p.Args[s.Arg]
	if a.Layout.Uniform {
		return a.Name + "." + a.Layout.Path(s.Offset)
	}
	return a.Name + "." + a.Layout.Path(s.Offset) + "[lane]"
}

func literal(bits uint64) string {
	c := math.Float64frombits(bits)
	if bits != 0 && !(math.Abs(c) >= 1e-300 && math.Abs(c) <= math.MaxFloat64) {
		return fmt.Sprintf("math.Float64frombits(%#x)", bits)
	}
	return "float64(" + strconv.FormatFloat(c, 'g', -1, 64) + ")"
}
