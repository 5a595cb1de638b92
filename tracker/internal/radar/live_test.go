package radar_test

import (
	"slices"
	"testing"

	"github.com/trackline/trackline/tracker"
)

// station is a live tracker that is ticked whenever it asks.
type station struct {
	*tracker.Tracker
	result
	sent int
}

func newStation(cfg tracker.Config) *station { return &station{Tracker: must(tracker.New(cfg))} }

func (s *station) wait(t *testing.T, until int64) {
	t.Helper()
	for due, ok := s.Due(); ok && due <= until; {
		s.Tick(tracker.Arrival{Time: due}, &s.Output)
		before := due
		if due, ok = s.Due(); ok && due <= before {
			t.Fatalf("due again at %d", due)
		}
	}
}

// send delivers m at a time.
func (s *station) send(t *testing.T, arrival int64, m tracker.Measurement) {
	t.Helper()
	s.wait(t, arrival)
	s.Process(tracker.Arrival{Time: arrival}, []tracker.Measurement{m}, &s.Output)
	s.sent++
}

func (s *station) finish(t *testing.T) result {
	t.Helper()
	s.wait(t, at(1e6))
	s.result.Stats = s.Tracker.Stats()
	s.check(t, s.sent)
	if _, due := s.Due(); due || s.result.Tracks != 0 || s.Pending != 0 {
		t.Errorf("long after its input it still has %+v", s.result.Stats)
	}
	return s.result
}

func TestLiveScansInManyMessagesEqualTheRecording(t *testing.T) {
	for _, period := range []tracker.Duration{2e9, 0} {
		scene := draw("sparse", 0, 1, 60)
		ms, cfg := scene.Record().Measurements, eachSensor(scene.Config(), func(s *tracker.SensorConfig) { s.ScanPeriod = period })
		s := newStation(cfg)
		for _, m := range ms {
			s.send(t, m.Time+5e9, m)
		}
		want := play(t, cfg, ms).Updates
		same(t, s.finish(t).Updates[:len(want)], want)
	}
}

func TestOneWrongDateHarmsNothing(t *testing.T) {
	const year = 365 * 86_400e9
	for _, wrong := range []int64{year, -year} {
		s := newStation(oneRadar())
		for i, m := range flight(0, 20) {
			s.send(t, m.Time, m)
			if arrival := m.Time; i == 10 {
				m.Time += wrong
				s.send(t, arrival, m)
			}
		}
		r := s.finish(t)
		if got := life(t, r.only(t))[:20]; got != "tCCCCCCCCCCCCCCCCCCC" {
			t.Errorf("its life is %s", got)
		}
	}
}

func TestASensorsWrongClockLeavesTheOthersAlone(t *testing.T) {
	for _, c := range []struct {
		wrong    int64
		from, to int // scans
	}{{86_400e9, 5, 20}, {60e9, 0, 30}, {-60e9, 0, 30}} {
		runWrongClock(t, c.wrong, c.from, c.to)
	}
}

func runWrongClock(t *testing.T, wrong int64, from, to int) {
	cfg := oneRadar()
	cfg.Sensors["r2"] = cfg.Sensors["r1"]
	s := newStation(cfg)
	for i, m := range flight(0, 30) {
		s.send(t, m.Time, m)
		arrival := m.Time
		if m.Sensor = "r2"; i >= from && i < to {
			m.Time += wrong
		}
		s.send(t, arrival, m)
	}
	r := s.finish(t)
	own := slices.DeleteFunc(r.byTrack()[r.Updates[0].Track], func(u tracker.Update) bool { return u.Sensor != "r1" })
	if got := life(t, own)[1:30]; got != "CCCCCCCCCCCCCCCCCCCCCCCCCCCCC" {
		t.Errorf("its life is %s", got)
	}
	between(t, "r2's plots used", float64(r.Sensors["r2"].Counts[tracker.Used]), 26, 30)
}

func TestSettingsChangeAndARadarJoinsUnderWay(t *testing.T) {
	s := newStation(oneRadar())
	for i, m := range flight(0, 40) {
		if i%10 == 9 {
			cfg := oneRadar()
			cfg.Sensors["r2"] = cfg.Sensors["r1"]
			cfg.Targets.Model = []tracker.Model{tracker.ModelCV, tracker.ModelCA, tracker.ModelAuto, tracker.ModelCV}[i/10]
			if err := s.Configure(cfg); err != nil {
				t.Fatal(err)
			}
		}
		s.send(t, m.Time, m)
		if m.Sensor = "r2"; i >= 9 {
			s.send(t, m.Time, m)
		}
	}
	r := s.finish(t)
	r.only(t)
	between(t, "plots used", float64(r.Counts[tracker.Used]), 71, 71)
}
