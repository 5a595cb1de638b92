package tracker

import "iter"

// host is what the areas need of the tracker that holds them.
type host interface {
	// sensorStats returns the named sensor's running sums, to add to.
	sensorStats(name string) *SensorStats
	// refuse counts m under an outcome other than Used, and reports it.
	refuse(m *Measurement, o Outcome, reason string, out *Output)
}

// areas holds the radar areas of one tracker.
// SCAFFOLD: the signatures are what Tracker calls; the bodies are to come.
type areas struct {
	host host
	cfg  *Config
}

func newAreas(h host, cfg *Config) *areas { return &areas{host: h, cfg: cfg} }

// configure takes new settings, valid and with defaults.
func (a *areas) configure(cfg *Config) { a.cfg = cfg }

// process takes one valid measurement of the named area. at.Time is its arrival
// on its clock. m and its strings must not be kept.
func (a *areas) process(area string, s *SensorConfig, at Arrival, m *Measurement, out *Output) {
	a.host.refuse(m, Clutter, "no track took it", out)
}

func (a *areas) tick(at Arrival, out *Output) {}

func (a *areas) end(at Arrival, out *Output) {}

// due is as Tracker.Due.
func (a *areas) due() (int64, bool) { return 0, false }

// settled returns a time, at most now, before which the areas on this
// recording's clock will give no more updates.
func (a *areas) settled(recording uint64, now int64) int64 { return now }

// addStats adds the areas' Pending, Tracks and Started to s.
func (a *areas) addStats(s *Stats) {}

// tracks is as Tracker.Tracks.
func (a *areas) tracks(at int64) iter.Seq[Update] { return func(func(Update) bool) {} }

// track is as Tracker.Track.
func (a *areas) track(name string, at int64) (Update, bool) { return Update{}, false }

func (a *areas) appendBinary(b []byte) []byte { return b }

// restore reads exactly what appendBinary wrote.
func (a *areas) restore(data []byte) error { return nil }
