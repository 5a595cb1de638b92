// Package kernel holds the generated vector code of radar tracks, and moves
// single tracks in and out of its tiles.
package kernel

import (
	"unsafe"

	"github.com/trackline/trackline/kfcore/tile"
)

// MixtureSize is how many numbers a track has in a [Mixture].
const MixtureSize = int(unsafe.Sizeof(Mixture{}) / unsafe.Sizeof(tile.Vec{}))

// Numbers returns the fields of m as one array.
func (m *Mixture) Numbers() *[MixtureSize]tile.Vec {
	return (*[MixtureSize]tile.Vec)(unsafe.Pointer(m))
}

// Copy sets one lane of m to one lane of from.
func (m *Mixture) Copy(lane int, from *Mixture, fromLane int) {
	dst, src := m.Numbers(), from.Numbers()
	for k := range dst {
		dst[k][uint(lane)%tile.Lanes] = src[k][uint(fromLane)%tile.Lanes]
	}
}
