// Package recording puts measurements in order of time, in bounded memory.
//
// Measurements of one time are ordered by sensor, id and then their other
// fields. So the result does not depend on the order in which they came, and
// the plots of a scan stay together.
package recording

import (
	"encoding/binary"
	"iter"
	"math"

	"github.com/trackline/trackline/cmd/trackline/internal/disksort"
	"github.com/trackline/trackline/tracker"
)

// A Recording takes measurements, then plays them in order any number of times.
type Recording struct {
	memory      int
	sorter      *disksort.Sorter
	scratch     []byte
	count       int64
	first, last int64
}

// New returns an empty recording that holds about this many bytes in memory,
// and the rest in a temporary file.
func New(memory int) *Recording {
	return &Recording{memory: memory, sorter: disksort.New(memory), first: math.MaxInt64, last: math.MinInt64}
}

// Add copies one valid measurement.
func (r *Recording) Add(m *tracker.Measurement) error {
	r.count++
	r.first, r.last = min(r.first, m.Time), max(r.last, m.Time)
	r.scratch = appendMeasurement(r.scratch[:0], m)
	return r.sorter.Add(m.Time, r.scratch)
}

// Finish ends the adding.
func (r *Recording) Finish() error { return r.sorter.Finish() }

// Close frees the temporary file.
func (r *Recording) Close() { r.sorter.Close() }

// Len returns the number of measurements.
func (r *Recording) Len() int64 { return r.count }

// Span returns the first and the last time, in Unix nanoseconds.
func (r *Recording) Span() (first, last int64) { return r.first, r.last }

// Batches yields the measurements in order, at most size at a time. The slice
// is used again for the next batch; its strings may be kept. An error is the
// last thing yielded.
func (r *Recording) Batches(size int) iter.Seq2[[]tracker.Measurement, error] {
	return func(yield func([]tracker.Measurement, error) bool) {
		var b batch
		for record, err := range r.sorter.All() {
			if err != nil {
				yield(nil, err)
				return
			}
			if b.add(record.Key, record.Data); len(b.ms) == size && !yield(b.take(), nil) {
				return
			}
		}
		if len(b.ms) > 0 {
			yield(b.take(), nil)
		}
	}
}

// Groups is like Batches, but each batch is all the measurements, in order, to
// which group gives one number.
func (r *Recording) Groups(group func(*tracker.Measurement) int) iter.Seq2[[]tracker.Measurement, error] {
	return func(yield func([]tracker.Measurement, error) bool) {
		grouped := disksort.New(r.memory)
		defer grouped.Close()
		if err := r.regroup(grouped, group); err != nil {
			yield(nil, err)
			return
		}
		var b batch
		var current int64
		for record, err := range grouped.All() {
			if err != nil {
				yield(nil, err)
				return
			}
			if record.Key != current && len(b.ms) > 0 && !yield(b.take(), nil) {
				return
			}
			current = record.Key
			b.add(int64(binary.BigEndian.Uint64(record.Data)^signBit), record.Data[8:])
		}
		if len(b.ms) > 0 {
			yield(b.take(), nil)
		}
	}
}

// signBit, flipped, makes the big-endian bytes of a time sort as the time does.
const signBit = 1 << 63

func (r *Recording) regroup(to *disksort.Sorter, group func(*tracker.Measurement) int) error {
	var data []byte
	for ms, err := range r.Batches(1024) {
		if err != nil {
			return err
		}
		for i := range ms {
			data = binary.BigEndian.AppendUint64(data[:0], uint64(ms[i].Time)^signBit)
			data = appendMeasurement(data, &ms[i])
			if err := to.Add(int64(group(&ms[i])), data); err != nil {
				return err
			}
		}
	}
	return to.Finish()
}
