package emit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/trackline/trackline/kfcore/internal/gen/sym"
)

// A tile holds each value as eight lanes of float64: one cache line.
const (
	lanes       = 8
	vectorBytes = 8 * lanes
)

// A program is a compiled kernel with its table of constants.
type program struct {
	*sym.Kernel
	list      []sym.Instr
	constants []uint64
}

func compile(k *sym.Kernel) *program {
	p := &program{Kernel: k, list: k.Compile()}
	for _, in := range p.list {
		if in.Op == sym.OpConst {
			p.constants = append(p.constants, in.Bits)
		}
	}
	return p
}

func (p *program) placeOf(in sym.Instr) place {
	switch {
	case in.Op == sym.OpConst:
		return place{space: inTable, index: slices.Index(p.constants, in.Bits)}
	case p.Args[in.Slot.Arg].Layout.Uniform:
		return place{inUniform, in.Slot.Arg, in.Slot.Offset}
	}
	return place{inTile, in.Slot.Arg, in.Slot.Offset}
}

// symbol returns the unexported name of one back end's function.
func (p *program) symbol(backend string) string {
	return strings.ToLower(p.Name[:1]) + p.Name[1:] + backend
}

// argBytes is the size of the arguments of an assembly routine: a pointer for
// each of the kernel's, and the number of tiles.
func (p *program) argBytes() int { return 8 * (len(p.Args) + 1) }

// table writes the kernel's constants as assembly data.
func (p *program) table(w *text) {
	for i, c := range p.constants {
		w.line("DATA %s<>+%d(SB)/8, $%#016x", p.symbol("Constants"), 8*i, c)
	}
	if n := len(p.constants); n > 0 {
		w.line("GLOBL %s<>(SB), RODATA|NOPTR, $%d\n", p.symbol("Constants"), 8*n)
	}
}

// text gathers the lines of a file.
type text struct{ strings.Builder }

func (t *text) line(format string, args ...any) { fmt.Fprintf(t, format+"\n", args...) }

// comment writes prose as a Go comment, wrapped.
func (t *text) comment(prose string) {
	line := "//"
	for word := range strings.FieldsSeq(prose) {
		if len(line)+len(word) > 80 {
			t.line("%s", line)
			line = "//"
		}
		line += " " + word
	}
	t.line("%s", line)
}
