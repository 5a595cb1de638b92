//go:build amd64 || arm64

package table

// prefetch asks for the cache line at each address plus offset, without waiting.
//
//go:noescape
func prefetch(addresses []uintptr, offset int)
