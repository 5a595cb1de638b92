package worker

import (
	"bytes"
	"slices"
	"strings"
	"sync"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/internal/budget"
	"github.com/trackline/trackline/pipeline/internal/rpc"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

const (
	recentInputBytes  = 128 << 10
	recentOutputBytes = 256 << 10
	recentRefusals    = 256 // of each outcome
)

// recent keeps a sample of a partition's traffic for the map. It keeps frames
// as they are, so the decoding is paid by those who ask.
type recent struct {
	mu            sync.Mutex
	input, output messages
	refusals      [tracker.Malformed + 1][]tracker.Refusal
	// Copying is bounded, whatever the load.
	outputBudget   budget.Budget
	refusalBudgets [tracker.Malformed + 1]budget.Budget
}

// messages is the last few of something.
type messages struct {
	list  [][]byte
	bytes int
}

func (m *messages) add(data []byte, limit int) {
	m.list, m.bytes = append(m.list, data), m.bytes+len(data)
	for len(m.list) > 1 && m.bytes-len(m.list[0]) >= limit {
		m.bytes -= len(m.list[0])
		m.list[0], m.list = nil, m.list[1:]
	}
}

func (r *recent) init() {
	r.outputBudget.PerSecond = maxResultBytes + payloadMargin
	for o := range r.refusalBudgets {
		r.refusalBudgets[o].PerSecond = recentRefusals
	}
}

// addInput keeps data, which must not change.
func (r *recent) addInput(data []byte, refusals []tracker.Refusal) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.input.add(data, recentInputBytes)
	spent := [len(r.refusals)]bool{tracker.Clutter: true}
	for i := range refusals {
		o := refusals[i].Outcome
		if spent[o] = spent[o] || !r.refusalBudgets[o].Allows(1); spent[o] {
			continue
		}
		kept := refusals[i]
		m := &kept.Measurement // its names would keep their whole frame alive
		m.ID, m.Sensor, m.Label = strings.Clone(m.ID), strings.Clone(m.Sensor), strings.Clone(m.Label)
		r.refusals[o] = append(last(r.refusals[o], recentRefusals-1), kept)
	}
}

func (r *recent) addOutput(frame []byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.outputBudget.Allows(len(frame)) {
		r.output.add(bytes.Clone(frame), recentOutputBytes)
	}
}

func last[T any](list []T, n int) []T { return list[max(len(list)-n, 0):] }

func (r *recent) answer(q *pipeline.RecentQuery, room int) []byte {
	r.mu.Lock()
	input, output, refusals := slices.Clone(r.input.list), slices.Clone(r.output.list), slices.Concat(r.refusals[:]...)
	r.mu.Unlock()

	wanted := func(m *tracker.Measurement) bool {
		return (q.ID == "" || m.ID == q.ID) && (m.Frame == tracker.Polar || q.Box.Contains(m.Frame, m.Position)) && m.Validate() == nil
	}
	ms := sift(input, q.Limit, wire.KindMeasurements, (*wire.Frame).Measurements, wanted)
	refusals = slices.DeleteFunc(refusals, func(r tracker.Refusal) bool { return !wanted(&r.Measurement) })
	var us []tracker.Update
	if q.Updates {
		us = sift(output, q.Limit, wire.KindUpdates, (*wire.Frame).Updates, func(u *tracker.Update) bool {
			return (q.ID == "" || u.Track == q.ID) && q.Box.Contains(u.Frame, u.Position)
		})
	}
	for limit := max(q.Limit, 0); ; limit /= 2 {
		if reply := packRecent(last(ms, limit), last(refusals, limit), last(us, limit)); len(reply) <= room || limit == 0 {
			return reply
		}
	}
}

// sift returns the last wanted records of some messages, and decodes no more of them than it must.
func sift[T any](messages [][]byte, limit int, kind wire.Kind, decode func(*wire.Frame, []T) ([]T, error), wanted func(*T) bool) []T {
	var kept, scratch []T
	for i := len(messages) - 1; i >= 0 && len(kept) < limit; i-- {
		scratch = scratch[:0]
		for f, err := range wire.Frames(messages[i]) {
			if err == nil && f.Kind == kind {
				scratch, _ = decode(&f, scratch) // a damaged frame adds nothing
			}
		}
		for j := len(scratch) - 1; j >= 0 && len(kept) < limit; j-- {
			if wanted(&scratch[j]) {
				kept = append(kept, scratch[j])
			}
		}
	}
	slices.Reverse(kept)
	return kept
}

func packRecent(ms []tracker.Measurement, refusals []tracker.Refusal, us []tracker.Update) []byte {
	var head rpc.Recent
	ms = slices.Clip(ms)
	for _, r := range refusals {
		head.Refusals = append(head.Refusals, rpc.Refusal{Outcome: uint8(r.Outcome), Reason: r.Reason})
		ms = append(ms, r.Measurement)
	}
	reply, _ := rpc.Pack(&head, wire.AppendUpdates(wire.AppendMeasurements(nil, wire.Origin{}, ms), us)) // text cannot fail
	return reply
}
