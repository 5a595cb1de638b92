// Package tracker is one shard of a multi-target tracker: measurements in, track
// updates out.
//
// A [Tracker] follows identified targets (GPS, AIS, ADS-B), each from its own
// reports alone, and associates the unlabelled plots of radar areas. It has no
// goroutine, clock, I/O or logging. Its output is a function of its ordered input
// alone: not of how that is batched, of which targets share the tracker, or of the
// vector instructions in use. [Config.Partition] spreads input over many trackers.
package tracker

import (
	"maps"

	"github.com/trackline/trackline/tracker/internal/filter"
	"github.com/trackline/trackline/tracker/internal/table"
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

// A Tracker turns measurements into track updates. It is not for concurrent use.
type Tracker struct {
	cfg     *Config
	model   *filter.Model
	rows    *table.Table // identified tracks, with their twins and rivals
	areas   *areas
	sensors sensors
	clocks  []*clock // the live one first; nil where a recording was retired
	held    held

	counts         Counts // of measurements that no sensor counts: its name is invalid, or past the limit
	alive, started uint64 // identified tracks

	batch batch
	key   []byte // scratch for names
	// trace, if set, sees each fix of an identified track just after its update is given.
	trace func(k track, f *filter.Fix, outlier bool)
}

// New returns a tracker with no tracks.
func New(cfg Config) (*Tracker, error) {
	t := &Tracker{clocks: []*clock{{now: minTime}}}
	if err := t.Configure(cfg); err != nil {
		return nil, err
	}
	return t, nil
}

// Configure changes the settings. Tracks survive. After an error nothing has changed.
func (t *Tracker) Configure(cfg Config) error {
	if err := cfg.Validate(); err != nil {
		return err
	}
	cfg = cfg.WithDefaults().clone()
	settings, err := cfg.filterSettings()
	if err != nil {
		return err
	}
	t.cfg = &cfg
	t.setModel(filter.New(settings))
	t.sensors.configure(t.cfg)
	if t.areas == nil {
		t.areas = newAreas(t, t.cfg)
	} else {
		t.areas.configure(t.cfg)
	}
	return nil
}

// Config returns the settings in force, with defaults.
func (t *Tracker) Config() Config { return t.cfg.clone() }

// clone returns a copy that shares no memory with c.
func (c Config) clone() Config {
	c.Sensors = maps.Clone(c.Sensors)
	for name, s := range c.Sensors {
		if s.Position == nil {
			continue
		}
		s.Position = new(*s.Position)
		for _, p := range []**float64{&s.Position.X, &s.Position.Y, &s.Position.Lat, &s.Position.Lon} {
			if *p != nil {
				*p = new(**p)
			}
		}
		c.Sensors[name] = s
	}
	return c
}

// Process takes measurements in order and appends the results to out. For a
// recording at.Time is not used: each measurement arrives at its own time. The
// tracker keeps no reference to ms or its strings.
func (t *Tracker) Process(at Arrival, ms []Measurement, out *Output) {
	c := t.clock(at.Recording, out)
	if c.live() {
		t.Tick(at, out)
		if t.cfg.Lateness > 0 {
			ms = t.held.add(t.cfg, c.now, ms)
		}
	}
	t.process(c, ms, out)
}

// Tick moves a clock to at.Time with no input, and appends what falls due. After
// a tick of a recording's clock, every update of an identified track before that
// time has been given.
func (t *Tracker) Tick(at Arrival, out *Output) {
	c := t.clock(at.Recording, out)
	t.advance(c, at.Time, out)
	if c.live() {
		t.retireIdle(out)
		t.process(c, t.held.release(c.now-int64(t.cfg.Lateness)), out)
	}
	t.areas.tick(c.arrival(), out)
}

// End marks the end of input on a clock at at.Time: held measurements go on and
// open scans close. Nothing is reported for later times of a recording: its
// tracks stay, for queries, and are freed in silence after a timeout of live time.
func (t *Tracker) End(at Arrival, out *Output) {
	t.Tick(at, out)
	c := t.clock(at.Recording, out)
	if c.live() {
		t.process(c, t.held.release(c.now), out)
	}
	t.areas.end(c.arrival(), out)
}

// Settled returns a time before which no more updates will come from this
// recording. It trails the recording's clock while a radar scan is open.
func (t *Tracker) Settled(at Arrival) int64 { return t.areas.settled(at.Recording, at.Time) }

// Stats returns the counts so far.
func (t *Tracker) Stats() Stats {
	s := Stats{Counts: t.counts, Pending: uint64(t.held.count), Tracks: t.alive, Started: t.started,
		Sensors: make(map[string]SensorStats, len(t.sensors.list))}
	for _, sensor := range t.sensors.list {
		s.Sensors[sensor.name] = sensor.stats
		s.Counts.add(sensor.stats.Counts)
	}
	t.areas.addStats(&s)
	return s
}
