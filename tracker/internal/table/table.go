// Package table stores one row of numbers and a label for each of many names.
//
// It is built to be read at random with millions of rows: a row is a run of whole
// cache lines that begins with its name, look-ups can be prefetched in
// batches, and nothing large holds a pointer for the collector to scan.
package table

import (
	"encoding/binary"
	"iter"
	"unsafe"
)

// A Slot is the number of a row. It is used again once its row is removed.
type Slot int32

// None is the slot of a name that has no row.
const None Slot = -1

// MaxText is the longest name or label, in bytes.
const MaxText = 255

// A header begins each row.
type header struct {
	// name holds the name itself, padded with zeros, if it fits, and else its place in the arena.
	name   [15]byte
	length uint8 // of the name; zero in a free row
	label  ref
	// generation changes when the row is removed, so that old mentions of it can be told.
	generation uint32
}

const (
	headerWords = int(unsafe.Sizeof(header{}) / 8)
	lineWords   = 8
	pageRows    = 256
	cachedWords = 4 << 10 // a table this small is taken to be in the cache
)

// A Table maps names to rows. Its methods do not check that a slot is in use.
type Table struct {
	stride int        // words in a row, with its header
	pages  []*float64 // the first word of each run of pageRows rows
	spare  []float64  // allocated, and not yet cut into pages
	used   Slot       // rows ever handed out
	free   []Slot
	index  index
	texts  arena
	seeds  seeds
	wanted []uintptr // scratch for Prefetch
}

// New returns an empty table whose rows hold at least this many numbers.
func New(words int) *Table {
	return &Table{stride: (headerWords + words + lineWords - 1) / lineWords * lineWords, index: newIndex(16), seeds: newSeeds()}
}

// Len returns the number of rows.
func (t *Table) Len() int { return t.index.count }

func (t *Table) header(s Slot) *header {
	return (*header)(unsafe.Add(unsafe.Pointer(t.pages[uint32(s)/pageRows]), int(uint32(s)%pageRows)*t.stride*8))
}

// Row returns the numbers of a row. They stay in place until it is removed.
func (t *Table) Row(s Slot) []float64 {
	return unsafe.Slice((*float64)(unsafe.Add(unsafe.Pointer(t.header(s)), 8*headerWords)), t.stride-headerWords)
}

// Prefetch starts to load the first words of the rows that most likely have these
// keys. With many rows each look-up misses the caches and the page tables twice,
// which takes longer than all that is then done with the row. A processor overlaps
// such misses only if they come close together, so each stage is one tight loop.
func (t *Table) Prefetch(keys []Key, words int) {
	if t.Len()*t.stride < cachedWords {
		return
	}
	at := t.wanted[:0]
	for i := range keys {
		hash := keys[i].hash
		at = append(at, uintptr(unsafe.Pointer(&t.index.entries[t.index.home(hash)])))
	}
	prefetch(at, 0)
	at = at[:0]
	for i := range keys {
		hash := keys[i].hash
		if s, _ := t.index.next(hash, t.index.home(hash)); s != None {
			keys[i].likely = s
			at = append(at, uintptr(unsafe.Pointer(t.header(s))))
		}
	}
	for word := 0; word < headerWords+words; word += lineWords {
		prefetch(at, 8*word)
	}
	t.wanted = at
}

// Find returns the slot of a name, whose key is k, or [None].
func (t *Table) Find(name string, k *Key) Slot {
	if k.likely != None && k.begins(t.header(k.likely)) {
		return k.likely
	}
	for at := t.index.home(k.hash); ; {
		var s Slot
		if s, at = t.index.next(k.hash, at); s == None {
			return None
		}
		if h := t.header(s); k.begins(h) || len(name) > len(h.name) && t.name(h) == name {
			return s
		}
	}
}

// name returns a row's name. A short one is not a copy: it changes with the row.
func (t *Table) name(h *header) string {
	if int(h.length) > len(h.name) {
		return t.texts.get(h.longName())
	}
	return unsafe.String(&h.name[0], h.length)
}

func (h *header) longName() ref { return ref(binary.LittleEndian.Uint32(h.name[:])) }

func (h *header) setLongName(r ref) { binary.LittleEndian.PutUint32(h.name[:], uint32(r)) }

// AppendName appends a row's name to b.
func (t *Table) AppendName(b []byte, s Slot) []byte { return append(b, t.name(t.header(s))...) }

// Label returns a row's label. The string never changes.
func (t *Table) Label(s Slot) string { return t.texts.get(t.header(s).label) }

// SetLabel gives a row a copy of label.
func (t *Table) SetLabel(s Slot, label string) {
	if h := t.header(s); t.texts.get(h.label) != label {
		t.texts.drop(h.label)
		h.label = t.texts.add(label)
		t.tidy()
	}
}

// Generation returns a number that changes when the row is removed or renewed.
func (t *Table) Generation(s Slot) uint32 { return t.header(s).generation }

// Renew changes a row's generation.
func (t *Table) Renew(s Slot) { t.header(s).generation++ }

// Add returns a new row of zeros for a name that is not empty and has no row.
func (t *Table) Add(name string) Slot {
	s := t.take()
	h := t.header(s)
	if h.length = uint8(len(name)); len(name) > len(h.name) {
		h.setLongName(t.texts.add(name))
	} else {
		copy(h.name[:], name)
	}
	clear(t.Row(s))
	t.index.add(t.hash(name), s)
	return s
}

func (t *Table) take() Slot {
	if n := len(t.free); n > 0 {
		s := t.free[n-1]
		t.free = t.free[:n-1]
		return s
	}
	if int(t.used) == len(t.pages)*pageRows {
		t.addPage()
	}
	t.used++
	return t.used - 1
}

// addPage allocates in runs that grow with the table, to at most an eighth of it
// or 16 MiB: little is spare, and a large table lies on huge pages.
func (t *Table) addPage() {
	words := pageRows * t.stride
	if len(t.spare) == 0 {
		t.spare = make([]float64, words*max(1, min(len(t.pages)/8, 2<<20/words)))
		preferHugePages(t.spare)
	}
	t.pages, t.spare = append(t.pages, &t.spare[0]), t.spare[words:]
}

// Remove frees a row.
func (t *Table) Remove(s Slot) {
	h := t.header(s)
	t.index.remove(t.hash(t.name(h)), s)
	if int(h.length) > len(h.name) {
		t.texts.drop(h.longName())
	}
	t.texts.drop(h.label)
	*h = header{generation: h.generation + 1}
	t.free = append(t.free, s)
	t.tidy()
}

// Slots yields every row's slot. Rows may be removed meanwhile.
func (t *Table) Slots() iter.Seq[Slot] {
	return func(yield func(Slot) bool) {
		for s := range t.used {
			if t.header(s).length > 0 && !yield(s) {
				return
			}
		}
	}
}

// tidy copies the texts in use to a new arena once that would pay for the walk.
func (t *Table) tidy() {
	if t.texts.dropped < t.texts.kept+chunkBytes+8*int(t.used) {
		return
	}
	old := t.texts
	t.texts = arena{}
	for s := range t.Slots() {
		h := t.header(s)
		if int(h.length) > len(h.name) {
			h.setLongName(t.texts.add(old.get(h.longName())))
		}
		h.label = t.texts.add(old.get(h.label))
	}
}
