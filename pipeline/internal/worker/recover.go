package worker

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/trackline/trackline/pipeline/internal/retry"
	"github.com/trackline/trackline/pipeline/internal/store"
)

// recover fences the last owner and loads its checkpoint. The loop then replays
// the input since, holding back the results that are already committed.
func (w *Worker) recover(ctx context.Context) (*store.Claim, error) {
	claim, last, err := w.Store.Output(w.partition).Claim(ctx, w.setTrouble)
	if err != nil {
		return nil, err
	}
	w.setTrouble(nil)
	w.hold(Holding{Epoch: claim.Epoch})
	w.results.init(last, w.Store.Conn.MaxPayload())
	if err := w.load(ctx); err != nil {
		return nil, err
	}
	w.machine.echo = w.Echo
	w.checkpoints.haste = 1 + float64(w.partition)/float64(2*w.Layout.Partitions)
	w.pace.since = time.Now()
	w.ticker.timer = time.NewTimer(time.Hour)
	w.ticker.lastInput = time.Now()
	return claim, retry.Do(ctx, func() error { return w.surveyInput(ctx) })
}

// load restores the newest sound checkpoint, or else starts from nothing.
func (w *Worker) load(ctx context.Context) (err error) {
	named := &w.results.checkpoints
	for ; named[0].Name != ""; *named = [2]store.Checkpoint{named[1]} {
		state, err := w.Store.LoadCheckpoint(ctx, w.partition, named[0])
		if errors.Is(err, store.ErrDamaged) {
			w.Meter.Damaged()
			w.log.Error().Err(err).Str("checkpoint", named[0].Name).Msg("falling back to the state before this checkpoint")
			continue
		}
		if err != nil {
			return err
		}
		// It is as it was written, so a failure here is this release's: it must not cost the tracks.
		if w.machine, err = restoreMachine(state); err != nil {
			return fmt.Errorf("checkpoint %s: %w", named[0].Name, err)
		}
		w.applied, w.checkpoints.size = named[0].Input, len(state)
		return nil
	}
	w.machine, err = newMachine()
	return err
}

// surveyInput learns how full the input log is, and whether a power cut took its tail.
func (w *Worker) surveyInput(ctx context.Context) error {
	if w.results.position == (store.Position{}) {
		return nil
	}
	replicas, state, err := w.Store.Input(w.partition).Replicas(ctx)
	if err != nil {
		return err
	}
	w.checkpoints.readAt[1] = -int64(state.Bytes)
	// Among replicas a low answer may be that of a deposed leader.
	if replicas == 1 && state.LastSeq < w.results.position.Sequence {
		w.Meter.Damaged()
		w.log.Error().Uint64("messages", w.results.position.Sequence-state.LastSeq).
			Msg("the input log has lost its newest messages, as in a power cut; going on from its end")
		w.results.position = store.Position{Sequence: state.LastSeq}
		w.applied = min(w.applied, state.LastSeq)
		w.checkpoints.wanted = true
	}
	return nil
}

// bridgeGap goes on past input that is gone, which takes two damaged
// checkpoints or a purge by hand. The settings may have been in it.
func (w *Worker) bridgeGap(ctx context.Context, next uint64) {
	w.Meter.Damaged()
	w.log.Error().Uint64("from", w.applied+1).Uint64("to", next-1).Msg("input is missing from the log; tracks go on from what is left")
	_ = retry.Do(ctx, func() error { // it fails only when the worker is stopping
		s, err := w.Store.Settings(ctx)
		if err == nil {
			_ = w.machine.configure(s.Revision, s.Config) // they were checked before they were stored
		}
		return err
	})
	w.checkpoints.wanted = true
}
