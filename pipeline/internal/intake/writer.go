// Package intake writes input to the logs: batched by partition, in order, and
// again until it is acknowledged. It also recognises what was written twice.
package intake

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

const (
	// messageBytes is the size at which a message takes no more records.
	messageBytes = 96 << 10
	// DefaultBuffer is how many bytes may wait for acknowledgement.
	DefaultBuffer = 8 << 20
)

// The reasons that a writer takes no more.
var (
	ErrClosed = errors.New("already closed")
	ErrFull   = errors.New("the producer's buffer is full")
)

// A Sink makes one attempt to store a message of a lane, and returns its
// sequence. An error that is [retry.Final] stops the writer.
type Sink func(ctx context.Context, lane int, frames []byte) (uint64, error)

// A Writer queues frames in lanes, one for each partition. A lane keeps one
// message in flight, because a retry among several would reorder them. Whatever
// is added meanwhile joins the next message, so batches grow with the backlog
// and nothing ever waits for a timer.
type Writer struct {
	sink    Sink
	limit   int
	cancel  context.CancelFunc
	stopped <-chan struct{} // closed once err is set
	wg      sync.WaitGroup

	mu       sync.Mutex
	origin   wire.Origin // of the last frame of its own
	settings store.Settings
	lanes    []lane
	touched  []int // the lanes of the call in progress
	buffered int   // bytes
	fullAt   time.Time
	room     chan struct{} // closed when there is room again
	err      error         // why it has stopped
	sent     uint64        // measurements
	stored   uint64
}

// ToLogs returns a writer to the input logs, which follows the settings.
func ToLogs(s store.Store, settings store.Settings, recording uint64, buffer int) *Writer {
	logs := make([]store.Appender, settings.Partitions)
	for p := range logs {
		logs[p].Log = s.Input(p)
	}
	w, ctx := start(settings, recording, buffer, func(ctx context.Context, lane int, frames []byte) (uint64, error) {
		return logs[lane].Append(ctx, nil, frames)
	})
	w.wg.Go(func() { s.WatchSettings(ctx, settings.Revision, w.configure) })
	w.wg.Go(func() { w.fail(s.WatchIdentity(ctx, settings.ID)) })
	return w
}

// ToSink returns a writer with one lane and no settings.
func ToSink(sink Sink, recording uint64, buffer int) *Writer {
	w, _ := start(store.Settings{Layout: store.Layout{Partitions: 1}}, recording, buffer, sink)
	return w
}

func start(settings store.Settings, recording uint64, buffer int, sink Sink) (*Writer, context.Context) {
	ctx, cancel := context.WithCancel(context.Background())
	w := &Writer{
		sink: sink, limit: buffer, cancel: cancel, stopped: ctx.Done(), settings: settings,
		origin: wire.Origin{Producer: rand.Uint64() | 1, Recording: recording},
		lanes:  make([]lane, settings.Partitions),
	}
	for i := range w.lanes {
		w.lanes[i].wake = make(chan struct{}, 1)
		w.wg.Go(func() { w.drive(ctx, i) })
	}
	return w, ctx
}

func (w *Writer) configure(s store.Settings) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.settings = s
}

// Config returns the tracking settings as the writer last heard them.
func (w *Writer) Config() tracker.Config {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.settings.Config
}

// AwaitRoom returns nil once the buffer is below its limit. The limit is soft:
// what is added is never refused for its size.
func (w *Writer) AwaitRoom(ctx context.Context) error {
	for {
		w.mu.Lock()
		room, err := w.room, w.err
		w.mu.Unlock()
		if room == nil || err != nil {
			return err
		}
		select {
		case <-room:
		case <-w.stopped:
		case <-ctx.Done():
			return w.because(fmt.Errorf("%w (%w)", ErrFull, ctx.Err()))
		}
	}
}

// FullSince returns when the buffer filled, or the zero time if it has room.
func (w *Writer) FullSince() time.Time {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.fullAt
}

// Add calls fill to queue input, as one step. If stored is not nil it is called
// once all of that input is acknowledged, with the lane and sequence of the last
// message; it is never called if the writer stops first.
func (w *Writer) Add(stored func(lane int, sequence uint64), fill func(Batch)) error {
	w.mu.Lock()
	if w.err != nil {
		defer w.mu.Unlock()
		return w.err
	}
	fill(Batch{w})
	var r *receipt
	if stored != nil {
		r = &receipt{waiting: len(w.touched), stored: stored}
	}
	empty := len(w.touched) == 0
	for _, i := range w.touched {
		w.buffered += w.lanes[i].release(r)
	}
	w.touched = w.touched[:0]
	if w.buffered >= w.limit && w.room == nil {
		w.room, w.fullAt = make(chan struct{}), time.Now()
	}
	w.mu.Unlock()
	if empty && stored != nil {
		stored(0, 0)
	}
	return nil
}

// Flush waits until all that was added before it is acknowledged.
func (w *Writer) Flush(ctx context.Context) error {
	done := make(chan struct{})
	err := w.Add(func(int, uint64) { close(done) }, func(b Batch) {
		for i := range w.lanes {
			if len(w.lanes[i].queue) > 0 {
				b.touch(i)
			}
		}
	})
	if err != nil {
		return err
	}
	select {
	case <-done:
		return nil
	case <-w.stopped:
		return w.AwaitRoom(ctx)
	case <-ctx.Done():
		return w.because(ctx.Err())
	}
}

// because adds to err the reason that the logs are not taking input.
func (w *Writer) because(err error) error {
	if trouble := w.Stats().Trouble; trouble != nil {
		return fmt.Errorf("%w: %w", err, trouble)
	}
	return err
}

// Stats describes a writer.
type Stats struct {
	Sent, Stored uint64 // measurements
	Trouble      error  // why a message is being sent again; nil if none is
}

// Stats returns the counts so far.
func (w *Writer) Stats() Stats {
	w.mu.Lock()
	defer w.mu.Unlock()
	s := Stats{Sent: w.sent, Stored: w.stored}
	for i := range w.lanes {
		s.Trouble = cmp.Or(s.Trouble, w.lanes[i].trouble)
	}
	return s
}

// Close abandons what is not yet acknowledged, and waits for the goroutines to end.
func (w *Writer) Close() {
	w.fail(ErrClosed)
	w.wg.Wait()
}

func (w *Writer) fail(err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.err = cmp.Or(w.err, err)
	w.cancel()
}
