//go:build amd64 || arm64

package table

import "unsafe"

// prefetch asks for at least one cache line from p on, without waiting.
//
//go:noescape
func prefetch(p unsafe.Pointer, lines int)
