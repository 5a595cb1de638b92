package radar_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/trackline/trackline/tracker"
)

// life spells a track's updates, one letter a scan: tentative, Confirmed, coasting, deleted.
func life(t *testing.T, updates []tracker.Update) string {
	t.Helper()
	var letters []byte
	for i, u := range updates {
		if u.Time != updates[0].Time+int64(i)*2e9 {
			t.Fatalf("update %d is off the scans' times: %+v", i, u)
		}
		letters = append(letters, " tCcd"[u.Status])
	}
	return string(letters)
}

func TestEmptyScansAreMissesAndEndATrack(t *testing.T) {
	r := play(t, oneRadar(), sorted(flight(0, 5), flight(6, 9), []tracker.Measurement{plotAt(1e8, 0, -5000)}))
	if got := life(t, r.only(t)); !strings.HasPrefix(got, "tCCCCcCCCc") || !strings.HasSuffix(got, "td") || len(got) > 16 {
		t.Errorf("its life is %s", got)
	}
}

func TestATargetThatFadesKeepsItsName(t *testing.T) {
	r := play(t, oneRadar(), sorted(flight(0, 20), flight(24, 27)))
	if got := life(t, r.only(t)); !strings.HasSuffix(got, "tCCC") {
		t.Errorf("its life is %s", got)
	}
}

func TestLeavingCoverIsNotAMiss(t *testing.T) {
	var ms []tracker.Measurement
	for scan := range 50 { // it is out of range from scan 20 on
		if x := 26_100 + 200*float64(scan); x < 30_000 || scan == 49 {
			ms = append(ms, plotAt(2*float64(scan), x, 0))
		}
	}
	r := play(t, oneRadar(), ms)
	if got, want := life(t, r.only(t))[19:], "Ccccccccccd"; got != want {
		t.Errorf("its life ends %s, want %s", got, want)
	}
}

func TestAFastSensorThatCannotSeeATargetDoesNotEndIt(t *testing.T) {
	cfg := oneRadar()
	cfg.Sensors["lidar"] = tracker.SensorConfig{Sigma: 1, DetectionProbability: 0.95, ScanPeriod: tracker.Duration(200 * time.Millisecond)}
	var near []tracker.Measurement
	for i := range 300 {
		near = append(near, tracker.Measurement{Time: at(0.1 + 0.2*float64(i)), Sensor: "lidar", Frame: tracker.Flat, Position: [3]float64{50, 50}})
	}
	r := play(t, cfg, sorted(flight(0, 30), near))
	for _, u := range r.Updates {
		if u.Position[1] > 9000 && u.Time > at(6) && !believed(&u) {
			t.Fatalf("%+v", u)
		}
	}
	between(t, "tracks", float64(len(r.byTrack())), 2, 2)
}

func TestAScanPastTheLimitIsRefusedAndTracksCoast(t *testing.T) {
	cfg := oneRadar()
	cfg.Limits.PlotsPerScan = 10
	var floods []tracker.Measurement
	for i := range 5 * 20 {
		floods = append(floods, plotAt(float64(20+i/20*2), 100*float64(i), 500))
	}
	r := play(t, cfg, sorted(flight(0, 17), floods))
	if got := life(t, r.only(t)); got != "tCCCCCCCCCcccccCC" || r.Counts[tracker.Rejected] != 5*21 {
		t.Errorf("its life is %s, with the counts %v", got, r.Counts)
	}
	if reason := r.Refusals[0].Reason; !strings.Contains(reason, "limits.plots_per_scan") {
		t.Errorf("the reason is %q", reason)
	}
}

func TestTracksAreLimited(t *testing.T) {
	scene := draw("spread", 100, 1, 8)
	cfg := scene.Config()
	cfg.Limits.Tracks = 30
	r, _ := playScene(t, &scene, cfg)
	between(t, "tracks", float64(r.Tracks), 15, 30)
	between(t, "plots rejected", float64(r.Counts[tracker.Rejected]), 1, 1000)
}

func TestAnUnknownRadarIsToldWhatToSet(t *testing.T) {
	r := play(t, tracker.Config{}, flight(0, 2))
	if r.Counts[tracker.Malformed] != 2 || !strings.Contains(r.Refusals[0].Reason, "sensors.r1.position") {
		t.Errorf("%+v", r.Refusals)
	}
}

func TestRepeatedAndLatePlotsAreCounted(t *testing.T) {
	ms := flight(0, 10)
	want := play(t, oneRadar(), ms)
	got := play(t, oneRadar(), slices.Insert(slices.Clone(ms), 6, ms[5], ms[3]))
	same(t, got.Updates, want.Updates)
	if got.Counts[tracker.Duplicate] != 1 || got.Counts[tracker.Late] != 1 {
		t.Errorf("counts %v", got.Counts)
	}
}

func TestQueriesPredictAndCovarianceIsGiven(t *testing.T) {
	cfg := oneRadar()
	cfg.Output.Covariance = true
	k := must(tracker.New(cfg))
	var out tracker.Output
	k.Process(recording, flight(0, 20), &out)
	k.End(tracker.Arrival{Recording: 1, Time: at(38)}, &out)
	last := out.Updates[19]
	if c := last.Covariance; len(c) != 21 || [3]float64(c[:3]) != last.Ellipse || !(c[9] > 0 && c[6] > 0) || c[5] != 0 {
		t.Errorf("%+v", last)
	}
	later, ok := k.Track(last.Track, at(48))
	if all := slices.Collect(k.Tracks(at(48))); !ok || later.Sigma() <= last.Sigma() {
		t.Errorf("%+v", later)
	} else {
		same(t, all, []tracker.Update{later})
	}
	between(t, "metres on", later.Position[0]-last.Position[0], 990, 1010)

	// The recording's tracks are freed in silence, after a timeout of live time.
	out.Reset()
	k.Tick(tracker.Arrival{Time: at(5000)}, &out)
	k.Tick(tracker.Arrival{Time: at(5901)}, &out)
	if s := k.Stats(); s.Tracks != 0 || s.Started != 1 || len(out.Updates) != 0 {
		t.Errorf("%+v after %+v", s, out.Updates)
	}
}
