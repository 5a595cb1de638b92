package speed

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/trackline/trackline/bench/internal/fleet"
	"github.com/trackline/trackline/bench/internal/plain"
	"github.com/trackline/trackline/bench/internal/report"
	"github.com/trackline/trackline/gating"
	"github.com/trackline/trackline/kfcore/tile"
	"github.com/trackline/trackline/tracker"
)

// plainModel stands for the baseline among the product's models.
const plainModel tracker.Model = "plain"

// batchLength is the fixes given to a tracker at once, as by a worker with a backlog.
const batchLength = 1024

// A worker is one tracker with a fleet of its own, which reports once a second.
type worker struct {
	fleet   fleet.Fleet
	sent    int
	process func([]tracker.Measurement) []tracker.Update
}

// newWorker returns a worker whose tracks have all started and are moving.
func newWorker(ctx context.Context, o TrackerOptions, model tracker.Model) (*worker, error) {
	process, err := newProcess(model, o)
	if err != nil {
		return nil, err
	}
	start := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC).UnixNano()
	w := &worker{fleet: fleet.Fleet{Targets: o.Tracks, Altitude: o.Altitude, Start: start}, process: process}
	rounds := 4 // The product's starts, and the few that it doubts at first, are then over.
	if model == plainModel {
		rounds = 2
	}
	_, err = w.run(ctx, rounds*o.Tracks)
	return w, err
}

func newProcess(model tracker.Model, o TrackerOptions) (func([]tracker.Measurement) []tracker.Update, error) {
	if model == plainModel {
		t, err := newPlain(o.Altitude)
		var updates []tracker.Update
		return func(fixes []tracker.Measurement) []tracker.Update {
			updates = slices.Grow(updates[:0], len(fixes))[:len(fixes)]
			n := 0
			for i := range fixes {
				if t.Process(&fixes[i], &updates[n]) {
					n++
				}
			}
			return updates[:n]
		}, err
	}
	t, err := tracker.New(fleet.Config(model, o.Tracks))
	var out tracker.Output
	return func(fixes []tracker.Measurement) []tracker.Update {
		out.Reset()
		t.Process(tracker.Arrival{Time: fixes[0].Time}, fixes, &out)
		return out.Updates
	}, err
}

// newPlain returns the baseline with the settings that the product gets.
func newPlain(altitude bool) (*plain.Tracker, error) {
	axes := 2
	if altitude {
		axes = 3
	}
	gate, err := gating.Threshold(tracker.Config{}.WithDefaults().Gate.Probability, axes)
	return plain.NewTracker(axes, fleet.Sigma, fleet.Noise, gate), err
}

// next returns up to n more fixes.
func (w *worker) next(n int) []tracker.Measurement {
	step := 1e9 / float64(w.fleet.Targets)
	fixes := w.fleet.Next(min(n, batchLength), w.fleet.Start+int64(float64(w.sent)*step), step)
	w.sent += len(fixes)
	return fixes
}

// run tracks n more fixes, and returns the time spent in the tracker.
func (w *worker) run(ctx context.Context, n int) (spent time.Duration, err error) {
	for n > 0 && ctx.Err() == nil {
		fixes := w.next(n)
		start := time.Now()
		updates := w.process(fixes)
		spent += time.Since(start)
		if len(updates) < len(fixes) {
			return 0, fmt.Errorf("%d fixes gave only %d updates", len(fixes), len(updates))
		}
		n -= len(fixes)
	}
	return spent, ctx.Err()
}

// twoCores returns what a second core adds to the tracker, and to the bare kernel.
func twoCores(ctx context.Context, o TrackerOptions) (workers, kernels float64, err error) {
	fixes := roundLength(o.Tracks)
	o.Tracks /= 2
	var tracking, stepping [2]func() error
	for i := range 2 {
		w, err := newWorker(ctx, o, tracker.ModelCV)
		if err != nil {
			return 0, 0, err
		}
		tracking[i] = func() error {
			_, err := w.run(ctx, fixes)
			return err
		}
		const tracks = 1024
		k := newKernelRace(yardstickReports(tracks / tile.Lanes))
		stepping[i] = func() error {
			bestRound(ctx, max(1, 2*fixes/tracks), tracks, k.reset, k.step)
			return ctx.Err()
		}
	}
	if workers, err = together(tracking); err != nil {
		return 0, 0, err
	}
	kernels, err = together(stepping)
	return workers, kernels, err
}

// together returns how many times as fast two jobs are side by side as in turn.
func together(jobs [2]func() error) (float64, error) {
	inTurn, sideBySide := time.Duration(1<<62), time.Duration(1<<62)
	for range trackerRounds {
		start := time.Now()
		if err := errors.Join(jobs[0](), jobs[1]()); err != nil {
			return 0, err
		}
		inTurn = min(inTurn, time.Since(start))

		var other error
		var group sync.WaitGroup
		start = time.Now()
		group.Go(func() { other = jobs[1]() })
		err := jobs[0]()
		group.Wait()
		if err := errors.Join(err, other); err != nil {
			return 0, err
		}
		sideBySide = min(sideBySide, time.Since(start))
	}
	return report.Ratio(float64(inTurn), float64(sideBySide)), nil
}
