package load

import (
	"context"
	"fmt"
	"time"
)

// StartingFixes is how many fixes a track takes before its work is steady.
const StartingFixes = 3

// Saturate returns the results a second that the system gives when it is never
// short of work: fixes go out whenever fewer than window are unanswered. The
// first part of the duration, at least a fifth and at most half, starts the
// tracks and is not counted. It is an error if any fix goes unanswered.
func (g *Generator) Saturate(ctx context.Context, window int, duration time.Duration) (perSecond float64, err error) {
	r := g.begin(ctx, nil)
	perSecond, err = r.saturate(int64(window), int64(duration))
	return perSecond, r.end(err)
}

func (r *run) saturate(window, duration int64) (float64, error) {
	started := StartingFixes * int64(r.fleet.Targets)
	err := r.flood(window, func(elapsed int64) bool {
		return elapsed >= duration/2 || elapsed >= duration/5 && r.received.Load() >= started
	})
	if err != nil {
		return 0, err
	}
	from, before := r.now(), r.received.Load()
	err = r.flood(window, func(elapsed int64) bool { return elapsed >= duration && r.received.Load() > before })
	if err != nil {
		return 0, err
	}
	perSecond := float64(r.received.Load()-before) / time.Duration(r.now()-from).Seconds()
	if !r.await(0) {
		return 0, r.unanswered()
	}
	return perSecond, nil
}

// Burst sends at least n fixes as Saturate does, and waits for their results.
func (g *Generator) Burst(ctx context.Context, n, window int) error {
	r := g.begin(ctx, nil)
	err := r.flood(int64(window), func(int64) bool { return r.sent >= int64(n) })
	if err == nil && !r.await(0) {
		err = r.unanswered()
	}
	return r.end(err)
}

// flood keeps the window full until enough says so of the nanoseconds since the run began.
func (r *run) flood(window int64, enough func(elapsed int64) bool) error {
	batch := max(1, min(maxBatch, window/8, int64(r.fleet.Targets)))
	for !enough(r.now() - r.start) {
		if !r.await(window - batch) {
			return r.unanswered()
		}
		ctx, cancel := context.WithTimeout(r.ctx, patience)
		err := r.emit(ctx, int(batch), max(r.now(), r.last+1, r.start), 1)
		cancel()
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *run) unanswered() error {
	return fmt.Errorf("%d of %d fixes gave no result, and none came for %v", r.sent-r.received.Load(), r.sent, patience)
}
