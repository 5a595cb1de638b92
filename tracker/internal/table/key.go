package table

import (
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// A Key is a name made ready for the look-ups of one table.
type Key struct {
	// words is how a header with this name begins, if the name fits there. Else it
	// is how none does.
	words  [2]uint64
	hash   uint32
	likely Slot // as Prefetch found it
}

func (k *Key) begins(h *header) bool {
	words := (*[2]uint64)(unsafe.Pointer(h))
	return k.words[0] == words[0] && k.words[1] == words[1]
}

// seeds are drawn afresh for each table, so that no sender can choose names that
// collide. They decide where index entries lie, and nothing that can be seen.
type seeds struct {
	short [3]uint64
	long  maphash.Seed
}

func newSeeds() seeds {
	s := seeds{long: maphash.MakeSeed()}
	for i := range s.short {
		s.short[i] = maphash.Comparable(s.long, i) | 1
	}
	return s
}

// SetKey sets k to the key of a name.
func (t *Table) SetKey(k *Key, name string) {
	var low, high uint64
	k.likely = None
	switch n := len(name); {
	case n > len(header{}.name):
		k.words[0], k.words[1], k.hash = ^low, 0, uint32(maphash.String(t.seeds.long, name))
		return
	case n >= 8: // two loads, which may overlap
		low, high = binary.LittleEndian.Uint64([]byte(name[:8])), binary.LittleEndian.Uint64([]byte(name[n-8:]))>>(8*(16-n))
	default:
		for i := range n {
			low |= uint64(name[i]) << (8 * i)
		}
	}
	high |= uint64(len(name)) << 56
	if cpu.IsBigEndian {
		low, high = bits.ReverseBytes64(low), bits.ReverseBytes64(high)
	}
	a, b := bits.Mul64(low^t.seeds.short[0], high^t.seeds.short[1])
	a, b = bits.Mul64(a^b, t.seeds.short[2])
	k.words[0], k.words[1], k.hash = low, high, uint32(a^b)
}

func (t *Table) hash(name string) uint32 {
	var k Key
	t.SetKey(&k, name)
	return k.hash
}
