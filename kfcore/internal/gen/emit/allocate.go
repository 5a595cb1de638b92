package emit

import (
	"slices"

	"github.com/trackline/trackline/kfcore/internal/gen/sym"
)

// A space is a kind of memory that a vector register is loaded from.
type space uint8

const (
	nowhere space = iota
	inTile
	inUniform // one number, broadcast
	inTable   // the kernel's constants, broadcast
	onStack
)

// A place is where a value lies in memory.
type place struct {
	space space
	arg   int // inTile, inUniform
	index int // in values, not bytes
}

// A machine writes the instructions of one instruction set.
type machine interface {
	load(reg int, from place)
	store(reg int, to place)
	// compute puts the result of in on the registers src into dst. dst may be
	// any of src.
	compute(in sym.Instr, dst int, src []int)
}

// allocator assigns registers to a straight list of operations. When none is
// free it evicts the value whose next use is furthest off (Belady's rule).
// Inputs and constants are loaded again rather than spilled.
type allocator struct {
	m       machine
	list    []sym.Instr
	uses    [][]int // for each value, the operations that are yet to read it
	home    []place
	regOf   []int // -1 if the value is in no register
	holds   []int // for each register its value, or -1
	vacated []int // stack slots to use again
	slots   int
}

// allocate sends the kernel's body to m, and returns the stack slots that it needs.
func allocate(m machine, registers int, k *program) int {
	n := len(k.list)
	a := &allocator{m: m, list: k.list, uses: make([][]int, n), home: make([]place, n),
		regOf: slices.Repeat([]int{-1}, n), holds: slices.Repeat([]int{-1}, registers)}
	for i, in := range k.list {
		for _, v := range in.Args {
			a.uses[v] = append(a.uses[v], i)
		}
		if in.Op == sym.OpConst || in.Op == sym.OpLoad {
			a.home[i] = k.placeOf(in)
		}
	}
	for i, in := range k.list {
		switch in.Op {
		case sym.OpConst, sym.OpLoad: // loaded when first read
		case sym.OpStore:
			a.store(in, k.placeOf(in))
		default:
			a.compute(i, in)
		}
	}
	return a.slots
}

func (a *allocator) compute(i int, in sym.Instr) {
	src := a.operands(in)
	a.release(in)
	// Fused and selecting instructions overwrite an operand, so one that has just
	// died is the best destination: the addend or the mask first.
	order := slices.Clone(src)
	if in.Op != sym.OpSelect {
		slices.Reverse(order)
	}
	var dst int
	if j := slices.IndexFunc(order, func(r int) bool { return a.holds[r] < 0 }); j >= 0 {
		dst = order[j]
	} else {
		dst = a.take(src)
	}
	a.m.compute(in, dst, src)
	a.holds[dst], a.regOf[i] = i, dst
}

func (a *allocator) store(in sym.Instr, to place) {
	src := a.operands(in)
	for v := range a.home {
		if a.home[v] == to && len(a.uses[v]) > 0 { // the old value is still needed
			a.fetch(v, src)
			a.home[v] = place{}
		}
	}
	a.m.store(src[0], to)
	a.release(in)
	if v := in.Args[0]; a.home[v].space == nowhere {
		a.home[v] = to
	}
}

func (a *allocator) operands(in sym.Instr) []int {
	var pinned []int
	for _, v := range in.Args {
		pinned = append(pinned, a.regOf[v])
	}
	for j, v := range in.Args {
		pinned[j] = a.fetch(v, pinned)
	}
	return pinned
}

func (a *allocator) fetch(v int, pinned []int) int {
	if a.regOf[v] < 0 {
		r := a.take(pinned)
		a.m.load(r, a.home[v])
		a.holds[r], a.regOf[v] = v, r
	}
	return a.regOf[v]
}

// release frees what in was the last to read.
func (a *allocator) release(in sym.Instr) {
	for _, v := range in.Args {
		if a.uses[v] = a.uses[v][1:]; len(a.uses[v]) > 0 {
			continue
		}
		a.holds[a.regOf[v]], a.regOf[v] = -1, -1
		if a.home[v].space == onStack {
			a.vacated = append(a.vacated, a.home[v].index)
		}
	}
}

// take returns an empty register that is not pinned.
func (a *allocator) take(pinned []int) int {
	best := -1
	for r, v := range a.holds {
		switch {
		case slices.Contains(pinned, r):
		case v < 0:
			return r
		case best < 0 || a.uses[v][0] > a.uses[a.holds[best]][0]:
			best = r
		}
	}
	v := a.holds[best]
	if a.home[v].space == nowhere {
		a.home[v] = place{space: onStack, index: a.stackSlot()}
		a.m.store(best, a.home[v])
	}
	a.holds[best], a.regOf[v] = -1, -1
	return best
}

func (a *allocator) stackSlot() int {
	if n := len(a.vacated); n > 0 {
		slot := a.vacated[n-1]
		a.vacated = a.vacated[:n-1]
		return slot
	}
	a.slots++
	return a.slots - 1
}
