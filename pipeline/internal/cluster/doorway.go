package cluster

import (
	"cmp"
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/trackline/trackline/pipeline/internal/door"
)

// doorway is a node's part in serving the door. One node serves it all, since
// a queue group would reorder a publisher's messages.
type doorway struct {
	open    *door.Door
	closing bool
	closed  atomic.Bool
	opened  int // times
}

// keepDoor opens and closes the door. When its keeper leaves, the next joins
// the same queue group and holds its messages back until the first has stored
// its own, so none is lost. When its keeper is silent, the next makes a new
// group, so that a paused node gets no share.
func (s *Steward) keepDoor(view View, informed bool) {
	d := &s.door
	if d.closed.Swap(false) {
		d.open, d.closing = nil, false
	}
	keeper := view.Doorkeeper()
	mine := keeper != nil && keeper.ID == s.id
	switch {
	case d.closing:
	case d.open == nil:
		if mine && informed && !s.stale() {
			s.openDoor(cmp.Or(view.ClosingDoor(), fmt.Sprintf("door-%s-%d", s.id, d.opened)))
		}
	case s.stale():
		s.closeDoor(false)
	case mine:
	case keeper == nil || keeper.Door != "" || time.Since(s.leftAt) > patience:
		s.closeDoor(true)
	}
	if d.open != nil && view.ClosingDoor() == "" {
		d.open.Proceed()
	}
	if !d.closing || !s.stale() { // a stale door stays so until it is shut
		var at int64
		if len(view) > 1 {
			at = time.Now().Add(DeadAfter).UnixNano()
		}
		s.staleAt.Store(at)
	}
}

func (s *Steward) openDoor(group string) {
	opened, err := door.Open(s.Door, group)
	if err != nil {
		s.Log.Error().Err(err).Msg("the door did not open")
		return
	}
	_ = s.Door.Store.Conn.FlushTimeout(BeatInterval) // so that whoever hears that it is open can use it
	s.door.open = opened
	s.door.opened++
}

func (s *Steward) closeDoor(drain bool) {
	d := &s.door
	d.closing = true
	open := d.open
	s.errand(func(ctx context.Context) {
		open.Close(ctx, drain)
		d.closed.Store(true)
	})
}
