package pipeline

import (
	"context"
	"fmt"
	"sync"

	"github.com/trackline/trackline/pipeline/internal/retry"
	"github.com/trackline/trackline/pipeline/internal/store"
)

// A DroppedError reports that a log discarded messages before they were read.
// Reading goes on after it, with the oldest that are left.
type DroppedError struct {
	Partition int
	Messages  uint64 // each held up to some thousands of records
}

func (e *DroppedError) Error() string {
	return fmt.Sprintf("the log of partition %d dropped %d messages before they were read: read sooner, or give the logs more storage",
		e.Partition, e.Messages)
}

// A follower reads one log of every partition.
type follower struct {
	sequences []uint64 // of the last message returned from each
	arrivals  chan arrival
	held      *arrival // follows a gap that was just reported
	stop      context.CancelCauseFunc
	running   context.Context // its cause is why the readers ended
	wg        sync.WaitGroup
}

type arrival struct {
	partition int
	store.Message
}

// follow reads each partition's log from after its sequence, for as long as the logs have this ID.
func (c *Client) follow(id string, log func(partition int) store.Log, sequences []uint64) *follower {
	f := &follower{sequences: sequences, arrivals: make(chan arrival, len(sequences))}
	f.running, f.stop = context.WithCancelCause(context.Background())
	f.wg.Go(func() { f.stop(c.store.WatchIdentity(f.running, id)) })
	for p, after := range sequences {
		f.wg.Go(func() {
			f.stop(log(p).Reader(after).Run(f.running, func(m store.Message) {
				select {
				case f.arrivals <- arrival{p, m}:
				case <-f.running.Done():
				}
			}))
		})
	}
	return f
}

// ends returns the last sequence of each partition's log.
func (c *Client) ends(ctx context.Context, log func(partition int) store.Log, partitions int) ([]uint64, error) {
	ctx, cancel := context.WithTimeout(ctx, c.wait)
	defer cancel()
	sequences := make([]uint64, partitions)
	for p := range sequences {
		err := retry.Do(ctx, func() error {
			state, err := log(p).State(ctx)
			if err == nil {
				sequences[p] = state.LastSeq
			}
			return store.FinalIfHopeless(err)
		})
		if err != nil {
			return nil, err
		}
	}
	return sequences, nil
}

// next prefers a message that is ready to the end of ctx, so that a context
// that has ended polls.
func (f *follower) next(ctx context.Context) (a arrival, err error) {
	switch {
	case f.running.Err() != nil:
		return a, context.Cause(f.running)
	case f.held != nil:
		a, f.held = *f.held, nil
	case len(f.arrivals) > 0:
		a = <-f.arrivals
	default:
		select {
		case a = <-f.arrivals:
		case <-ctx.Done():
			return a, ctx.Err()
		case <-f.running.Done():
			return a, context.Cause(f.running)
		}
	}
	if f.running.Err() != nil { // a reader may have skipped a message as it stopped
		return a, context.Cause(f.running)
	}
	if gap := a.Sequence - f.sequences[a.partition] - 1; gap > 0 {
		held := a
		f.held, f.sequences[a.partition] = &held, a.Sequence-1
		return a, &DroppedError{a.partition, gap}
	}
	f.sequences[a.partition] = a.Sequence
	return a, nil
}

func (f *follower) close() {
	f.stop(ErrClosed)
	f.wg.Wait()
}
