package intake

import (
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

// A Batch adds to a writer during [Writer.Add].
type Batch struct{ w *Writer }

// Measurements routes ms to their partitions, as the writer's own.
func (b Batch) Measurements(ms []tracker.Measurement) {
	w := b.w
	for i := range ms {
		l := b.enter(b.route(&ms[i]))
		m := l.tail(0)
		before := m.frames.Len()
		if !m.open {
			m.open = true
			m.frames.Begin(wire.KindMeasurements, b.nextOrigin())
		}
		m.frames.Measurement(&ms[i])
		m.measurements++
		l.added += m.frames.Len() - before
	}
	w.sent += uint64(len(ms))
}

// Forward routes the measurements of another sender's frame. Each partition's
// share keeps the origin, so that its worker can recognise the sender's retry.
// A share too large for one message is cut, and each piece counts as a sender.
func (b Batch) Forward(o wire.Origin, ms []tracker.Measurement) {
	shares := make([][]*tracker.Measurement, len(b.w.lanes))
	for i := range ms {
		p := b.route(&ms[i])
		shares[p] = append(shares[p], &ms[i])
	}
	var e wire.Encoder
	for p, share := range shares {
		for piece := o; len(share) > 0; {
			e.Reset(e.Bytes())
			e.Begin(wire.KindMeasurements, piece)
			for ; len(share) > 0 && e.Len() < messageBytes; share = share[1:] {
				e.Measurement(share[0])
			}
			f, _, _ := wire.SplitFrame(e.Bytes()) // it was just written
			b.enter(p).frame(&f).measurements += uint64(f.Count)
			piece.Producer *= 0x9e3779b97f4a7c15 // zero stays zero
		}
	}
	b.w.sent += uint64(len(ms))
}

// Clock adds a tick or an end of the writer's own to every partition.
func (b Batch) Clock(kind wire.Kind, time int64) {
	f := wire.ClockFrame(kind, b.nextOrigin(), time)
	b.Broadcast(&f)
}

// Broadcast adds f to every partition.
func (b Batch) Broadcast(f *wire.Frame) {
	for p := range b.w.lanes {
		b.enter(p).frame(f)
	}
}

// Settings adds the writer's settings to every partition that has not had them from it.
func (b Batch) Settings() {
	for p := range b.w.lanes {
		if b.w.lanes[p].revision != b.w.settings.Revision {
			b.enter(p)
		}
	}
}

func (b Batch) route(m *tracker.Measurement) int {
	if len(b.w.lanes) == 1 {
		return 0
	}
	return b.w.settings.Config.Partition(m, len(b.w.lanes))
}

func (b Batch) nextOrigin() wire.Origin {
	b.w.origin.Sequence++
	return b.w.origin
}

// enter returns a lane to add to. Input is always preceded in its log by the
// settings that routed it, so no race with a change can mislead a worker.
func (b Batch) enter(p int) *lane {
	l := b.touch(p)
	if s := &b.w.settings; l.revision != s.Revision {
		f := s.Frame()
		l.frame(&f)
		l.revision = s.Revision
	}
	return l
}

func (b Batch) touch(p int) *lane {
	l := &b.w.lanes[p]
	if !l.touched {
		l.touched = true
		b.w.touched = append(b.w.touched, p)
	}
	return l
}

// frame adds a whole frame, and returns the message that holds it.
func (l *lane) frame(f *wire.Frame) *message {
	m := l.tail(len(f.Body))
	m.frames.Frame(f)
	m.open = false
	l.added += wire.HeaderSize + len(f.Body)
	return m
}
