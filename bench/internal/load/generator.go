// Package load drives a tracking system with a fleet's fixes, and counts the
// results that come out.
//
// A fix carries the time at which it was due to be sent, and its result carries
// the same. So latency needs no table and no second clock, and it includes any
// time that the sender spent held up.
package load

import (
	"context"
	"strings"
	"sync/atomic"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"

	"github.com/trackline/trackline/bench/internal/fleet"
	"github.com/trackline/trackline/tracker"
)

const (
	// maxBatch is the most fixes in one call of a Sender.
	maxBatch = 4096
	// patience is how long results may stop before the rest are given up as lost.
	// It outlasts a cluster's recovery from the death of a server.
	patience = 30 * time.Second
)

// Generator loads one system, in one way at a time.
type Generator struct {
	send    Sender
	receive Receiver
	fleet   fleet.Fleet
	began   time.Time
	last    int64 // the time of the latest fix
}

// New returns a generator of this many tracks. Results for tracks whose names
// lack the prefix are someone else's, and are ignored.
func New(tracks int, prefix string, send Sender, receive Receiver) *Generator {
	began := time.Now()
	return &Generator{
		send: send, receive: receive, began: began,
		fleet: fleet.Fleet{Targets: tracks, Prefix: prefix, Start: began.UnixNano()},
	}
}

// now is Unix nanoseconds on a clock that is never set back.
func (g *Generator) now() int64 { return g.fleet.Start + int64(time.Since(g.began)) }

// A run is one spell of sending, with a goroutine that counts its results.
type run struct {
	*Generator
	ctx    context.Context // also ends if the receiver fails
	cancel context.CancelCauseFunc
	start  int64
	sent   int64

	received atomic.Int64
	progress chan struct{} // signalled when received has risen
	done     chan struct{}
	latency  *hdrhistogram.Histogram // in microseconds, or nil; to be read once done is closed
}

func (g *Generator) begin(ctx context.Context, latency *hdrhistogram.Histogram) *run {
	r := &run{Generator: g, start: max(g.now(), g.last+1), progress: make(chan struct{}, 1), done: make(chan struct{}), latency: latency}
	r.ctx, r.cancel = context.WithCancelCause(ctx)
	go r.count()
	return r
}

func (r *run) count() {
	defer close(r.done)
	for r.ctx.Err() == nil {
		updates, err := r.receive(r.ctx)
		if err != nil {
			r.cancel(err)
			return
		}
		now, mine := r.now(), int64(0)
		for i := range updates {
			u := &updates[i]
			if u.Time < r.start || u.Status == tracker.Deleted || !strings.HasPrefix(u.Track, r.fleet.Prefix) {
				continue
			}
			if mine++; r.latency != nil {
				// Within the histogram's range, this cannot fail.
				_ = r.latency.RecordValue(min(max(0, now-u.Time)/1000, r.latency.HighestTrackableValue()))
			}
		}
		if mine > 0 {
			r.received.Add(mine)
			select {
			case r.progress <- struct{}{}:
			default:
			}
		}
	}
}

// emit sends n fixes, the first due at the given time and the rest step nanoseconds apart.
func (r *run) emit(ctx context.Context, n int, due int64, step float64) error {
	fixes := r.fleet.Next(n, due, step)
	r.last = fixes[n-1].Time
	if err := r.send(ctx, fixes...); err != nil {
		return err
	}
	r.sent += int64(n)
	return nil
}

// await waits until at most this many results are outstanding. It reports false
// if they stop coming, or the run ends.
func (r *run) await(outstanding int64) bool {
	for r.sent-r.received.Load() > outstanding {
		select {
		case <-r.progress:
		case <-time.After(patience):
			return false
		case <-r.ctx.Done():
			return false
		}
	}
	return r.ctx.Err() == nil
}

// end stops the counting. It returns what ended the run early, if anything did, or else err.
func (r *run) end(err error) error {
	if cause := context.Cause(r.ctx); cause != nil {
		err = cause
	}
	r.cancel(nil)
	<-r.done
	return err
}
