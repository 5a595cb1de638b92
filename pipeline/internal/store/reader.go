package store

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/pipeline/internal/retry"
)

const (
	pollInterval = 400 * time.Millisecond // bounds the delay of a message whose echo was lost
	echoMessages = 256
	echoBytes    = 4 << 20
)

// A Reader follows a log in order, through any outage. While it keeps up it
// takes the server's echo of each message, which costs no round trip. When it
// falls behind it stops listening, and fetches at its own pace.
type Reader struct {
	log  Log
	next uint64
	last atomic.Uint64 // the highest sequence known to be stored

	fetcher *fetcher
	sub     *nats.Subscription
	echoes  chan Message
	queued  atomic.Int64 // bytes in echoes
	missed  atomic.Bool  // an echo found no room
}

// Reader returns a reader of the messages after a sequence.
func (l Log) Reader(after uint64) *Reader {
	r := &Reader{log: l, next: after + 1, echoes: make(chan Message, echoMessages)}
	r.last.Store(after)
	return r
}

// Last returns the highest sequence that the log is known to hold.
func (r *Reader) Last() uint64 { return r.last.Load() }

// Run calls deliver with each message, until ctx ends or reading is
// [Hopeless]. Sequences rise, and skip only what the log's leader no longer has.
func (r *Reader) Run(ctx context.Context, deliver func(Message)) (err error) {
	if r.fetcher, err = newFetcher(r.log); err != nil {
		return err
	}
	defer r.fetcher.close()
	defer r.stopListening()
	for ctx.Err() == nil {
		err := retry.Do(ctx, func() error { return FinalIfHopeless(r.catchUp(ctx, deliver)) })
		if err != nil {
			return err
		}
		r.follow(ctx, deliver)
	}
	return ctx.Err()
}

// FinalIfHopeless keeps [retry.Do] from repeating what is [Hopeless].
func FinalIfHopeless(err error) error {
	if Hopeless(err) {
		return retry.Final(err)
	}
	return err
}

// catchUp fetches until a fetch that was made while listening reaches the end.
func (r *Reader) catchUp(ctx context.Context, deliver func(Message)) error {
	for ctx.Err() == nil {
		r.missed.Store(false)
		ms, more, err := r.fetcher.fetch(ctx, r.next)
		if err != nil {
			return err
		}
		if len(ms) > 0 {
			r.noteLast(ms[len(ms)-1].Sequence + more)
		}
		if more > 0 {
			r.stopListening()
		}
		if err := r.deliverRun(ctx, ms, deliver); err != nil {
			return err
		}
		if more > 0 {
			continue
		}
		if r.sub != nil {
			return nil
		}
		if r.sub, err = r.log.conn.Subscribe(r.log.echo, r.hear); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (r *Reader) deliverRun(ctx context.Context, ms []Message, deliver func(Message)) error {
	for _, m := range ms {
		for m.Sequence > r.next { // only the leader can say that a message is gone
			first, err := r.log.From(ctx, r.next)
			if err != nil {
				return err
			}
			r.next = first.Sequence + 1
			deliver(first)
		}
		if m.Sequence == r.next {
			r.next++
			deliver(m)
		}
	}
	return nil
}

// follow delivers echoes until one is missing, or none has come for a while.
func (r *Reader) follow(ctx context.Context, deliver func(Message)) {
	poll := time.NewTicker(pollInterval)
	defer poll.Stop()
	heard := false
	for len(r.echoes) > 0 || !r.missed.Load() {
		select {
		case m := <-r.echoes:
			r.queued.Add(-int64(len(m.Data)))
			if m.Sequence > r.next {
				return
			}
			if m.Sequence == r.next {
				r.next, heard = r.next+1, true
				deliver(m)
			}
		case <-poll.C:
			if !heard {
				return
			}
			heard = false
		case <-ctx.Done():
			return
		}
	}
}

func (r *Reader) hear(msg *nats.Msg) {
	m, ok := storedMessage(msg)
	if !ok {
		return
	}
	r.noteLast(m.Sequence)
	if r.queued.Load() < echoBytes {
		select {
		case r.echoes <- m:
			r.queued.Add(int64(len(m.Data)))
			return
		default:
		}
	}
	r.missed.Store(true)
}

func (r *Reader) noteLast(sequence uint64) {
	for last := r.last.Load(); sequence > last && !r.last.CompareAndSwap(last, sequence); {
		last = r.last.Load()
	}
}

func (r *Reader) stopListening() {
	if r.sub != nil {
		_ = r.sub.Unsubscribe() // fails only on a closed connection
		r.sub = nil
	}
}
