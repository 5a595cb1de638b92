package worker

import "context"

// The stages of giving a partition up.
const (
	leavingNot      = iota
	leavingDraining // input up to a sequence is still to be applied
	leavingSaving   // work goes on while a last checkpoint is uploaded
	leavingSaved    // only commits remain
)

type leaving struct {
	stage int
	until uint64 // input sequence
}

// Release gives the partition up so that the next owner has little to replay,
// and returns when the worker has ended. With drain it first works through the
// input that is in the log. When ctx ends it aborts.
func (w *Worker) Release(ctx context.Context, drain bool) {
	var until uint64
	if drain {
		if state, err := w.Store.Input(w.partition).State(ctx); err == nil {
			until = state.LastSeq
		}
	}
	if (drain || w.Holding().Active) && w.onLoop(ctx, func() { w.leaving = leaving{leavingDraining, until} }) {
		select {
		case <-w.done:
		case <-ctx.Done():
		}
	}
	w.Abort()
	<-w.done
}

// readyToLeave moves through the stages, and reports whether the last is reached.
func (w *Worker) readyToLeave() bool {
	l, c := &w.leaving, &w.checkpoints
	if l.stage == leavingDraining && w.applied >= l.until {
		l.stage = leavingSaving
		c.wanted = c.wanted || c.read-c.readAt[0] > max(handOverReplay, int64(c.size))
	}
	if l.stage == leavingSaving && !c.wanted {
		l.stage = leavingSaved
	}
	return l.stage == leavingSaved
}
