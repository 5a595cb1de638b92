// Package tile is the batched Kalman core: eight tracks side by side in vector
// registers, as a struct of arrays.
//
// Use it to keep tracks in your own layout and step them at full speed. It
// checks nothing but lengths; kfcore.Batch is the same core with checks and
// one track at a time at its edges.
//
// Every back end (plain Go, AVX2, AVX-512, NEON) does the same operations in the
// same order, and gives the same bits. Lanes never affect each other, so unused
// ones may hold anything.
package tile

import "unsafe"

//go:generate go run ../internal/gen -root ../..

// Lanes is the number of tracks in a tile.
const Lanes = 8

// A Vec holds one number for each track of a tile.
type Vec = [Lanes]float64

// Make returns n zeroed tiles that begin on a cache line, which the kernels run
// fastest on. T must be made of [Vec] fields alone.
func Make[T any](n int) []T {
	if n == 0 {
		return nil
	}
	var tile T
	const line = unsafe.Sizeof(Vec{})
	words := make([]float64, n*int(unsafe.Sizeof(tile)/8)+Lanes)
	skip := -uintptr(unsafe.Pointer(&words[0])) % line / 8
	return unsafe.Slice((*T)(unsafe.Pointer(&words[skip])), n)
}
