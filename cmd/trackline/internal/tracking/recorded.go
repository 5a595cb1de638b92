package tracking

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/trackline/trackline/cmd/trackline/internal/recording"
	"github.com/trackline/trackline/tracker"
)

// Recorded tracks a recording on its own clock, and writes the updates in order
// of time, then track.
func Recorded(ctx context.Context, o Options, rec *recording.Recording, sink Sink) (tracker.Stats, error) {
	b, err := newBank(o, sink)
	if err != nil {
		return tracker.Stats{}, err
	}
	w := writeBehind{sink: sink}
	at := tracker.Arrival{Recording: 1}
	for ms, err := range rec.Batches(cmp.Or(o.Batch, defaultBatch)) {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return b.stats(), errors.Join(err, w.wait())
		}
		at.Time = ms[len(ms)-1].Time
		b.process(at, ms)
		if err := w.write(b.queue.takeBefore(w.spare, b.settled(at))); err != nil {
			return b.stats(), err
		}
	}
	b.end(at)
	if err := w.write(b.queue.takeBefore(w.spare, math.MaxInt64)); err != nil {
		return b.stats(), err
	}
	return b.stats(), w.wait()
}

// A writeBehind writes one batch while the next is tracked, since making text
// costs about as much as tracking does.
type writeBehind struct {
	sink        Sink
	busy, spare []tracker.Update // spare is empty, and free to fill
	done        chan error       // nil unless busy is being written
}

// write starts on updates, and returns the error of the batch before.
func (w *writeBehind) write(updates []tracker.Update) error {
	if len(updates) == 0 {
		return nil
	}
	if err := w.wait(); err != nil {
		return err
	}
	done := make(chan error, 1)
	w.busy, w.spare, w.done = updates, w.busy[:0], done
	go func() { done <- w.sink.Write(updates) }()
	return nil
}

func (w *writeBehind) wait() error {
	if w.done == nil {
		return nil
	}
	err := <-w.done
	w.done = nil
	return err
}
