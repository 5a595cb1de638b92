package worker

import (
	"cmp"
	"context"
	"time"

	"github.com/trackline/trackline/pipeline/internal/retry"
	"github.com/trackline/trackline/pipeline/internal/store"
)

const (
	// storedOverhead is about what the server adds to a message in its log.
	storedOverhead = 128
	// A checkpoint is worth its cost after this many times its own size of
	// input, and at least minReplay.
	replayRatio = 8
	minReplay   = 4 << 20
	// A partition is handed over without a checkpoint if the input since the
	// last is smaller than it, or than this: replaying is then the cheaper.
	handOverReplay = 256 << 10
	uploadPause    = time.Second // after a failure
)

// checkpoints decides when to save the state.
type checkpoints struct {
	read   int64    // bytes of input since the worker started
	readAt [2]int64 // read, at the newest checkpoint and the one before
	size   int      // of the newest
	// haste, from 1 to 1.5, keeps partitions of equal load from saving all at once.
	haste     float64
	wanted    bool
	uploading bool
}

// due keeps replay short, and the input log from filling: it is purged only up
// to the checkpoint before the newest.
func (c *checkpoints) due(logBytes int64) bool {
	unsaved := int64(float64(c.read-c.readAt[0]) * c.haste)
	return c.wanted || unsaved >= min(logBytes/4, max(minReplay, replayRatio*int64(c.size))) ||
		c.read-c.readAt[1] >= logBytes*5/8
}

// considerCheckpoint stalls the loop only to copy the state. The copy is
// uploaded while work goes on, and counts once a commit names it.
func (w *Worker) considerCheckpoint(ctx context.Context) {
	c := &w.checkpoints
	if c.uploading || w.leaving.stage == leavingSaved || !c.due(w.Layout.InputBytes) {
		return
	}
	c.uploading = true
	w.helpers.Go(func() {
		saved, read, err := w.upload(ctx)
		if err != nil && ctx.Err() == nil {
			w.Warn.Warn().Err(err).Int("partition", w.partition).Msg("a checkpoint failed, and will be taken again")
			retry.Sleep(ctx, uploadPause)
		}
		w.onLoop(ctx, func() {
			if c.uploading = false; err == nil {
				c.readAt, c.size, c.wanted = [2]int64{read, c.readAt[0]}, saved.Size, false
				w.results.name(saved)
			}
		})
	})
}

// upload waits its turn, then saves the state as it is by then.
func (w *Worker) upload(ctx context.Context) (saved store.Checkpoint, read int64, err error) {
	select {
	case w.Uploads <- struct{}{}:
		defer func() { <-w.Uploads }()
	case <-ctx.Done():
		return saved, 0, ctx.Err()
	}
	var state []byte
	var input uint64
	var stall time.Duration
	copied := w.onLoop(ctx, func() {
		start := time.Now()
		state, err = w.machine.save(make([]byte, 0, w.checkpoints.size*9/8+4096))
		input, read, stall = w.applied, w.checkpoints.read, time.Since(start)
	})
	if !copied || err != nil {
		return saved, 0, cmp.Or(err, ctx.Err())
	}
	w.log.Debug().Int("bytes", len(state)).Dur("stall", stall).Msg("checkpoint begun")
	if saved, err = w.Store.SaveCheckpoint(ctx, w.partition, input, state); err == nil {
		w.Meter.Checkpointed(len(state), stall)
	}
	return saved, read, err
}

// discardBefore frees what is older than the fallback checkpoint. Input stays
// until its room is needed, for those who record it.
func (w *Worker) discardBefore(ctx context.Context, fallback store.Checkpoint) {
	if fallback.Name == "" {
		return
	}
	input := w.Store.Input(w.partition)
	_ = retry.Do(ctx, func() error { // it fails only when the worker is stopping
		state, err := input.State(ctx)
		if err == nil && int64(state.Bytes) > w.Layout.InputBytes/4 {
			err = input.PurgeBefore(ctx, fallback.Input+1)
		}
		if err != nil {
			return err
		}
		return w.Store.SweepCheckpoints(ctx, w.partition, fallback)
	})
}
