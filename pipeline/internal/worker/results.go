package worker

import (
	"context"
	"time"

	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

const (
	maxResultBytes = 384 << 10
	payloadMargin  = 8 << 10 // for one more update, and the headers
)

// A result is one output message.
type result struct {
	commit  store.Commit
	frame   wire.Encoder
	updates int
	oldest  time.Time // when its first input was stored
	// minInformation is the setting under which its updates were made.
	minInformation float64
}

// results queues what waits to be committed.
type results struct {
	position    store.Position // once all of the queue is committed
	checkpoints [2]store.Checkpoint
	queue       []*result
	spare       chan *result // from the committer
	limit       int          // bytes in one
}

func (r *results) init(last store.Commit, maxPayload int64) {
	r.position, r.checkpoints = last.Position, last.Checkpoints
	r.spare = make(chan *result, 3)
	r.limit = maxResultBytes
	if maxPayload > 0 { // it is zero while disconnected
		r.limit = min(r.limit, int(maxPayload)-payloadMargin)
	}
}

// replaying reports whether results of input after applied are already committed.
func (r *results) replaying(applied uint64) bool { return applied < r.position.Sequence }

// add queues those of an input message's updates that are not yet committed.
func (r *results) add(m *store.Message, updates []tracker.Update, minInformation float64) {
	if m.Sequence <= r.position.Sequence {
		return
	}
	if m.Sequence > r.position.Sequence+1 {
		r.position = store.Position{Sequence: m.Sequence - 1}
	}
	var tail *result
	for r.position.Part < len(updates) {
		tail = r.tail()
		if tail.updates == 0 {
			tail.oldest = m.Stored
		}
		i := r.position.Part
		for ; i < len(updates) && tail.frame.Len() < r.limit; i++ {
			tail.frame.Update(&updates[i])
		}
		tail.updates += i - r.position.Part
		r.position.Part = i
		tail.commit.Position, tail.minInformation = r.position, minInformation
	}
	if r.position = (store.Position{Sequence: m.Sequence}); tail != nil {
		tail.commit.Position = r.position
	}
}

// name puts a checkpoint in the next commit, which follows all the results that it includes.
func (r *results) name(c store.Checkpoint) {
	r.checkpoints = [2]store.Checkpoint{c, r.checkpoints[0]}
	r.tail().commit = store.Commit{Position: r.position, Checkpoints: r.checkpoints}
}

// tail returns a result that has room.
func (r *results) tail() *result {
	if n := len(r.queue); n > 0 && r.queue[n-1].frame.Len() < r.limit {
		return r.queue[n-1]
	}
	var next *result
	select {
	case next = <-r.spare:
		next.frame.Reset(next.frame.Bytes())
	default:
		if next = new(result); len(r.queue) > 0 { // under a backlog it will fill
			next.frame.Reset(make([]byte, 0, r.limit+payloadMargin))
		}
	}
	next.commit, next.updates = store.Commit{Position: r.position, Checkpoints: r.checkpoints}, 0
	next.frame.Begin(wire.KindUpdates, wire.Origin{})
	r.queue = append(r.queue, next)
	return next
}

func (r *results) head() *result {
	if len(r.queue) == 0 {
		return nil
	}
	return r.queue[0]
}

func (r *results) pop() {
	r.queue[0] = nil
	r.queue = r.queue[1:]
}

// full reports whether a whole message is waiting, so that input must.
func (r *results) full() bool { return len(r.queue) > 1 }

// commitAll commits results one at a time, and only then lets anything else see them.
func (w *Worker) commitAll(ctx context.Context, claim *store.Claim, commits <-chan *result) {
	var newest store.Checkpoint
	for r := range commits {
		frame := r.frame.Bytes()
		if err := claim.Commit(ctx, r.commit, frame); err != nil {
			w.stop(err)
			return
		}
		if r.updates > 0 {
			w.Live.Offer(frame, r.updates, r.minInformation)
			w.recent.addOutput(frame)
			w.noteLatency(r.updates, max(time.Since(r.oldest), 0))
		}
		if c := r.commit.Checkpoints; c[0] != newest {
			newest = c[0]
			w.helpers.Go(func() { w.discardBefore(ctx, c[1]) })
		}
		select {
		case w.results.spare <- r:
		default:
		}
	}
}
