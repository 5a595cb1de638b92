package sym

// An Instr is one operation of a compiled kernel. Its result is known by its
// index in the list.
type Instr struct {
	Op   Op
	Args []int
	Bits uint64 // of a constant; or the length of a shift
	Slot Slot   // of a load or store
}

// Compile returns the kernel's operations in order, with repeated ones shared,
// unused ones left out and products fused into their sums. A load gives its
// slot's value from before any store, even if it is listed after one.
func (k *Kernel) Compile() []Instr {
	n := numbering{seen: map[*node]int{}, index: map[instrKey]int{}}
	for _, s := range k.stores {
		if v := s.args[0]; v.op != OpLoad || v.slot != s.slot {
			n.visit(s)
		}
	}
	fuse(n.list)
	return prune(n.list)
}

type instrKey struct {
	op   Op
	args [3]int
	bits uint64
	slot Slot
}

// numbering gives equal computations one index.
type numbering struct {
	list  []Instr
	seen  map[*node]int
	index map[instrKey]int
}

func (n *numbering) visit(v *node) int {
	if i, ok := n.seen[v]; ok {
		return i
	}
	key := instrKey{op: v.op, bits: v.bits, slot: v.slot}
	for i, a := range v.args {
		key.args[i] = n.visit(a)
	}
	if (v.op == OpAdd || v.op == OpMul) && key.args[0] > key.args[1] {
		key.args[0], key.args[1] = key.args[1], key.args[0]
	}
	i, ok := n.index[key]
	if !ok {
		i = len(n.list)
		n.index[key] = i
		n.list = append(n.list, Instr{v.op, key.args[:len(v.args)], v.bits, v.slot})
	}
	n.seen[v] = i
	return i
}

func countUses(list []Instr) []int {
	uses := make([]int, len(list))
	for _, in := range list {
		for _, a := range in.Args {
			uses[a]++
		}
	}
	return uses
}

// fuse folds each product that is used only in one sum or difference into it.
func fuse(list []Instr) {
	uses := countUses(list)
	fusable := func(i int) bool { return list[i].Op == OpMul && uses[i] == 1 }
	for i, in := range list {
		if in.Op != OpAdd && in.Op != OpSub {
			continue
		}
		rest, product := in.Args[0], in.Args[1]
		if in.Op == OpAdd && !fusable(product) {
			rest, product = product, rest
		}
		if !fusable(product) {
			continue
		}
		op := OpMulAdd
		if in.Op == OpSub {
			op = OpMulSub
		}
		list[i] = Instr{Op: op, Args: []int{list[product].Args[0], list[product].Args[1], rest}}
	}
}

// prune drops the products that fuse left unused.
func prune(list []Instr) []Instr {
	uses := countUses(list)
	moved := make([]int, len(list))
	var kept []Instr
	for i, in := range list {
		if uses[i] == 0 && in.Op != OpStore {
			continue
		}
		for j, a := range in.Args {
			in.Args[j] = moved[a]
		}
		moved[i] = len(kept)
		kept = append(kept, in)
	}
	return kept
}
