package tracker

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"strings"

	"github.com/trackline/trackline/tracker/internal/codec"
	"github.com/trackline/trackline/tracker/internal/table"
)

// A saved tracker is savedMagic, a byte of version, the settings as JSON, what
// Tracker.code moves, the areas, and the CRC-32C of all that. Every release
// must restore every version, so a change to any part (the layout of a model's
// numbers included) needs a new version, a migration and a new golden file.
const (
	savedMagic   = "TLTS"
	savedVersion = 1
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// AppendBinary appends the tracker's whole state, settings included, to b.
func (t *Tracker) AppendBinary(b []byte) ([]byte, error) {
	settings, err := json.Marshal(t.cfg)
	if err != nil {
		return b, fmt.Errorf("tracker: saving the settings: %w", err)
	}
	start := len(b)
	b = slices.Grow(b, t.rows.Len()*8*(lifeWords+t.model.WordsFor(false)+4))
	c := codec.Writer(append(append(b, savedMagic...), savedVersion))
	c.Bytes(settings)
	t.code(c)
	b = t.areas.appendBinary(c.Data())
	return binary.LittleEndian.AppendUint32(b, crc32.Checksum(b[start:], castagnoli)), nil
}

// Restore returns the tracker that [Tracker.AppendBinary] saved. It goes on
// exactly as the saved one would have. Damaged data gives an error.
func Restore(data []byte) (*Tracker, error) {
	t, err := restore(data)
	if err != nil {
		return nil, fmt.Errorf("tracker: cannot restore: %w", err)
	}
	return t, nil
}

func restore(data []byte) (*Tracker, error) {
	head, end := len(savedMagic)+1, len(data)-crc32.Size
	switch {
	case end < head || string(data[:len(savedMagic)]) != savedMagic:
		return nil, errors.New("this is not a saved tracker")
	case crc32.Checksum(data[:end], castagnoli) != binary.LittleEndian.Uint32(data[end:]):
		return nil, errors.New("the checksum is wrong: the data is damaged or cut short")
	case data[head-1] != savedVersion:
		return nil, fmt.Errorf("its version is %d, and this release reads up to %d: upgrade", data[head-1], savedVersion)
	}
	c := codec.Reader(data[head:end])
	var cfg Config
	if err := json.Unmarshal(c.Bytes(nil), &cfg); err != nil {
		return nil, fmt.Errorf("settings: %w", err)
	}
	t, err := New(cfg)
	if err != nil {
		return nil, fmt.Errorf("settings: %w", err)
	}
	if t.code(c); c.Err() != nil {
		return nil, c.Err()
	}
	return t, t.areas.restore(c.Data())
}

var errInconsistent = errors.New("its parts contradict each other")

// code moves all but the settings and the areas.
func (t *Tracker) code(c *codec.Codec) {
	t.counts.code(c)
	codec.Ints(c, &t.alive, &t.started)
	t.sensors.code(c)
	codec.List(c, &t.clocks, func(k **clock) { codeClock(c, k, uint16(len(t.clocks)-1)) })
	if len(t.clocks) == 0 || t.clocks[0] == nil || !t.clocks[0].live() {
		c.Fail(errInconsistent)
	}
	t.held.code(c)

	if n := c.Len(t.rows.Len()); c.Reading() {
		for i := 0; i < n && c.Err() == nil; i++ {
			t.readTrack(c)
		}
		return
	}
	watched := t.watchTimes() // they decide when a tick is due
	for s := range t.rows.Slots() {
		t.key = c.Bytes(t.rows.AppendName(t.key[:0], s))
		c.Strings(new(t.rows.Label(s)))
		k := t.track(s)
		if t.codeTrack(c, k); k.shown() {
			codec.Ints(c, &watched[s])
		}
	}
}

func (t *Tracker) readTrack(c *codec.Codec) {
	var name, label string
	c.Strings(&name, &label)
	if _, twice := t.find(name); twice || name == "" || max(len(name), len(label)) > table.MaxText {
		c.Fail(errInconsistent)
		return
	}
	k := t.track(t.rows.Add(name))
	t.rows.SetLabel(k.slot, label)
	if t.codeTrack(c, k); !k.shown() {
		return
	}
	if int(k.sensor) >= len(t.sensors.list) || int(k.clock) >= len(t.clocks) || t.clocks[k.clock] == nil {
		c.Fail(errInconsistent)
		return
	}
	w := watch{slot: k.slot, generation: t.rows.Generation(k.slot)}
	codec.Ints(c, &w.arrival)
	t.clocks[k.clock].push(w)
}

func (t *Tracker) codeTrack(c *codec.Codec, k track) {
	codec.Ints(c, &k.time, &k.arrival)
	codec.Ints(c, &k.seen[0], &k.seen[1], &k.seen[2])
	c.Float32s(&k.interval, &k.nis, &k.information)
	codec.Ints(c, &k.sensor, &k.clock)
	codec.Ints(c, &k.hits, &k.misses, &k.twins, (*uint8)(&k.flags), &k.NoiseLevel, &k.NoiseRun, &k.HeightMisses)
	c.Bools(&k.Geodetic, &k.Vertical, &k.Moving)
	c.Floats(&k.Anchor[0], &k.Anchor[1], &k.Waited)
	c.Array(t.model.Numbers(k.Track))
}

func (n *Counts) code(c *codec.Codec) {
	for i := range n {
		codec.Ints(c, &n[i])
	}
}

func (ss *sensors) code(c *codec.Codec) {
	for i := range min(c.Len(len(ss.list)), maxSensors) {
		if c.Reading() {
			var name string
			c.Strings(&name)
			ss.add(name)
		} else {
			c.Strings(&ss.list[i].name)
		}
		s := &ss.list[i].stats
		s.Counts.code(c)
		codec.Ints(c, &s.Innovations, &s.Dimensions, &s.Bias.Samples)
		c.Floats(&s.NIS, &s.Information, &s.Bias.Range, &s.Bias.Azimuth)
	}
}

// codeClock moves a clock or its absence. One that is read gets this index.
func codeClock(c *codec.Codec, k **clock, index uint16) {
	present := *k != nil
	if c.Bools(&present); !present {
		return
	}
	if c.Reading() {
		*k = &clock{index: index}
	}
	codec.Ints(c, &(*k).recording)
	codec.Ints(c, &(*k).now, &(*k).idleSince)
	c.Bools(&(*k).heard)
}

func (h *held) code(c *codec.Codec) {
	keys := slices.SortedFunc(maps.Keys(h.queues), strings.Compare)
	h.count = 0
	codec.List(c, &keys, func(key *string) {
		c.Strings(key)
		q := h.queue(*key)
		codec.List(c, &q.items, func(m *Measurement) { m.code(c) })
		h.count += len(q.items)
	})
	codec.List(c, &h.waits, func(w *wait) {
		codec.Ints(c, &w.arrival, &w.time)
		if !c.Reading() {
			c.Strings(&w.queue.key)
			return
		}
		var key string
		c.Strings(&key)
		w.queue = h.queue(key)
		w.queue.waits++
	})
}

func (m *Measurement) code(c *codec.Codec) {
	codec.Ints(c, &m.Time)
	c.Strings(&m.ID, &m.Sensor, &m.Label)
	codec.Ints(c, &m.Frame, &m.SensorFrame)
	codec.Ints(c, &m.Has)
	c.Array(m.Position[:])
	c.Floats(&m.Speed, &m.Course, &m.Sigma, &m.RangeRate)
	c.Array(m.SensorPosition[:])
}
