package radar_test

import (
	"cmp"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/bench/score"
	"github.com/trackline/trackline/bench/sim"
	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/tracker"
)

// These tests drive areas through tracker.Tracker, as every user does.

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func at(seconds float64) int64 { return 1_700_000_000e9 + int64(math.Round(seconds*1e9)) }

var recording = tracker.Arrival{Recording: 1}

// draw returns a preset scene, cut to this many seconds unless that is zero.
func draw(name string, targets int, seed uint64, seconds int) sim.Scene {
	s := must(sim.Preset(name, targets, seed))
	s.Duration = cmp.Or(time.Duration(seconds)*time.Second, s.Duration)
	return s
}

// eachSensor returns cfg with every sensor changed.
func eachSensor(cfg tracker.Config, change func(*tracker.SensorConfig)) tracker.Config {
	sensors := map[string]tracker.SensorConfig{}
	for name, s := range cfg.Sensors {
		change(&s)
		sensors[name] = s
	}
	cfg.Sensors = sensors
	return cfg
}

type result struct {
	tracker.Output
	tracker.Stats
}

// play runs ms as a recording, and checks that each is counted once and that every update is finite.
func play(t testing.TB, cfg tracker.Config, ms []tracker.Measurement) (r result) {
	t.Helper()
	k := must(tracker.New(cfg))
	k.Process(recording, ms, &r.Output)
	k.End(tracker.Arrival{Recording: 1, Time: ms[len(ms)-1].Time}, &r.Output)
	r.Stats = k.Stats()
	r.check(t, len(ms))
	return r
}

func (r *result) check(t testing.TB, sent int) {
	t.Helper()
	if int(r.Counts.Total()+r.Pending) != sent || int(r.Counts[tracker.Used]+r.Pending)+len(r.Refusals) != sent {
		t.Fatalf("%d sent, but %d refusals, %d pending and the counts %v", sent, len(r.Refusals), r.Pending, r.Counts)
	}
	for _, u := range r.Updates {
		if sum := u.Position[0] + u.Position[1] + u.Position[2] + u.Speed() + u.Sigma() + u.NIS + u.Information; math.IsNaN(sum - sum) {
			t.Fatalf("not finite: %+v", u)
		}
	}
}

func believed(u *tracker.Update) bool {
	return u.Status == tracker.Confirmed || u.Status == tracker.Coasting
}

// byTrack returns the updates of each track that was ever confirmed.
func (r *result) byTrack() map[string][]tracker.Update {
	tracks := map[string][]tracker.Update{}
	for _, u := range r.Updates {
		tracks[u.Track] = append(tracks[u.Track], u)
	}
	for name, updates := range tracks {
		if !slices.ContainsFunc(updates, func(u tracker.Update) bool { return believed(&u) }) {
			delete(tracks, name)
		}
	}
	return tracks
}

// only returns the updates of the one track that was ever confirmed.
func (r *result) only(t *testing.T) []tracker.Update {
	t.Helper()
	tracks := r.byTrack()
	for _, updates := range tracks {
		if len(tracks) == 1 {
			return updates
		}
	}
	t.Fatalf("%d tracks, want 1", len(tracks))
	return nil
}

func (r *result) score(truth []sim.Truth, cutoff float64) score.Result {
	var s score.Scorer
	s.AddTruth(truth...)
	s.AddTracks(r.Updates...)
	return must(s.Score(score.Options{Cutoff: cutoff}))
}

func playScene(t testing.TB, s *sim.Scene, cfg tracker.Config) (result, score.Result) {
	t.Helper()
	b := s.Record()
	r := play(t, cfg, b.Measurements)
	return r, r.score(b.Truth, 0)
}

func between(t testing.TB, what string, got, lo, hi float64) {
	t.Helper()
	if t.Logf("%s: %.5g", what, got); !(got >= lo && got <= hi) {
		t.Errorf("%s is %v, want %v to %v", what, got, lo, hi)
	}
}

// oneRadar is a radar "r1" at the origin with a scan every 2 s and hardly any clutter.
func oneRadar() tracker.Config {
	return tracker.Config{Targets: tracker.TargetConfig{MaxSpeed: 300, MaxAcceleration: 3}, Sensors: map[string]tracker.SensorConfig{"r1": {
		Position: &tracker.Site{X: new(0.0), Y: new(0.0)}, SigmaRange: 20, SigmaAzimuth: 0.15, DetectionProbability: 0.9,
		ClutterPerScan: 1, MaxRange: 30_000, ScanPeriod: tracker.Duration(2 * time.Second),
	}}}
}

// plotAt returns r1's exact plot of a place.
func plotAt(seconds, x, y float64) tracker.Measurement {
	azimuth := math.Mod(math.Atan2(x, y)*180/math.Pi+360, 360)
	return tracker.Measurement{Time: at(seconds), Sensor: "r1", Frame: tracker.Polar, Position: [3]float64{math.Hypot(x, y), azimuth}}
}

// flight returns the plots of a target going east at 100 m/s, from one scan up to another.
func flight(from, to int) (ms []tracker.Measurement) {
	for scan := from; scan < to; scan++ {
		ms = append(ms, plotAt(2*float64(scan), -3000+200*float64(scan), 10_000))
	}
	return ms
}

func sorted(parts ...[]tracker.Measurement) []tracker.Measurement {
	ms := slices.Concat(parts...)
	slices.SortStableFunc(ms, func(a, b tracker.Measurement) int { return cmp.Compare(a.Time, b.Time) })
	return ms
}

func readShared(t *testing.T, name string) (ms []tracker.Measurement) {
	t.Helper()
	file := must(os.Open(need.Shared(t, name)))
	defer func() { _ = file.Close() }()
	for r := must(feed.Open(file, feed.Options{})); ; {
		var m tracker.Measurement
		if err := r.Next(&m); errors.Is(err, io.EOF) {
			return sorted(ms)
		} else if err != nil {
			t.Fatal(err)
		}
		ms = append(ms, m)
	}
}

func readTruth(t *testing.T, name string) (truth []sim.Truth) {
	t.Helper()
	for _, m := range readShared(t, name) {
		truth = append(truth, sim.Truth{Time: m.Time, ID: m.ID, Frame: m.Frame, Position: m.Position})
	}
	return truth
}
