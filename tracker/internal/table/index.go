package table

// An index finds slots by hash, with linear probing. An entry is the hash in its
// high half and the slot plus one in its low half, or zero.
type index struct {
	entries []uint64 // a power of two, at most five eighths full
	count   int
}

func newIndex(size int) index {
	entries := make([]uint64, size)
	preferHugePages(entries)
	return index{entries: entries}
}

func (x *index) home(hash uint32) int { return int(hash) & (len(x.entries) - 1) }

func (x *index) after(at int) int { return (at + 1) & (len(x.entries) - 1) }

// next returns the first slot with this hash from position at on, and where to go on from.
func (x *index) next(hash uint32, at int) (Slot, int) {
	for {
		e := x.entries[at]
		if at = x.after(at); e == 0 || uint32(e>>32) == hash {
			return Slot(uint32(e)) - 1, at
		}
	}
}

func entry(hash uint32, s Slot) uint64 { return uint64(hash)<<32 | uint64(s+1) }

func (x *index) add(hash uint32, s Slot) {
	if 8*x.count >= 5*len(x.entries) {
		old := x.entries
		*x = newIndex(2 * len(old))
		for _, e := range old {
			if e != 0 {
				x.place(e)
			}
		}
	}
	x.place(entry(hash, s))
}

func (x *index) place(e uint64) {
	at := x.home(uint32(e >> 32))
	for x.entries[at] != 0 {
		at = x.after(at)
	}
	x.entries[at] = e
	x.count++
}

// remove closes the gap by moving later entries back, so that none is left as a marker.
func (x *index) remove(hash uint32, s Slot) {
	gap, mask := x.home(hash), len(x.entries)-1
	for x.entries[gap] != entry(hash, s) {
		gap = x.after(gap)
	}
	for at := x.after(gap); x.entries[at] != 0; at = x.after(at) {
		if (at-x.home(uint32(x.entries[at]>>32)))&mask >= (at-gap)&mask {
			x.entries[gap], gap = x.entries[at], at
		}
	}
	x.entries[gap] = 0
	x.count--
}
