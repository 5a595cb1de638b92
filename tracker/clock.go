package tracker

import (
	"cmp"
	"slices"
	"time"

	"github.com/trackline/trackline/tracker/internal/table"
)

const (
	// maxRecordings bounds the clocks. Past it the one idle longest is retired.
	maxRecordings = 1024
	// minRecordingIdle keeps a short timeout from retiring a replay that has only paused.
	minRecordingIdle = int64(15 * time.Minute)
)

// A clock is the live one or a recording's, with the tracks that it times out.
type clock struct {
	recording uint64
	index     uint16 // in Tracker.clocks
	now       int64
	// watches is a heap, earliest first. A fix does not touch it: an entry that
	// comes due is put back at its track's latest arrival. So a track costs one heap
	// operation for each timeout, not for each fix.
	watches []watch

	// Of a recording: whether it was heard from since the live clock last moved,
	// and else since what live time it has been idle.
	heard     bool
	idleSince int64
}

// A watch is void once its row's generation has changed.
type watch struct {
	arrival    int64
	slot       table.Slot
	generation uint32
}

func (t *Tracker) void(w watch) bool { return t.rows.Generation(w.slot) != w.generation }

func (c *clock) live() bool { return c.recording == 0 }

func (c *clock) arrival() Arrival { return Arrival{c.recording, c.now} }

// clock returns the clock of a recording, or for zero the live one.
func (t *Tracker) clock(recording uint64, out *Output) *clock {
	var idlest *clock
	for _, c := range t.clocks {
		switch {
		case c == nil:
		case c.recording == recording:
			c.heard = !c.live()
			return c
		case !c.live() && (idlest == nil || idlest.heard && !c.heard || !c.heard && c.idleSince < idlest.idleSince):
			idlest = c
		}
	}
	if !slices.Contains(t.clocks, nil) {
		if len(t.clocks) > maxRecordings {
			t.retire(idlest, out)
		} else {
			t.clocks = append(t.clocks, nil)
		}
	}
	i := slices.Index(t.clocks, nil)
	t.clocks[i] = &clock{recording: recording, index: uint16(i), now: minTime, heard: true}
	return t.clocks[i]
}

// watch puts k on a clock, and off any other.
func (t *Tracker) watch(c *clock, k track) {
	k.clock = c.index
	t.rows.Renew(k.slot)
	c.push(watch{k.arrival, k.slot, t.rows.Generation(k.slot)})
}

// watchTimes returns, by slot, the arrival under which each track stands in its heap.
func (t *Tracker) watchTimes() []int64 {
	var times []int64
	for _, c := range t.clocks {
		if c == nil {
			continue
		}
		for _, w := range c.watches {
			if !t.void(w) {
				times = append(times, make([]int64, max(0, int(w.slot)+1-len(times)))...)
				times[w.slot] = w.arrival
			}
		}
	}
	return times
}

// rewatch makes the clocks' heaps anew from the tracks.
func (t *Tracker) rewatch() {
	for _, c := range t.clocks {
		if c != nil {
			c.watches = c.watches[:0]
		}
	}
	for s := range t.rows.Slots() {
		if k := t.track(s); k.shown() {
			t.watch(t.clocks[k.clock], k)
		}
	}
}

// advance moves a clock on, and ends the tracks that time out.
func (t *Tracker) advance(c *clock, to int64, out *Output) {
	c.now = max(c.now, min(to, maxTime))
	if before := c.now - int64(t.cfg.Targets.Timeout); len(c.watches) > 0 && c.watches[0].arrival < before {
		t.expire(c, before, out)
	}
}

// expire ends the tracks of c whose last fix arrived before a time.
func (t *Tracker) expire(c *clock, before int64, out *Output) {
	first := len(out.Updates)
	for len(c.watches) > 0 && c.watches[0].arrival < before {
		w := c.pop()
		if t.void(w) {
			continue
		}
		if k := t.track(w.slot); k.arrival < before {
			t.reportEnd(k, out)
			t.free(k)
		} else {
			c.push(watch{k.arrival, w.slot, w.generation})
		}
	}
	// The heap's order depends on its history, which a checkpoint does not keep.
	slices.SortFunc(out.Updates[first:], func(a, b Update) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Track, b.Track))
	})
}

func (t *Tracker) recordingIdle() int64 { return max(int64(t.cfg.Targets.Timeout), minRecordingIdle) }

// retireIdle frees the recordings that have ended, or were abandoned, long ago.
func (t *Tracker) retireIdle(out *Output) {
	now := t.clocks[0].now
	for _, c := range t.clocks[1:] {
		switch {
		case c == nil:
		case c.heard:
			c.heard, c.idleSince = false, now
		case now >= c.idleSince+t.recordingIdle():
			t.retire(c, out)
		}
	}
}

// retire frees a recording's clock, and in silence its tracks.
func (t *Tracker) retire(c *clock, out *Output) {
	t.areas.end(c.arrival(), out)
	for _, w := range c.watches {
		if !t.void(w) {
			t.free(t.track(w.slot))
		}
	}
	t.clocks[c.index] = nil
}

// Due returns the time on the live clock at which a [Tracker.Tick] next has
// work to do, and false if there is none. Timeouts are rounded up to a second, so
// that they need few ticks. A tick may find that a track has had a fix since.
func (t *Tracker) Due() (int64, bool) {
	due, some := t.areas.due()
	at := func(when int64) {
		if !some || when < due {
			due, some = when, true
		}
	}
	live := t.clocks[0]
	for len(live.watches) > 0 && t.void(live.watches[0]) { // a checkpoint keeps none of these
		live.pop()
	}
	if len(live.watches) > 0 {
		const second = int64(time.Second)
		at(((live.watches[0].arrival+int64(t.cfg.Targets.Timeout))/second + 1) * second)
	}
	if arrival, ok := t.held.oldest(); ok {
		at(arrival + int64(t.cfg.Lateness) + int64(t.cfg.Lateness)/8)
	}
	for _, c := range t.clocks[1:] {
		switch {
		case c == nil:
		case c.heard:
			at(max(live.now, 0) + int64(time.Minute))
		default:
			at(c.idleSince + t.recordingIdle())
		}
	}
	return due, some
}

func (c *clock) push(w watch) {
	c.watches = append(c.watches, w)
	h := c.watches
	for i := len(h) - 1; i > 0 && h[i].arrival < h[(i-1)/2].arrival; i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
}

func (c *clock) pop() watch {
	top, n := c.watches[0], len(c.watches)-1
	c.watches[0] = c.watches[n]
	h := c.watches[:n]
	c.watches = h
	for i, child := 0, 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && h[child+1].arrival < h[child].arrival {
			child++
		}
		if h[i].arrival <= h[child].arrival {
			break
		}
		h[i], h[child] = h[child], h[i]
	}
	return top
}
