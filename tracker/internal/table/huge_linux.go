package table

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages asks for large pages under a table that is read at random, to
// spare a page walk on each access. It is advice, so a refusal changes nothing.
func preferHugePages[T uint64 | float64](words []T) {
	const hugePage = 2 << 20
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), 8*len(words))
	if len(bytes) < 2*hugePage {
		return
	}
	bytes = bytes[-uintptr(unsafe.Pointer(&bytes[0]))%uintptr(unix.Getpagesize()):]
	_ = unix.Madvise(bytes[:len(bytes)-len(bytes)%unix.Getpagesize()], unix.MADV_HUGEPAGE)
}
