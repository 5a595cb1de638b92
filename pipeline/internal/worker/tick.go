package worker

import (
	"context"
	"time"

	"github.com/trackline/trackline/pipeline/wire"
)

// tickSpacing bounds the rate of ticks.
const tickSpacing = 10 * time.Millisecond

// A ticker knows when the tracker needs to hear that time has passed. It tells
// it through the input log, so that recovery hears the same.
type ticker struct {
	timer     *time.Timer
	lastInput time.Time // when it was applied
	notBefore time.Time
	inFlight  bool
}

// rest gives senders time to be heard again, after an outage.
func (t *ticker) rest() { t.notBefore = time.Now().Add(time.Duration(outageGrace)) }

// armTick counts from the last input on this node's own clock, so that it need
// not agree with the server's.
func (w *Worker) armTick() {
	t := &w.ticker
	due, ok := w.machine.tracker.Due()
	if !ok || t.inFlight {
		t.timer.Stop()
		return
	}
	t.timer.Reset(max(w.machine.clock.until(due)-time.Since(t.lastInput), time.Until(t.notBefore), tickSpacing))
}

// tick makes one attempt. A tick that was held up by an outage must not land
// ahead of the input that was held up with it.
func (w *Worker) tick(ctx context.Context) {
	t := &w.ticker
	if w.reader.Last() > w.applied || !w.recovered { // input that waits will move the clock
		w.armTick()
		return
	}
	t.inFlight = true
	w.helpers.Go(func() {
		f := wire.ClockFrame(wire.KindTick, wire.Origin{}, 0)
		sequence, err := w.Store.Input(w.partition).Append(ctx, nil, f.Append(nil))
		w.onLoop(ctx, func() {
			if t.inFlight = false; err != nil {
				t.rest()
			}
			if sequence <= w.applied { // else applying it arms the next
				w.armTick()
			}
		})
	})
}
