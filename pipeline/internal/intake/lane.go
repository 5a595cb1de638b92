package intake

import (
	"sync"

	"github.com/trackline/trackline/pipeline/wire"
)

var spareMessages sync.Pool

// A lane is the queue of one partition. The writer's mutex guards it.
type lane struct {
	queue    []*message // the first may be in flight
	wake     chan struct{}
	revision uint64 // of the last settings that were queued
	trouble  error

	touched bool
	added   int // bytes, by the call in progress
}

// A message is frames, end to end, that are stored as one.
type message struct {
	frames       wire.Encoder
	sealed       bool // it is in flight
	open         bool // its last frame is the writer's own, and takes more measurements
	measurements uint64
	receipts     []*receipt
}

// A receipt waits for a message of each of several lanes.
type receipt struct {
	waiting int
	stored  func(lane int, sequence uint64)
}

// tail returns the message to add to, which has room for this many bytes unless it is empty.
func (l *lane) tail(room int) *message {
	if n := len(l.queue); n > 0 && !l.queue[n-1].sealed && l.queue[n-1].frames.Len()+room < messageBytes {
		return l.queue[n-1]
	}
	m, _ := spareMessages.Get().(*message)
	if m == nil {
		m = new(message)
		if len(l.queue) > 1 { // under a backlog it will fill
			m.frames.Reset(make([]byte, 0, messageBytes+1024))
		}
	}
	l.queue = append(l.queue, m)
	return m
}

// release ends a call that touched the lane, and returns the bytes that it added.
func (l *lane) release(r *receipt) int {
	if last := l.queue[len(l.queue)-1]; r != nil {
		last.receipts = append(last.receipts, r)
	}
	select {
	case l.wake <- struct{}{}:
	default:
	}
	added := l.added
	l.touched, l.added = false, 0
	return added
}

// head seals and returns the next message to send, or nil.
func (l *lane) head() *message {
	if len(l.queue) == 0 {
		return nil
	}
	l.queue[0].sealed = true
	return l.queue[0]
}

// pop removes the head, and keeps its memory for the next message.
func (l *lane) pop() {
	m := l.queue[0]
	l.queue, l.trouble = append(l.queue[:0], l.queue[1:]...), nil
	m.frames.Reset(m.frames.Bytes())
	*m = message{frames: m.frames}
	spareMessages.Put(m)
}
