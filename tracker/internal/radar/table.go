package radar

import (
	"slices"

	"github.com/trackline/trackline/kfcore/tile"
	"github.com/trackline/trackline/tracker/internal/radar/kernel"
)

const lanes = tile.Lanes

// A track is a target that may be real. Until it is likely enough to be worth
// reporting it is a candidate, and has no name.
type track struct {
	name, label string
	identity    *identified // nil unless the name is the target's own

	time      int64 // of its mixture
	reported  int64 // of its last update
	measured  int64 // of its last measurement
	existence float64
	height    height
	drift     [2]float64 // the running mean of its innovations, in deviations

	lastPlot plotKey
	claimed  bool // it had the best claim to that plot

	sensor int32 // the index of the last to measure it
	hits   int32 // measurements taken, up to a bound
	status Status
	// founder: it began in a sensor's first scans, so its target was probably there before.
	// established: it has been all but certain.
	founder, established bool
	ended                bool // it is to be removed
}

// The ages of a track. Short-lived echoes come and go at rates that say little about lasting targets.
const (
	young = iota
	mature
	ages
)

const matureHits = 15

func (t *track) age() int {
	if t.hits < matureHits {
		return young
	}
	return mature
}

// table holds the tracks, oldest first. Track i's mixture is lane i%lanes of tile i/lanes.
type table struct {
	tracks   []track
	mixtures []kernel.Mixture
	ids      map[string]int // the identified tracks
	named    int            // tracks that have a name
}

func tilesFor(n int) int { return (n + lanes - 1) / lanes }

// withTiles returns tiles with length n, still on cache lines and with its contents kept.
func withTiles[T any](tiles []T, n int) []T {
	if n <= cap(tiles) {
		return tiles[:n]
	}
	grown := tile.Make[T](n + n/2)
	copy(grown, tiles)
	return grown[:n]
}

// sized returns s with length n and any contents.
func sized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// reserve makes room for n more tracks at once, which saves copying them again and again.
func (a *Area) reserve(n int) {
	n = max(0, min(n, a.settings.MaxTracks-len(a.tracks)))
	a.tracks = slices.Grow(a.tracks, n)
	a.mixtures = withTiles(a.mixtures, tilesFor(len(a.tracks)+n))[:len(a.mixtures)]
}

// addTrack appends t, whose mixture is still to be set, and returns its index.
func (a *Area) addTrack(t *track) int {
	a.tracks = append(a.tracks, *t)
	a.mixtures = withTiles(a.mixtures, tilesFor(len(a.tracks)))
	for _, s := range a.active {
		s.looks = append(s.looks, look{})
	}
	return len(a.tracks) - 1
}

// removeEnded closes the gaps of ended tracks. It keeps the order, in which
// neighbours in space tend to be neighbours in memory.
func (a *Area) removeEnded() {
	n := 0
	for i := range a.tracks {
		t := &a.tracks[i]
		if t.ended {
			if t.name != "" {
				a.named--
			}
			if t.identity != nil {
				delete(a.ids, t.name)
			}
			continue
		}
		if n != i {
			a.tracks[n] = *t
			a.mixtures[n/lanes].Copy(n%lanes, &a.mixtures[i/lanes], i%lanes)
			for _, s := range a.active {
				s.looks[n] = s.looks[i]
			}
			if t.identity != nil {
				a.ids[t.name] = n
			}
		}
		n++
	}
	clear(a.tracks[n:])
	a.tracks, a.mixtures = a.tracks[:n], a.mixtures[:tilesFor(n)]
	for _, s := range a.active {
		s.looks = s.looks[:n]
	}
}
