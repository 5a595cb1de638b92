package cluster

import (
	"cmp"
	"slices"
	"time"
)

// Heartbeats go over core NATS, so they carry on through JetStream's elections.
const (
	BeatInterval = 200 * time.Millisecond
	// DeadAfter is the silence after which a member's partitions are taken.
	DeadAfter = 1400 * time.Millisecond
)

// A Roster remembers the heartbeats that one node has heard.
//
// It tells time by that node's own heartbeats coming back. So a node that is
// paused, or has lost its server, does not think that all the others have died.
type Roster struct {
	self   string
	echoed time.Time     // when its own last came back
	heard  time.Duration // for how long in all it has been able to hear
	peers  map[string]peer
}

type peer struct {
	Member
	at time.Duration // the roster's heard
}

// NewRoster returns the roster of the member with this ID.
func NewRoster(self string) *Roster { return &Roster{self: self, peers: map[string]peer{}} }

// Hear takes a heartbeat, and reports whether it is that of a newcomer.
func (r *Roster) Hear(m Member, now time.Time) bool {
	if m.ID != r.self {
		_, known := r.peers[m.ID]
		if r.peers[m.ID] = (peer{m, r.heard}); m.Gone {
			delete(r.peers, m.ID)
		}
		return !known && !m.Gone
	}
	if !r.echoed.IsZero() {
		r.heard += min(now.Sub(r.echoed), 2*BeatInterval)
	}
	r.echoed = now
	for id, p := range r.peers {
		if r.heard-p.at >= DeadAfter {
			delete(r.peers, id)
		}
	}
	return false
}

// Informed reports whether the node has listened for at least this long, and still hears.
func (r *Roster) Informed(listened time.Duration, now time.Time) bool {
	return r.heard >= listened && now.Sub(r.echoed) < DeadAfter
}

// View returns the live members, with the node's own present state.
func (r *Roster) View(self Member) View {
	v := View{self}
	for _, p := range r.peers {
		v = append(v, p.Member)
	}
	slices.SortFunc(v, func(a, b Member) int { return cmp.Compare(a.ID, b.ID) })
	return v
}
