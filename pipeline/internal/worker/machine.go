package worker

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/trackline/trackline/pipeline/internal/intake"
	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

// stateMagic begins a checkpoint. Its last byte is the version.
const stateMagic = "TLCP\x01"

// A machine is all of a partition's state. Its output is a function of the
// input log alone, which is what lets recovery repeat it.
type machine struct {
	tracker  *tracker.Tracker
	retries  intake.Retries
	clock    clock
	revision uint64 // of the settings in force
	damaged  uint64 // frames that could not be read

	echo           bool    // answer each measurement with a copy, and track nothing
	minInformation float64 // of the settings
	measurements   []tracker.Measurement
}

func newMachine() (*machine, error) {
	t, err := tracker.New(tracker.Config{})
	return &machine{tracker: t}, err
}

// apply takes one input message, and returns the number of measurements in it.
// A frame that cannot be used is counted, and is the error; the rest goes on.
func (m *machine) apply(msg *store.Message, out *tracker.Output) (measurements int, failure error) {
	due, isDue := m.tracker.Due()
	m.clock.advance(msg.Stored.UnixNano(), due, isDue)
	for f, err := range wire.Frames(msg.Data) {
		if err == nil && !m.retries.Seen(f.Origin) {
			m.measurements = m.measurements[:0]
			err = m.applyFrame(&f, out)
			measurements += len(m.measurements)
		}
		if err != nil {
			m.damaged++
			failure = err
		}
	}
	return measurements, failure
}

func (m *machine) applyFrame(f *wire.Frame, out *tracker.Output) (err error) {
	at := tracker.Arrival{Recording: f.Recording, Time: m.clock.now}
	if f.Recording != 0 { // what a recording leaves behind is freed by the live clock
		m.tracker.Tick(tracker.Arrival{Time: m.clock.now}, out)
	}
	switch f.Kind {
	case wire.KindMeasurements:
		if m.measurements, err = f.Measurements(m.measurements); m.echo {
			echo(m.measurements, out)
		} else {
			m.tracker.Process(at, m.measurements, out)
		}
		return err
	case wire.KindTick, wire.KindEnd:
		return m.moveClock(f, at, out)
	case wire.KindSettings:
		revision, cfg, err := store.ParseSettingsFrame(f)
		if err != nil {
			return err
		}
		return m.configure(revision, cfg)
	default:
		return fmt.Errorf("%w: kind %d is not input", wire.ErrFrame, f.Kind)
	}
}

func (m *machine) moveClock(f *wire.Frame, at tracker.Arrival, out *tracker.Output) (err error) {
	if f.Recording != 0 {
		if at.Time, err = f.Time(); err != nil {
			return err
		}
	}
	if f.Kind == wire.KindEnd {
		m.tracker.End(at, out)
	} else {
		m.tracker.Tick(at, out)
	}
	return nil
}

// configure ignores old settings: every producer writes those that it knows.
func (m *machine) configure(revision uint64, cfg tracker.Config) error {
	if revision <= m.revision {
		return nil
	}
	m.revision = revision
	err := m.tracker.Configure(cfg)
	m.minInformation = m.tracker.Config().Output.MinInformation
	return err
}

// echo gives updates as large as a tracker's.
func echo(ms []tracker.Measurement, out *tracker.Output) {
	for i := range ms {
		m := &ms[i]
		out.Updates = append(out.Updates, tracker.Update{
			Time: m.Time, Track: m.ID, Label: m.Label, Sensor: m.Sensor, Status: tracker.Confirmed, Gate: tracker.GateAccepted,
			Frame: min(m.Frame, tracker.Flat), HasVertical: m.Has&tracker.HasVertical != 0, Position: m.Position, NIS: 1,
		})
	}
}

func (m *machine) stats() tracker.Stats {
	s := m.tracker.Stats()
	s.Counts[tracker.Malformed] += m.damaged
	return s
}

// save appends the machine's state to b.
func (m *machine) save(b []byte) ([]byte, error) {
	b = append(b, stateMagic...)
	for _, v := range [...]uint64{m.revision, m.damaged, uint64(m.clock.stored), uint64(m.clock.trail), uint64(m.clock.now)} {
		b = binary.LittleEndian.AppendUint64(b, v)
	}
	return m.tracker.AppendBinary(m.retries.Append(b))
}

// restoreMachine returns the machine that was saved.
func restoreMachine(b []byte) (m *machine, err error) {
	const fixed = len(stateMagic) + 5*8
	if len(b) < fixed || string(b[:len(stateMagic)]) != stateMagic {
		return nil, errors.New("it is not of a version that this release reads")
	}
	word := func(i int) uint64 { return binary.LittleEndian.Uint64(b[len(stateMagic)+8*i:]) }
	m = &machine{revision: word(0), damaged: word(1), clock: clock{int64(word(2)), int64(word(3)), int64(word(4))}}
	if b, err = m.retries.Restore(b[fixed:]); err != nil {
		return nil, err
	}
	if m.tracker, err = tracker.Restore(b); err != nil {
		return nil, err
	}
	m.minInformation = m.tracker.Config().Output.MinInformation
	return m, nil
}
