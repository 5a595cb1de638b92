package tracking

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"strings"
	"time"

	"github.com/trackline/trackline/tracker"
)

// tieWait is how long the updates of the newest time wait for others of that
// time, so that a sorted stream comes out in order of track as a file does.
const tieWait = 100 * time.Millisecond

// Live tracks what next gives, as it comes and on the wall clock, until next
// returns an error. What is held for lateness is then tracked and written.
// Neither io.EOF nor context.Canceled counts as a failure.
//
// If a write fails, Live calls interrupt, which must make next return an error.
func Live(o Options, next func(*tracker.Measurement) error, interrupt func(), sink Sink) (tracker.Stats, error) {
	b, err := newBank(o, sink)
	if err != nil {
		return tracker.Stats{}, err
	}
	l := live{bank: b, in: make(chan tracker.Measurement, cmp.Or(o.Batch, defaultBatch))}
	go l.read(next)
	if err = l.run(); err != nil {
		interrupt()
		for open := true; open; {
			_, open = <-l.in
		}
	}
	return b.stats(), err
}

type live struct {
	*bank
	in      chan tracker.Measurement
	readErr error // set before in is closed

	batch  []tracker.Measurement
	ready  []tracker.Update
	newest int64 // time of the last measurement
}

func (l *live) read(next func(*tracker.Measurement) error) {
	defer close(l.in)
	var m tracker.Measurement
	for {
		if err := next(&m); err != nil {
			if !errors.Is(err, io.EOF) && !errors.Is(err, context.Canceled) {
				l.readErr = err
			}
			return
		}
		m.ID, m.Sensor, m.Label = strings.Clone(m.ID), strings.Clone(m.Sensor), strings.Clone(m.Label)
		l.in <- m
	}
}

func (l *live) run() error {
	var tick, ties <-chan time.Time
	for {
		holdTies := false
		select {
		case m, ok := <-l.in:
			if !ok {
				return errors.Join(l.finish(), l.readErr)
			}
			before := l.newest
			if l.track(m); l.newest != before || ties == nil {
				ties = time.After(tieWait)
			}
			holdTies = true
		case <-tick:
			l.process(now(), nil)
		case <-ties:
			ties = nil
		}
		l.ready = l.queue.take(l.ready[:0], func(t int64) bool { return !holdTies || t != l.newest })
		if err := l.sink.Write(l.ready); err != nil {
			return err
		}
		tick = nil
		if at, ok := l.due(); ok {
			tick = time.After(time.Until(time.Unix(0, at)))
		}
	}
}

// track takes first and whatever has come since: a batch under load, and no
// waiting when there is none.
func (l *live) track(first tracker.Measurement) {
	l.batch = append(l.batch[:0], first)
	for range len(l.in) {
		l.batch = append(l.batch, <-l.in)
	}
	l.newest = l.batch[len(l.batch)-1].Time
	l.process(now(), l.batch)
}

func (l *live) finish() error {
	l.end(now())
	return l.sink.Write(l.queue.takeBefore(l.ready[:0], math.MaxInt64))
}

func now() tracker.Arrival { return tracker.Arrival{Time: time.Now().UnixNano()} }
