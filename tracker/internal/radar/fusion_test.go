package radar_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/trackline/trackline/tracker"
)

func TestTwoRadarsAndADSBMakeOneTrackEach(t *testing.T) {
	for name, c := range map[string]struct{ correct, flat, noElevation bool }{
		"reported": {}, "corrected": {correct: true}, "flat": {flat: true}, "no elevation": {noElevation: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			scene := draw("fusion", 50, 1, 60)
			if c.flat {
				scene.Origin = nil
			}
			if c.noElevation { // with aircraft that pass overhead
				scene.Traffic[0].Centre, scene.Traffic[0].Radius = [2]float64{-25_000, 5000}, 20_000
				scene.Radars[0].SigmaElevation, scene.Radars[1].SigmaElevation = 0, 0
			}
			r, s := playScene(t, &scene, eachSensor(scene.Config(), func(s *tracker.SensorConfig) { s.CorrectBias = c.correct }))
			between(t, "tracks", float64(s.Tracks), 50, 50)
			between(t, "RMSE", s.RMSE, 0, 12)
			between(t, "r2's range bias", r.Sensors["r2"].Bias.Range, 90, 110)
			between(t, "r2's azimuth bias", r.Sensors["r2"].Bias.Azimuth, 0.45, 0.55)
			between(t, "r1's range bias", r.Sensors["r1"].Bias.Range, -10, 10)
			between(t, "r1's azimuth bias", r.Sensors["r1"].Bias.Azimuth, -0.05, 0.05)
		})
	}
}

func TestCorrectedBiasHelpsTargetsThatOnlyRadarsSee(t *testing.T) {
	scene := draw("fusion", 10, 2, 120)
	scene.Traffic = append(scene.Traffic, scene.Traffic[0])
	scene.Traffic[1].SeenBy = []string{"r1", "r2"}
	_, reported := playScene(t, &scene, scene.Config())
	_, corrected := playScene(t, &scene, eachSensor(scene.Config(), func(s *tracker.SensorConfig) { s.CorrectBias = true }))
	between(t, "tracks for each target, uncorrected", reported.TracksPerTarget, 1, 1.15)
	between(t, "tracks for each target, corrected", corrected.TracksPerTarget, 1, 1.15)
	between(t, "RMSE corrected over uncorrected", corrected.RMSE/reported.RMSE, 0, 0.95)
}

func TestTwoRadarsAloneMakeOneTrackEach(t *testing.T) {
	scene := draw("fusion", 20, 3, 120)
	scene.Feeds, scene.Radars[1].BiasRange, scene.Radars[1].BiasAzimuth = nil, 0, 0
	_, s := playScene(t, &scene, scene.Config())
	between(t, "tracks", float64(s.Tracks), 20, 21)
	between(t, "coverage", s.Coverage, 0.92, 1)
}

// withFeed adds a feed "ais" to r1's area.
func withFeed() tracker.Config {
	cfg := oneRadar()
	cfg.Sensors["ais"] = tracker.SensorConfig{Area: "main"}
	return cfg
}

// fixes returns the own reports of flight's target, half a second after each scan.
func fixes(from, to int) (ms []tracker.Measurement) {
	for scan := from; scan < to; scan++ {
		ms = append(ms, tracker.Measurement{Time: at(2*float64(scan) + 0.5), ID: "ship", Label: "PETREL", Sensor: "ais",
			Frame: tracker.Flat, Position: [3]float64{-2950 + 200*float64(scan), 10_000}})
	}
	return ms
}

func TestARadarTrackTakesTheIdentityAndKeepsIt(t *testing.T) {
	r := play(t, withFeed(), sorted(flight(0, 40), fixes(10, 20)))
	for name, updates := range r.byTrack() {
		last := updates[len(updates)-1]
		if strings.HasPrefix(name, "main-") && (last.Status != tracker.Deleted || last.Time > at(22)) ||
			name == "ship" && (last.Time != at(78) || last.Gate != tracker.GateAccepted || last.Label != "PETREL") {
			t.Errorf("%s ends with %+v", name, last)
		}
	}
	if r.Tracks != 1 || r.Started != 2 {
		t.Errorf("%d tracks of %d", r.Tracks, r.Started)
	}
}

func TestIdentifiedReportsInAnArea(t *testing.T) {
	ms := fixes(0, 30)
	ms[10].Position[1] += 800 // a spike
	for i := 20; i < len(ms); i++ {
		ms[i].Position[1] += 5000 // a lasting shift
	}
	ms = slices.Insert(ms, 5, ms[4], ms[2])
	ms = append(ms, tracker.Measurement{Time: at(3000), ID: "other", Sensor: "ais", Frame: tracker.Flat})
	r := play(t, withFeed(), ms)
	if want := (tracker.Counts{tracker.Used: 27, tracker.Rejected: 4, tracker.Duplicate: 1, tracker.Late: 1}); r.Counts != want {
		t.Errorf("counts %v, want %v", r.Counts, want)
	}
	u := r.byTrack()["ship"]
	if len(u) != 31 || u[10].Gate != tracker.GateRejected || u[23].Gate != tracker.GateReset || u[30].Status != tracker.Deleted {
		t.Fatalf("%+v", u)
	}
	between(t, "seconds from the last fix to the end", float64(u[30].Time-u[29].Time)/1e9, 900, 915)
}

func TestAPolarReportWithAnIDNeedsNoAssociation(t *testing.T) {
	ms := flight(0, 10)
	for i := range ms {
		ms[i].ID = "3430D8"
	}
	r := play(t, eachSensor(oneRadar(), func(s *tracker.SensorConfig) { s.Area = "main" }), ms)
	if u := r.only(t); len(u) != 10 || u[0].Track != "3430D8" || u[0].Status != tracker.Confirmed {
		t.Fatalf("%+v", u)
	}
	between(t, "speed", r.Updates[9].Speed(), 99, 101)
}

func TestAnAreaRefusesASecondFrame(t *testing.T) {
	fix := fixes(2, 3)
	fix[0].Frame, fix[0].Position = tracker.Geodetic, [3]float64{50, 1}
	r := play(t, withFeed(), sorted(flight(0, 5), fix))
	if len(r.Refusals) != 1 || r.Refusals[0].Measurement != fix[0] || !strings.Contains(r.Refusals[0].Reason, "sensors.ais.area") {
		t.Errorf("%+v", r.Refusals)
	}
}
