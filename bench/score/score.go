// Package score measures tracks against truth: GOSPA and its parts, OSPA, RMSE,
// NEES, coverage and identity switches.
//
// At each scan the confirmed and coasting tracks are paired with the targets so
// that GOSPA (p = 2, α = 2) is least. Distances are horizontal, in metres.
//
// Where the tracks are reported at the truth's own times, each time of either
// is a scan, and a target with no track at one is missed. Otherwise scans are
// one period apart, over the span of the truth. Each track then stands at its
// latest update, and is compared with the truth interpolated to that update's time.
package score

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/trackline/trackline/bench/sim"
	"github.com/trackline/trackline/tracker"
	"github.com/trackline/trackline/tracker/geo"
)

// DefaultCutoff is the cut-off in metres that zero stands for.
const DefaultCutoff = 500

// Options are the settings of a score.
type Options struct {
	// Cutoff is the distance in metres from which a track and a target are no pair.
	Cutoff float64
	// Period is the time between scans. Zero finds the scans from the data.
	Period time.Duration
	// Scans is the least number of scans to take the means over. A scan with no
	// target and no track scores zero, but leaves no row to be found by.
	Scans int
}

// Validate returns an error if the options cannot be used.
func (o Options) Validate() error {
	switch {
	case !(o.Cutoff >= 0 && o.Cutoff < 1e9):
		return fmt.Errorf("cut-off %v is not a positive number of metres", o.Cutoff)
	case o.Period != 0 && o.Period < time.Millisecond:
		return fmt.Errorf("period %v is under 1ms", o.Period)
	}
	return nil
}

// A Result is a score. Figures of pairs are zero where there was no pair.
type Result struct {
	Scans   int `json:"scans"`
	Targets int `json:"targets"`
	Tracks  int `json:"tracks"` // that were ever confirmed

	// GOSPA and OSPA are means over the scans, in metres.
	GOSPA float64 `json:"gospa"`
	OSPA  float64 `json:"ospa"`
	// The parts of GOSPA are root mean squares over the scans, in metres, so
	// their squares add up to the mean square of GOSPA.
	Localisation float64 `json:"gospa_localisation"`
	Missed       float64 `json:"gospa_missed"`
	False        float64 `json:"gospa_false"`

	// These counts are summed over the scans.
	Pairs         int `json:"pairs"`
	MissedTargets int `json:"missed_targets"`
	FalseTracks   int `json:"false_tracks"`

	Coverage float64 `json:"coverage"` // share of targets at scans that were paired
	RMSE     float64 `json:"rmse"`     // of the pairs, metres
	// NEES is the pairs' mean normalised error squared, which is 2 for honest
	// covariances. Within95 is the share whose truth lay in the 95% ellipse.
	NEES     float64 `json:"nees"`
	Within95 float64 `json:"within_95"`

	// Switches counts the times that a target passed to another track while its
	// last one was gone or beyond the cut-off. TracksPerTarget is the mean number
	// of different tracks that so held a target, over the targets that had any.
	Switches        int     `json:"identity_switches"`
	TracksPerTarget float64 `json:"tracks_per_target"`
}

// A Scorer collects truth and tracks, in any order, and keeps 64 bytes of each
// row. Its zero value is ready to use.
type Scorer struct {
	truth, tracks histories
	frame         tracker.Frame
	mixed         bool
}

// AddTruth adds where targets really were.
func (s *Scorer) AddTruth(truth ...sim.Truth) {
	for i := range truth {
		t := &truth[i]
		s.truth.add(t.ID, sample{time: microseconds(t.Time), at: s.point(t.Frame, t.Position), counts: true})
	}
}

// AddTracks adds track updates of any status. It keeps none of their memory.
func (s *Scorer) AddTracks(updates ...tracker.Update) {
	for i := range updates {
		u := &updates[i]
		s.tracks.add(u.Track, sample{
			time: microseconds(u.Time), at: s.point(u.Frame, u.Position), ellipse: u.Ellipse,
			counts: u.Status == tracker.Confirmed || u.Status == tracker.Coasting,
		})
	}
}

// microseconds rounds away the noise of a time that has been through a float64.
func microseconds(ns int64) int64 { return (ns + 500) / 1000 }

func (s *Scorer) point(frame tracker.Frame, p [3]float64) point {
	s.frame = cmp.Or(s.frame, frame)
	s.mixed = s.mixed || frame != s.frame
	p[2] = 0
	if frame == tracker.Geodetic {
		return geo.ToECEF(p)
	}
	return p
}

// Score scores what has been added.
func (s *Scorer) Score(o Options) (Result, error) {
	o.Cutoff = cmp.Or(o.Cutoff, DefaultCutoff)
	switch err := o.Validate(); {
	case err != nil:
		return Result{}, err
	case len(s.truth.all) == 0:
		return Result{}, errors.New("there is no truth to score against")
	case s.mixed || (s.frame != tracker.Flat && s.frame != tracker.Geodetic):
		return Result{}, errors.New("truth and tracks must all be in lat and lon, or all in x and y")
	}
	s.truth.sort()
	s.tracks.sort()
	scans, held, err := scanTimes(s.truth.all, s.tracks.all, o.Period.Microseconds())
	if err != nil {
		return Result{}, err
	}
	t := newTally(o.Cutoff, s.frame, len(s.truth.all))
	targets, tracks := newSweep(s.truth.all), newSweep(s.tracks.all)
	var sc scan
	for _, now := range scans {
		sc.gather(now, held, targets, tracks)
		sc.pair(o.Cutoff)
		t.add(&sc)
	}
	t.Scans = max(t.Scans, o.Scans)
	r := t.result()
	r.Targets, r.Tracks = len(s.truth.all), s.tracks.counted()
	return r, nil
}

// Run plays a scene through a tracker with these settings, and scores it.
func Run(scene *sim.Scene, cfg tracker.Config, o Options) (Result, error) {
	if scene.Duration == 0 {
		return Result{}, errors.New("an endless scene cannot be scored")
	}
	batches, err := scene.Batches()
	if err != nil {
		return Result{}, err
	}
	t, err := tracker.New(cfg)
	if err != nil {
		return Result{}, err
	}
	var s Scorer
	var out tracker.Output
	at := tracker.Arrival{Recording: 1, Time: math.MinInt64}
	for b := range batches {
		if n := len(b.Measurements); n > 0 {
			at.Time = b.Measurements[n-1].Time
			t.Process(at, b.Measurements, &out)
		}
		s.AddTruth(b.Truth...)
		s.AddTracks(out.Updates...)
		out.Reset()
	}
	t.End(at, &out)
	s.AddTracks(out.Updates...)
	return s.Score(o)
}
