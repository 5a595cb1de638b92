package table

import "unsafe"

const chunkBytes = 16 << 10

// A ref is one more than the place of a text in an arena. Zero is the empty text.
type ref uint32

// An arena holds texts, each behind a byte of length. Its bytes are written once
// and never again, so the strings that it hands out need no copy.
type arena struct {
	chunks        [][]byte
	kept, dropped int // bytes
}

func (a *arena) add(text string) ref {
	if text == "" {
		return 0
	}
	last := len(a.chunks) - 1
	if last < 0 || len(a.chunks[last])+1+len(text) > chunkBytes {
		a.chunks = append(a.chunks, make([]byte, 0, chunkBytes))
		last++
	}
	r := ref(last*chunkBytes + len(a.chunks[last]) + 1)
	a.chunks[last] = append(append(a.chunks[last], byte(len(text))), text...)
	a.kept += 1 + len(text)
	return r
}

func (a *arena) get(r ref) string {
	if r == 0 {
		return ""
	}
	b := a.chunks[(r-1)/chunkBytes][(r-1)%chunkBytes:]
	return unsafe.String(&b[1], b[0])
}

func (a *arena) drop(r ref) {
	if r != 0 {
		n := 1 + len(a.get(r))
		a.kept, a.dropped = a.kept-n, a.dropped+n
	}
}
