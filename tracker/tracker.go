package tracker

import (
	"bytes"
	"cmp"
	"encoding/gob"
	"iter"
	"maps"
	"slices"
	"strings"
)

// An Arrival says when input reached the system. It is the only clock that a
// tracker has: it frees silent tracks, releases input held for lateness, and
// closes the scans of silent sensors.
//
// Live input shares one clock. Each recording has its own, which is the time of
// its measurements, so that a replay neither ends live tracks nor is ended by them.
type Arrival struct {
	// Recording is zero for live input. Any other number names one playing of a
	// recording, whose measurements come in order of time and are never held.
	Recording uint64
	// Time is Unix nanoseconds on that clock. A time before the last one given
	// is taken as the last one.
	Time int64
}

// A Tracker is one shard: measurements in, track updates out.
// SCAFFOLD: the signatures are final; the bodies echo fixes until the filters land.
type Tracker struct {
	cfg  Config
	last map[string]Update
	st   Stats
}

// New returns a tracker with no tracks.
func New(cfg Config) (*Tracker, error) {
	t := &Tracker{last: map[string]Update{}}
	return t, t.Configure(cfg)
}

// Configure changes the settings. Tracks survive. After an error nothing has changed.
func (t *Tracker) Configure(cfg Config) error {
	if err := cfg.Validate(); err != nil {
		return err
	}
	t.cfg = cfg.WithDefaults()
	return nil
}

// Config returns the settings in force, with defaults.
func (t *Tracker) Config() Config { return t.cfg }

// Process takes measurements in order and appends the results to out. For a
// recording at.Time is not used: each measurement arrives at its own time. The
// tracker keeps no reference to ms or its strings.
func (t *Tracker) Process(at Arrival, ms []Measurement, out *Output) {
	for i := range ms {
		m := &ms[i]
		prev, ok := t.last[m.targetName()]
		o, reason := Used, ""
		if err := m.Validate(); err != nil {
			o, reason = Malformed, err.Error()
		} else if ok && m.Time <= prev.Time {
			o, reason = Late, "late"
		}
		t.st.Counts[o]++
		if o != Used {
			out.Refusals = append(out.Refusals, Refusal{o, reason, *m})
			continue
		}
		u := Update{Time: m.Time, Track: strings.Clone(m.targetName()), Label: strings.Clone(m.Label), Sensor: strings.Clone(m.sensorName()), Status: Confirmed,
			Gate: GateAccepted, Frame: min(m.Frame, Flat), Position: m.Position, Ellipse: [3]float64{25, 0, 25}, NIS: prev.NIS + 1}
		t.last[u.Track] = u
		out.Updates = append(out.Updates, u)
	}
}

// Tick moves a clock to at.Time with no input, and appends what falls due. After
// a tick of a recording's clock, every update of an identified track up to that time has been given.
func (t *Tracker) Tick(at Arrival, out *Output) {}

// End marks the end of input on a clock at at.Time: held measurements go on and
// open scans close. Nothing is reported for later times of a recording: its
// tracks stay, for queries, and are freed in silence after a timeout of live time.
func (t *Tracker) End(at Arrival, out *Output) {}

// Due returns the time on the live clock at which a [Tracker.Tick] next has
// work to do, and false if there is none.
func (t *Tracker) Due() (int64, bool) { return 0, false }

// Stats returns the counts so far.
func (t *Tracker) Stats() Stats { s := t.st; s.Tracks = uint64(len(t.last)); return s }

// Tracks yields the state of each living track, in no stated order, predicted
// to the time at (Unix nanoseconds) where that is later than its last update.
// The tracker must not be changed meanwhile.
func (t *Tracker) Tracks(at int64) iter.Seq[Update] { return maps.Values(t.last) }

// Track returns one track as [Tracker.Tracks] would.
func (t *Tracker) Track(name string, at int64) (Update, bool) { u, ok := t.last[name]; return u, ok }

type saved struct {
	Cfg    Config
	Last   []Update
	Counts Counts
}

// AppendBinary appends the tracker's whole state, settings included, to b.
func (t *Tracker) AppendBinary(b []byte) ([]byte, error) {
	w := bytes.NewBuffer(b)
	last := slices.SortedFunc(maps.Values(t.last), func(a, b Update) int { return cmp.Compare(a.Track, b.Track) })
	err := gob.NewEncoder(w).Encode(saved{t.cfg, last, t.st.Counts})
	return w.Bytes(), err
}

// Restore returns the tracker that [Tracker.AppendBinary] saved. It goes on
// exactly as the saved one would have. Damaged data gives an error.
func Restore(data []byte) (*Tracker, error) {
	var s saved
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&s); err != nil {
		return nil, err
	}
	t := &Tracker{cfg: s.Cfg, last: map[string]Update{}, st: Stats{Counts: s.Counts}}
	for _, u := range s.Last {
		t.last[u.Track] = u
	}
	return t, nil
}

// Smooth runs measurements, in order of time, through a tracker with these
// settings and returns its updates with each state replaced by the estimate
// from all of that track's measurements, earlier and later. Memory grows with len(ms).
func Smooth(cfg Config, ms []Measurement, end int64) (*Output, Stats, error) {
	t, err := New(cfg)
	if err != nil {
		return nil, Stats{}, err
	}
	var out Output
	t.Process(Arrival{Recording: 1}, ms, &out)
	return &out, t.Stats(), nil
}

// Settled returns a time before which no more updates will come from this
// recording. It trails the recording's clock while a radar scan is open.
func (t *Tracker) Settled(at Arrival) int64 { return at.Time }
