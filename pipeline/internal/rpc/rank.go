package rpc

import (
	"cmp"

	"github.com/trackline/trackline/tracker"
)

// Ranked is a track with its place in the answer to a query.
type Ranked struct {
	*tracker.Update
	hash uint64
}

// Rank places a track by name or, for a sample, by a hash of its name that is
// the same on every node and unrelated to its partition.
func Rank(u *tracker.Update, sample bool) Ranked {
	var h uint64
	if sample {
		for i := range len(u.Track) {
			h = (h + uint64(u.Track[i]) + 1) * 0xbf58476d1ce4e5b9
			h ^= h >> 29
		}
	}
	return Ranked{u, h * 0x94d049bb133111eb}
}

// Compare orders two tracks.
func (r Ranked) Compare(o Ranked) int {
	if r.hash != o.hash {
		return cmp.Compare(r.hash, o.hash)
	}
	return cmp.Compare(r.Track, o.Track)
}
