package live

import (
	"strings"

	"github.com/trackline/trackline/tracker"
)

// maxThinned bounds the tracks that are remembered. Past it all are forgotten,
// which costs one more update of each.
const maxThinned = 1 << 20

// A thinner holds back a track's updates until they add up to something new.
type thinner struct{ tracks map[string]*unsaid }

type unsaid struct {
	status      tracker.Status // as last published
	information float64        // nats, since then
}

// admits always lets through a first update, a reset and a change of status.
func (t *thinner) admits(u *tracker.Update, minInformation float64) bool {
	held := t.tracks[u.Track]
	switch {
	case u.Status == tracker.Deleted || minInformation == 0:
		delete(t.tracks, u.Track)
		return true
	case held == nil:
		if t.tracks == nil || len(t.tracks) >= maxThinned {
			t.tracks = map[string]*unsaid{}
		}
		t.tracks[strings.Clone(u.Track)] = &unsaid{status: u.Status}
		return true
	}
	held.information += u.Information
	if held.information < minInformation && held.status == u.Status && u.Gate != tracker.GateReset {
		return false
	}
	*held = unsaid{status: u.Status}
	return true
}
