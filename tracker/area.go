package tracker

import (
	"iter"
	"slices"

	"github.com/trackline/trackline/tracker/internal/radar"
)

// host is what the areas need of the tracker that holds them.
type host interface {
	// sensorStats returns the named sensor's running sums, to add to.
	sensorStats(name string) *SensorStats
	// refuse counts m under an outcome other than Used, and reports it.
	refuse(m *Measurement, o Outcome, reason string, out *Output)
}

// areas holds the radar areas of one tracker. Each recording has its own, apart
// from the live ones of the same names.
type areas struct {
	settings *radar.Settings
	all      []*area // oldest first, so that no result depends on the order of a map
	byKey    map[areaKey]*area
	sink     areaSink
	report   radar.Report // the one in hand
	retired  uint64       // tracks started by areas that have been freed
}

type areaKey struct {
	name      string
	recording uint64
}

type area struct {
	*radar.Area
	recording uint64
	ended     bool // its recording has
	// expires is the live time at which it is then freed. It is zero until the
	// next tick of the live clock.
	expires int64
}

func newAreas(h host, cfg *Config) *areas {
	a := &areas{byKey: map[areaKey]*area{}, sink: areaSink{host: h}}
	a.configure(cfg)
	return a
}

// configure takes new settings, valid and with defaults.
func (a *areas) configure(cfg *Config) {
	a.settings, a.sink.covariance = areaSettings(*cfg), cfg.Output.Covariance
	for _, r := range a.all {
		r.Configure(a.settings)
	}
}

// process takes one valid measurement of the named area. at.Time is its arrival
// on its clock. m and its strings must not be kept.
func (a *areas) process(name string, s *SensorConfig, at Arrival, m *Measurement, out *Output) {
	if err := a.readReport(s, m); err != nil {
		a.sink.host.refuse(m, Malformed, err.Error(), out)
		return
	}
	r := a.byKey[areaKey{name, at.Recording}]
	if r == nil {
		r = &area{Area: radar.New(name, at.Recording == 0, a.settings), recording: at.Recording}
		a.all, a.byKey[areaKey{r.Name(), r.recording}] = append(a.all, r), r
	}
	r.ended, r.expires = false, 0
	r.Add(m.sensorName(), at.Time, &a.report, a.sink.to(out))
}

func (a *areas) tick(at Arrival, out *Output) {
	for _, r := range a.all {
		if r.recording == at.Recording && !r.ended {
			r.Advance(at.Time, a.sink.to(out))
		}
	}
	if at.Recording == 0 {
		a.all = slices.DeleteFunc(a.all, func(r *area) bool { return a.expire(r, at.Time) })
	}
}

// expire frees the area of a recording that ended long enough ago, and reports whether it did.
func (a *areas) expire(r *area, now int64) bool {
	switch {
	case !r.ended:
	case r.expires == 0:
		r.expires = now + a.settings.Timeout
	case now >= r.expires:
		_, _, started := r.Census()
		a.retired += started
		delete(a.byKey, areaKey{r.Name(), r.recording})
		return true
	}
	return false
}

func (a *areas) end(at Arrival, out *Output) {
	for _, r := range a.all {
		if r.recording == at.Recording && !r.ended {
			r.End(at.Time, a.sink.to(out))
			r.ended = r.recording != 0
		}
	}
}

// due is as Tracker.Due.
func (a *areas) due() (first int64, found bool) {
	for _, r := range a.all {
		at, ok := r.expires, r.ended
		if r.recording == 0 {
			at, ok = r.Due()
		}
		if ok && (!found || at < first) {
			first, found = at, true
		}
	}
	return first, found
}

// settled returns a time, at most now, before which the areas on this
// recording's clock will give no more updates.
func (a *areas) settled(recording uint64, now int64) int64 {
	for _, r := range a.all {
		if r.recording == recording && !r.ended {
			now = r.Settled(now)
		}
	}
	return now
}

// addStats adds the areas' Pending, Tracks and Started to s.
func (a *areas) addStats(s *Stats) {
	s.Started += a.retired
	for _, r := range a.all {
		pending, tracks, started := r.Census()
		s.Pending, s.Tracks, s.Started = s.Pending+pending, s.Tracks+tracks, s.Started+started
	}
}

// tracks is as Tracker.Tracks.
func (a *areas) tracks(at int64) iter.Seq[Update] {
	return func(yield func(Update) bool) {
		for _, r := range a.all {
			for e := range r.Tracks(at) {
				if !yield(a.standing(e)) {
					return
				}
			}
		}
	}
}

// track is as Tracker.Track.
func (a *areas) track(name string, at int64) (Update, bool) {
	for _, r := range slices.Backward(a.all) {
		if e := r.Track(name, at); e != nil {
			return a.standing(e), true
		}
	}
	return Update{}, false
}

// standing returns e as an update that shares no memory.
func (a *areas) standing(e *radar.Estimate) Update {
	u := areaUpdate(e)
	if a.sink.covariance {
		u.Covariance = slices.Clone(e.Covariance[:])
	}
	return u
}
