package pipeline

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

// ErrOtherLogs is the error for a [Position] that was taken in other logs. It
// also stops a producer or consumer whose server comes back with new logs.
var ErrOtherLogs = store.ErrOtherLogs

// ConsumerOptions say where reading starts. The zero value reads the results
// that are committed from now on.
type ConsumerOptions struct {
	// FromStart reads all that the logs hold.
	FromStart bool
	// After resumes from [Consumer.Position]. Unless it is zero it overrides FromStart.
	After Position
}

// A Consumer reads the durable results: each exactly once, those of one track
// in order, through the loss of any server. The server keeps no state for it.
// It is for one goroutine at a time.
type Consumer struct {
	logs     string
	follower *follower
	updates  []tracker.Update
}

// A Batch is results that one partition committed together.
type Batch struct {
	Partition int
	Committed time.Time // by the server's clock
	// Updates is overwritten by the next call of [Consumer.Next]. Its strings
	// and covariances are not; they share the memory of the whole batch.
	Updates []tracker.Update
}

// Consumer returns a new consumer, which the caller must close.
func (c *Client) Consumer(ctx context.Context, o ConsumerOptions) (*Consumer, error) {
	settings, err := c.store.AwaitSettings(ctx, c.wait)
	if err != nil {
		return nil, err
	}
	sequences := make([]uint64, settings.Partitions)
	switch {
	case !o.After.IsZero():
		if o.After.logs != settings.ID || len(o.After.sequences) != len(sequences) {
			return nil, ErrOtherLogs
		}
		copy(sequences, o.After.sequences)
	case !o.FromStart:
		if sequences, err = c.ends(ctx, c.store.Output, len(sequences)); err != nil {
			return nil, err
		}
	}
	return &Consumer{logs: settings.ID, follower: c.follow(settings.ID, c.store.Output, sequences)}, nil
}

// Next waits for a batch, which is never empty. Given a context that has
// ended, it returns one only if one is ready. Reading can go on after a
// [*DroppedError], and after the error of ctx.
func (c *Consumer) Next(ctx context.Context) (Batch, error) {
	for {
		a, err := c.follower.next(ctx)
		if err != nil {
			return Batch{}, err
		}
		if !a.IsCommit() {
			continue
		}
		f, _, err := wire.SplitFrame(a.Data)
		if err == nil {
			c.updates, err = f.Updates(c.updates[:0])
		}
		if err != nil {
			return Batch{}, fmt.Errorf("output message %d of partition %d: %w", a.Sequence, a.partition, err)
		}
		if len(c.updates) > 0 {
			return Batch{a.partition, a.Stored, c.updates}, nil
		}
	}
}

// Position returns the place just after the last batch.
func (c *Consumer) Position() Position { return Position{c.logs, slices.Clone(c.follower.sequences)} }

// Close stops the consumer.
func (c *Consumer) Close() { c.follower.close() }
