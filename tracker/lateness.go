package tracker

import (
	"cmp"
	"slices"
	"strings"
)

// held keeps live measurements for the lateness, to put them in order. Each
// target and each area has its own queue, so that no sender's clock hurries
// another's. A measurement goes on, with all before it in its queue, when it has
// waited for the lateness, or when its queue gets one that much later.
type held struct {
	queues map[string]*queue
	waits  []wait // in order of arrival
	count  int
	ready  []Measurement // what add or release returned last
}

// A queue is the held measurements of one target or area, in order of time.
type queue struct {
	key   string
	items []Measurement
	waits int // that mention it
}

// A wait is the arrival of one measurement, which may have gone on already.
type wait struct {
	arrival, time int64
	queue         *queue
}

// add holds ms, which arrived now, and returns the measurements that may go on.
// They last until the next call.
func (h *held) add(cfg *Config, now int64, ms []Measurement) []Measurement {
	h.ready = h.ready[:0]
	for i := range ms {
		m := &ms[i]
		if m.Validate() != nil {
			h.ready = append(h.ready, *m)
			continue
		}
		for len(h.waits) >= cfg.Limits.Held {
			h.endWait()
		}
		s := cfg.Sensor(m.sensorName())
		q := h.queue(cmp.Or(s.area(m), m.targetName()))
		q.insert(*m)
		q.waits++
		h.count++
		h.waits = append(h.waits, wait{now, m.Time, q})
		h.pass(q, m.Time-int64(cfg.Lateness)-1)
	}
	return h.ready
}

func (h *held) queue(key string) *queue {
	q := h.queues[key]
	if q == nil {
		if h.queues == nil {
			h.queues = map[string]*queue{}
		}
		q = &queue{key: strings.Clone(key)}
		h.queues[q.key] = q
	}
	return q
}

// insert puts a copy of m after all that are no later.
func (q *queue) insert(m Measurement) {
	like := Measurement{ID: q.key}
	if n := len(q.items); n > 0 {
		like = q.items[n-1]
	}
	m.ID, m.Sensor, m.Label = own(m.ID, like.ID), own(m.Sensor, like.Sensor), own(m.Label, like.Label)
	at, _ := slices.BinarySearchFunc(q.items, m.Time+1, func(m Measurement, time int64) int { return cmp.Compare(m.Time, time) })
	q.items = slices.Insert(q.items, at, m)
}

// own returns s in memory of our own: that of known, if it is the same text.
func own(s, known string) string {
	if s == known {
		return known
	}
	return strings.Clone(s)
}

// pass readies q's measurements up to and including a time.
func (h *held) pass(q *queue, time int64) {
	n := 0
	for n < len(q.items) && q.items[n].Time <= time {
		n++
	}
	h.ready = append(h.ready, q.items[:n]...)
	q.items = q.items[n:]
	h.count -= n
}

func (h *held) endWait() {
	w := h.waits[0]
	h.waits[0], h.waits = wait{}, h.waits[1:]
	h.pass(w.queue, w.time)
	if w.queue.waits--; w.queue.waits == 0 {
		delete(h.queues, w.queue.key)
	}
}

// release ends the waits that began by a time, and returns the measurements that
// may go on. They last until the next call.
func (h *held) release(arrivedBy int64) []Measurement {
	h.ready = h.ready[:0]
	for len(h.waits) > 0 && h.waits[0].arrival <= arrivedBy {
		h.endWait()
	}
	return h.ready
}

// oldest returns when the longest wait began.
func (h *held) oldest() (int64, bool) {
	if len(h.waits) == 0 {
		return 0, false
	}
	return h.waits[0].arrival, true
}
