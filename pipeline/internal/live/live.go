// Package live publishes results as JSON on the best-effort subjects, without
// ever holding a worker up.
package live

import (
	"bytes"
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/pipeline/internal/budget"
	"github.com/trackline/trackline/pipeline/internal/retry"
	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

const (
	// freeRate is how many updates a second are published without asking
	// whether anyone listens.
	freeRate = 2000
	// deafFor is how long the answer that no one listens is trusted.
	deafFor = 100 * time.Millisecond
	// Past skipBacklog waiting updates, only each track's newest is published.
	// Past maxQueueBytes, the oldest frames are dropped unread.
	skipBacklog   = 50_000
	maxQueueBytes = 32 << 20
	// workSlice is how long publishing runs before it rests.
	workSlice = 50 * time.Millisecond
)

// A Publisher serves <prefix>.tracks.* and <prefix>.rejected.*.
type Publisher struct {
	conn   *nats.Conn
	prefix store.Prefix
	// listening reports whether anyone subscribes to tracks. It is nil if the server cannot say.
	listening func() bool
	wake      chan struct{}
	skipped   atomic.Uint64
	rejected  rejected

	mu      sync.Mutex
	queue   []batch
	bytes   int
	deaf    bool // no one listens, and there is too much to publish regardless
	unheard int  // updates, since that was last checked

	// The rest belongs to Run.
	free             budget.Budget
	thinner          thinner
	updates          []tracker.Update
	subject, payload []byte
}

type batch struct {
	frame          []byte
	updates        int
	minInformation float64
}

// New returns a publisher, which does nothing until it is run. Notice hears of
// each malformed measurement that is published.
func New(conn *nats.Conn, prefix store.Prefix, listening func() bool, notice func(reason string)) *Publisher {
	p := &Publisher{conn: conn, prefix: prefix, listening: listening, wake: make(chan struct{}, 1)}
	p.free.PerSecond = freeRate
	p.rejected.init(notice)
	return p
}

// Skipped returns the number of updates that were left out under load.
func (p *Publisher) Skipped() uint64 { return p.skipped.Load() }

// Offer queues a copy of a committed frame of updates.
func (p *Publisher) Offer(frame []byte, updates int, minInformation float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.deaf {
		p.unheard += updates
		return
	}
	p.queue, p.bytes = append(p.queue, batch{bytes.Clone(frame), updates, minInformation}), p.bytes+len(frame)
	for p.bytes > maxQueueBytes {
		p.skipped.Add(uint64(p.queue[0].updates))
		p.bytes -= len(p.queue[0].frame)
		p.queue[0], p.queue = batch{}, p.queue[1:]
	}
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

// Run publishes until ctx ends, and then what is still queued.
func (p *Publisher) Run(ctx context.Context) {
	var wg sync.WaitGroup
	defer wg.Wait()
	wg.Go(func() { p.publishRefusals(ctx) })
	// Publishing may take half a core, or a tenth if it may all be for no one.
	rest := int64(1)
	if p.listening == nil {
		rest = 9
	}
	var worked time.Duration
	for ctx.Err() == nil {
		idle := time.Now()
		select {
		case <-p.wake:
		case <-ctx.Done():
		}
		start := time.Now()
		if !p.publishQueue() {
			p.ignore(ctx)
			continue
		}
		if worked = max(worked-start.Sub(idle)/time.Duration(rest), 0) + time.Since(start); worked > workSlice {
			retry.Sleep(ctx, time.Duration(rest)*(worked-workSlice))
			worked = workSlice
		}
	}
	p.publishQueue()
}

// publishQueue returns false if it found that no one listens.
func (p *Publisher) publishQueue() bool {
	p.mu.Lock()
	queue := p.queue
	p.queue, p.bytes = nil, 0
	p.mu.Unlock()
	backlog := 0
	for _, b := range queue {
		backlog += b.updates
	}
	if !p.free.Allows(backlog) && p.listening != nil && !p.listening() {
		return false
	}
	if backlog > skipBacklog {
		p.publishNewest(queue)
		return true
	}
	for _, b := range queue {
		for i := range p.decode(b) {
			p.publish(&p.updates[i], b.minInformation)
		}
	}
	return true
}

// ignore has workers' offers dropped, until someone listens or the load is light.
func (p *Publisher) ignore(ctx context.Context) {
	for deaf := true; ; deaf = retry.Sleep(ctx, deafFor) && !p.listening() {
		p.mu.Lock()
		deaf = deaf && (!p.deaf || time.Duration(p.unheard)*time.Second > freeRate*deafFor)
		p.queue, p.bytes, p.deaf, p.unheard = nil, 0, deaf, 0
		p.mu.Unlock()
		if !deaf {
			return
		}
	}
}

// publishNewest publishes one update for each track.
func (p *Publisher) publishNewest(queue []batch) {
	seen := make(map[string]struct{}, skipBacklog)
	for i := len(queue) - 1; i >= 0; i-- {
		for j := len(p.decode(queue[i])) - 1; j >= 0; j-- {
			before := len(seen)
			if seen[p.updates[j].Track] = struct{}{}; len(seen) > before {
				p.publish(&p.updates[j], 0) // what was skipped may have said enough
			} else {
				p.skipped.Add(1)
			}
		}
	}
}

func (p *Publisher) decode(b batch) []tracker.Update {
	f, _, _ := wire.SplitFrame(b.frame) // a worker has just written it
	p.updates, _ = f.Updates(p.updates[:0])
	return p.updates
}

func (p *Publisher) publish(u *tracker.Update, minInformation float64) {
	if !p.thinner.admits(u, minInformation) {
		return
	}
	p.subject = store.AppendEscaped(append(append(p.subject[:0], p.prefix...), ".tracks."...), u.Track)
	p.payload = wire.AppendUpdateJSON(p.payload[:0], u)
	if p.conn.Publish(string(p.subject), p.payload) != nil {
		p.skipped.Add(1)
	}
}
