// Package door serves <prefix>.in.>, where a publisher needs to know nothing of
// partitions or logs.
package door

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/pipeline/internal/intake"
	"github.com/trackline/trackline/pipeline/internal/live"
	"github.com/trackline/trackline/pipeline/internal/store"
)

// What may wait to be read. Past this the client library drops messages, and counts them.
const (
	pendingMessages = 500_000
	pendingBytes    = 64 << 20
)

// Shared is what outlasts one opening of a node's door.
type Shared struct {
	Store  store.Store // its connection is the door's own
	Writer *intake.Writer
	Live   *live.Publisher
	// Stale reports whether the node has been paused for so long that another
	// has taken the door, and has seen the messages that are waiting here.
	Stale func() bool

	Accepted  atomic.Uint64 // measurements
	Malformed atomic.Uint64 // records
	Dropped   atomic.Uint64 // messages
}

// A Door is one subscription. A single goroutine reads it, which keeps each
// publisher's order.
type Door struct {
	*Shared
	// Group is its queue group. A successor joins it before this door closes, so
	// that each message goes to one of them.
	Group string

	sub     *nats.Subscription
	proceed func() // lets messages be read
	waiting chan struct{}
	closed  chan struct{}
	ctx     context.Context // ends the waits of the subscription's callback
	abandon context.CancelFunc
	admission
}

// Open subscribes. Messages wait until [Door.Proceed].
func Open(s *Shared, group string) (*Door, error) {
	d := &Door{Shared: s, Group: group, waiting: make(chan struct{}), closed: make(chan struct{})}
	d.proceed = sync.OnceFunc(func() { close(d.waiting) })
	d.ctx, d.abandon = context.WithCancel(context.Background())
	var err error
	if d.sub, err = s.Store.Conn.QueueSubscribe(s.Store.Prefix.Subject("in", ">"), group, d.receive); err != nil {
		return nil, err
	}
	d.sub.SetClosedHandler(func(string) {
		d.commit()
		close(d.closed)
	})
	return d, d.sub.SetPendingLimits(pendingMessages, pendingBytes)
}

// Proceed lets the door read its messages, once its predecessor has stored all of its own.
func (d *Door) Proceed() { d.proceed() }

// Close stops taking messages. With drain it stores those that it has, until
// ctx ends. The rest are counted as dropped.
func (d *Door) Close(ctx context.Context, drain bool) {
	d.proceed()
	if drain && d.sub.Drain() == nil {
		select {
		case <-d.closed:
		case <-ctx.Done():
		}
	}
	if waiting, _, err := d.sub.Pending(); err == nil {
		d.Dropped.Add(uint64(waiting))
	}
	d.abandon()
	_ = d.sub.Unsubscribe() // it fails if the drain has finished
	<-d.closed
	if drain {
		_ = d.Writer.Flush(ctx) // the writer goes on trying
	}
}
