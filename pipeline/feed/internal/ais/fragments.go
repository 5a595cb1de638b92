package ais

import (
	"errors"
	"fmt"

	"github.com/trackline/trackline/pipeline/feed/internal/comma"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
)

const (
	maxPartials = 64  // messages that wait for their other parts
	maxWait     = 500 // sentences, after which a message stops waiting
	classABits  = 168
	maxPayload  = 256 // characters in a sentence; a whole five-slot message has under 200
)

// A messageKey is what the parts of one message have in common.
type messageKey struct {
	talker            [2]byte
	sequence, channel byte
	parts, group      int
}

// A partial is a message whose first parts have come.
type partial struct {
	key     messageKey
	have    int // parts; 0 marks a free slot
	since   int // the count of sentences at its first part
	time    int64
	payload payload
}

// assemble returns the message that a sentence completes, if any, and the time
// of the first part that had one.
func (r *Receiver) assemble(f *comma.List, t int64, group int) (p payload, at int64, whole bool, err error) {
	r.count++
	if f.Len() < 6 {
		return nil, 0, false, errors.New("the sentence is cut short")
	}
	parts := f.Integer(1, "number of parts", 1, 9)
	part := f.Integer(2, "part", 1, parts)
	if p = f.Text(5); len(p) > maxPayload {
		return nil, 0, false, fmt.Errorf("payload: longer than the limit of %d characters", maxPayload)
	}
	if err := errors.Join(f.Err, p.check()); err != nil || parts == 1 || part == 1 && overruns(p) {
		return p, t, err == nil, err
	}
	key := messageKey{[2]byte(f.Text(0)), f.Letter(3), f.Letter(4), parts, group}
	w := r.waiting(key)
	if part == 1 {
		if w == nil {
			w = r.vacancy()
		}
		r.abandon(w)
		*w = partial{key: key, since: r.count, time: t, payload: w.payload[:0]}
	}
	if w == nil || part != w.have+1 {
		r.skip(SkipFragment)
		return nil, 0, false, nil
	}
	w.payload = append(w.payload, p...)
	if w.time == format.NoTime {
		w.time = t
	}
	w.have = part % parts
	return w.payload, w.time, part == parts, nil
}

// overruns reports whether a first part holds a whole class A report and more.
// Receivers make these when they miss the end of a transmission; the report is
// sound, and the rest is noise that need not be waited for.
func overruns(p payload) bool {
	return p.bits() > classABits && layouts[p.unsigned(messageType)] == classA
}

// waiting returns the unfinished message with this key, after dropping those
// that have waited too long.
func (r *Receiver) waiting(key messageKey) *partial {
	var found *partial
	for i := range r.partials {
		w := &r.partials[i]
		if r.count-w.since > maxWait {
			r.abandon(w)
		}
		if w.have > 0 && w.key == key {
			found = w
		}
	}
	return found
}

// vacancy returns a free slot, or else the one that has waited longest.
func (r *Receiver) vacancy() *partial {
	oldest := &r.partials[0]
	for i := range r.partials {
		w := &r.partials[i]
		if w.have == 0 {
			return w
		}
		if w.since < oldest.since {
			oldest = w
		}
	}
	return oldest
}

func (r *Receiver) abandon(w *partial) {
	if w.have > 0 {
		w.have = 0
		r.skip(SkipFragment)
	}
}

// End counts the messages that the end of the stream leaves unfinished.
func (r *Receiver) End() {
	for i := range r.partials {
		r.abandon(&r.partials[i])
	}
}
