// Package worker runs one partition: it claims the output log, recovers, and
// then turns input into fenced commits and checkpoints.
package worker

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/internal/live"
	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/tracker"
)

var errReleased = errors.New("released")

// Shared is what the workers of one node have in common.
type Shared struct {
	Store  store.Store
	Layout store.Layout
	Live   *live.Publisher
	Echo   bool // track nothing: answer each measurement with a copy
	Log    zerolog.Logger
	// Warn is for what input can cause without end. It must limit its own rate.
	Warn zerolog.Logger
	// Uploads has room for as many checkpoints as may be in progress at once.
	Uploads chan struct{}
	// Changed is called when a worker's [Holding] changes. It must not block.
	Changed func()
	Meter   Meter
}

// A Meter hears of what workers do. It is called from many goroutines.
type Meter interface {
	Committed(updates int, latency time.Duration)
	Checkpointed(bytes int, stall time.Duration)
	Damaged() // a checkpoint was unusable, or input was missing
}

// Holding is how far a worker has got with its partition.
type Holding struct {
	Epoch  uint64 `json:"epoch,omitempty"`  // of its claim; zero before that
	Active bool   `json:"active,omitempty"` // it has recovered
}

// A Worker owns one partition for as long as it runs.
type Worker struct {
	*Shared
	partition int
	log       zerolog.Logger
	stop      context.CancelCauseFunc
	done      chan struct{}
	err       error // why it ended; set before done is closed
	helpers   sync.WaitGroup

	holding atomic.Pointer[Holding]
	trouble atomic.Pointer[error]
	latency atomic.Int64                             // nanoseconds, smoothed
	report  atomic.Pointer[pipeline.PartitionStatus] // the last, for when the loop is busy
	tasks   chan func()                              // to run on the loop
	recent  recent

	// The rest belongs to the loop.
	machine     *machine
	reader      *store.Reader
	applied     uint64 // the last input sequence
	recovered   bool   // all that was committed has been replayed
	out         tracker.Output
	results     results
	checkpoints checkpoints
	ticker      ticker
	pace        pace
	leaving     leaving
}

// Start begins to take over a partition.
func Start(s *Shared, partition int) *Worker {
	w := &Worker{
		Shared: s, partition: partition, log: s.Log.With().Int("partition", partition).Logger(),
		done: make(chan struct{}), tasks: make(chan func()),
	}
	w.holding.Store(&Holding{})
	w.recent.init()
	ctx, stop := context.WithCancelCause(context.Background())
	w.stop = stop
	go func() {
		stop(w.run(ctx))
		w.helpers.Wait()
		if w.err = context.Cause(ctx); errors.Is(w.err, errReleased) {
			w.err = nil
		}
		close(w.done)
		s.Changed()
	}()
	return w
}

// Holding returns how far the worker has got.
func (w *Worker) Holding() Holding { return *w.holding.Load() }

func (w *Worker) hold(h Holding) {
	w.holding.Store(&h)
	w.Changed()
}

// Trouble returns why the worker cannot commit, or nil.
func (w *Worker) Trouble() error {
	if err := w.trouble.Load(); err != nil {
		return *err
	}
	return nil
}

func (w *Worker) setTrouble(err error) { w.trouble.Store(&err) }

// Abort stops the worker at once. That is as safe as any crash.
func (w *Worker) Abort() { w.stop(errReleased) }

// Done is closed when the worker and all of its goroutines have ended.
func (w *Worker) Done() <-chan struct{} { return w.done }

// Err returns, after Done, why the worker ended unasked: [store.ErrFenced], or a failure.
func (w *Worker) Err() error { return w.err }

// onLoop runs task between two input messages, and reports whether it did.
func (w *Worker) onLoop(ctx context.Context, task func()) bool {
	finished := make(chan struct{})
	select {
	case w.tasks <- func() { task(); close(finished) }:
		<-finished
		return true
	case <-ctx.Done():
	case <-w.done:
	}
	return false
}

func (w *Worker) run(ctx context.Context) error {
	claim, err := w.recover(ctx)
	if err != nil {
		return err
	}
	inputs := make(chan store.Message, 4)
	w.reader = w.Store.Input(w.partition).Reader(w.applied)
	w.helpers.Go(func() {
		w.stop(w.reader.Run(ctx, func(m store.Message) {
			select {
			case inputs <- m:
			case <-ctx.Done():
			}
		}))
	})
	commits, committed := make(chan *result), make(chan struct{})
	w.helpers.Go(func() {
		defer close(committed)
		w.commitAll(ctx, claim, commits)
	})
	err = w.loop(ctx, inputs, commits)
	close(commits)
	if err != nil {
		return err
	}
	<-committed
	return errReleased
}

// loop computes the next commit while the last is in flight. Results go as
// soon as the committer is free, so a commit grows only under a backlog.
func (w *Worker) loop(ctx context.Context, inputs <-chan store.Message, commits chan<- *result) error {
	chores := time.NewTicker(choreInterval)
	defer chores.Stop()
	defer w.ticker.timer.Stop()
	for {
		if !w.recovered && !w.results.replaying(w.applied) {
			w.activate(ctx)
		}
		finished := w.readyToLeave()
		w.considerCheckpoint(ctx)
		in, out, next := inputs, commits, w.results.head()
		if next == nil {
			out = nil
		}
		if finished && next == nil {
			return nil
		}
		if finished || w.results.full() {
			in = nil
		}
		select {
		case m := <-in:
			if ctx.Err() == nil { // else the reader may have skipped one
				w.apply(ctx, &m)
			}
		case out <- next:
			w.results.pop()
		case task := <-w.tasks:
			task()
		case <-w.ticker.timer.C:
			w.tick(ctx)
		case <-chores.C:
			w.pace.measure()
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func (w *Worker) activate(ctx context.Context) {
	w.recovered = true
	w.refreshReport()
	w.helpers.Go(func() { w.answerQueries(ctx) })
	if _, due := w.machine.tracker.Due(); due {
		w.ticker.rest()
	}
	w.armTick()
	w.log.Debug().Uint64("input", w.applied).Msg("partition taken up")
}

func (w *Worker) apply(ctx context.Context, m *store.Message) {
	if m.Sequence != w.applied+1 {
		w.bridgeGap(ctx, m.Sequence)
	}
	fresh := m.Sequence > w.results.position.Sequence
	w.out.Reset()
	measurements, err := w.machine.apply(m, &w.out)
	w.applied = m.Sequence
	w.checkpoints.read += int64(len(m.Data)) + storedOverhead
	w.results.add(m, w.out.Updates, w.machine.minInformation)
	w.recent.addInput(m.Data, w.out.Refusals)
	w.ticker.lastInput = time.Now()
	w.armTick()
	if !fresh {
		return
	}
	w.pace.count += measurements
	w.Live.Refuse(w.out.Refusals)
	if err != nil {
		w.Warn.Warn().Err(err).Int("partition", w.partition).Uint64("sequence", m.Sequence).Msg("part of an input message was left out")
	}
}
