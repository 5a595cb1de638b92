package tracker_test

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/trackline/trackline/tracker"
)

var writeSaved = flag.Bool("write-saved", false, "write the golden saved trackers of a version that is not yet released")

// savedScene leaves a tracker with tracks, twins, rivals, held input and two clocks.
func savedScene(cfg tracker.Config) *tracker.Tracker {
	k := surely(tracker.New(cfg))
	ms := slices.DeleteFunc(messyFeed(4, 600), func(m tracker.Measurement) bool { return len(m.ID) > 1 })
	var out tracker.Output
	k.Process(liveAt(0), ms, &out)
	k.Process(fromFile, line("recorded", 30, 1, 10, noise(1)), &out)
	return k
}

func TestEveryVersionOfASavedTrackerOpensWhole(t *testing.T) {
	for _, name := range []string{"auto", "cv", "ca"} {
		path := filepath.Join("testdata", "identified-v1-"+name+".saved")
		now := savedScene(messyConfigs()[name])
		if *writeSaved {
			surely(0, os.WriteFile(path, surely(now.AppendBinary(nil)), 0o644))
		}
		k := surely(tracker.Restore(surely(os.ReadFile(path))))
		if got, want := k.Stats(), now.Stats(); got.Tracks != want.Tracks || got.Pending != want.Pending || got.Counts.Total() != want.Counts.Total() {
			t.Errorf("%s: %+v, want %+v", path, got, want)
		}
		for want := range now.Tracks(0) {
			got, _ := k.Track(want.Track, 0)
			if got.Time != want.Time || got.Label != want.Label || got.Frame != want.Frame || got.HasVertical != want.HasVertical {
				t.Errorf("%s: %+v, want %+v", path, got, want)
			}
			within(t, path+": change in speed", got.Speed()-want.Speed(), -2, 2)
		}
		var out tracker.Output
		k.Process(fromFile, line("recorded", 32, 1, 10, noise(1))[30:], &out)
		if u := out.Updates[1]; u.Gate != tracker.GateAccepted || u.Status != tracker.Confirmed || u.Sigma() > 4.5 {
			t.Errorf("%s goes on with %+v", path, u)
		}
	}
}

func TestADamagedSavedTrackerIsRefused(t *testing.T) {
	data := surely(savedScene(messyConfigs()["cv"]).AppendBinary(nil))
	for i := range data {
		flipped := slices.Clone(data)
		flipped[i] ^= 1 << (i % 8)
		for _, damaged := range [][]byte{data[:i], flipped} {
			if _, err := tracker.Restore(damaged); err == nil {
				t.Fatalf("damage at byte %d goes unnoticed", i)
			}
		}
	}
}

func TestTracksSurviveAChangeOfModel(t *testing.T) {
	ms := onEarth(line("a", 120, 1, 100, noise(1)), 60, 10)
	for i := range ms {
		ms[i].Has, ms[i].Label = tracker.HasVertical, map[int]string{0: "first"}[i]
	}
	k := surely(tracker.New(tracker.Config{}))
	var out tracker.Output
	for i, model := range []tracker.Model{tracker.ModelCV, tracker.ModelAuto, tracker.ModelCA, tracker.ModelCV, tracker.ModelCA, tracker.ModelAuto} {
		k.Process(fromFile, ms[20*i:20*i+20], &out)
		before, _ := k.Track("a", 0)
		surely(0, k.Configure(withSigma(5, model, 0.1)))
		after, _ := k.Track("a", 0)
		within(t, "metres moved by the change", metresApart(before.Position, after.Position), 0, 1e-6)
		within(t, "change in speed", after.Speed()-before.Speed(), -1e-9, 1e-9)
	}
	if err := k.Configure(tracker.Config{Targets: tracker.TargetConfig{Model: "none"}}); err == nil || k.Config().Targets.Model != tracker.ModelAuto {
		t.Errorf("an invalid model gives %v, and leaves %v", err, k.Config().Targets.Model)
	}
	k.Tick(tracker.Arrival{Recording: 1, Time: second(2000)}, &out)
	if last := out.Updates[len(out.Updates)-1]; len(withGate(out.Updates, tracker.GateAccepted)) != 120 || last.Label != "first" || last.Status != tracker.Deleted {
		t.Errorf("%+v; last %+v", k.Stats(), last)
	}
}
