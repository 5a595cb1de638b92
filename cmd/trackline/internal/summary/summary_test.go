package summary

import (
	"fmt"
	"strings"
	"testing"

	"github.com/trackline/trackline/tracker"
)

func sensorWithNIS(mean float64) tracker.SensorStats {
	return tracker.SensorStats{Counts: tracker.Counts{tracker.Used: 100}, Innovations: 100, Dimensions: 200, NIS: 100 * mean}
}

func text(s *Summary) string {
	var b strings.Builder
	s.Print(&b)
	return b.String()
}

func TestAdviceFollowsTheMeanNIS(t *testing.T) {
	s := Summary{Config: tracker.Config{Sensors: map[string]tracker.SensorConfig{"default": {Sigma: 5}}}}
	s.Stats.Sensors = map[string]tracker.SensorStats{"right": sensorWithNIS(2.1), "fine": sensorWithNIS(0.02), "rough": sensorWithNIS(5)}
	got := text(&s)
	if !strings.Contains(got, "sensor fine is more precise") || !strings.Contains(got, "sensor rough is noisier") || strings.Count(got, "hint") != 2 {
		t.Errorf("got\n%s", got)
	}
}

func TestARadarIsToldOfItsKeysAndOfALimit(t *testing.T) {
	radar := sensorWithNIS(5)
	radar.Counts[tracker.Clutter] = 30
	s := Summary{Stats: tracker.Stats{Sensors: map[string]tracker.SensorStats{"r1": radar}}}
	s.AddRefusals([]tracker.Refusal{
		{Outcome: tracker.Rejected, Reason: "outside the gate"},
		{Outcome: tracker.Rejected, Reason: "its scan has more than 5 plots (limits.plots_per_scan)"},
	})
	got := text(&s)
	if !strings.Contains(got, "sigma_range") || !strings.Contains(got, "limits.plots_per_scan") || strings.Contains(got, "tune") || strings.Contains(got, "gate") {
		t.Errorf("got\n%s", got)
	}
}

func TestManySensorsAndOddNamesKeepItShort(t *testing.T) {
	biased := sensorWithNIS(2)
	biased.Bias = tracker.Bias{Range: 100, Azimuth: -0.5, Samples: 9}
	s := Summary{Unread: 2, Stats: tracker.Stats{Started: 2, Sensors: map[string]tracker.SensorStats{"\x1b[2J": biased}}}
	for i := range 100 {
		s.Stats.Sensors[fmt.Sprint("s", i)] = sensorWithNIS(2)
	}
	s.AddUpdates([]tracker.Update{{Track: "a"}, {Track: "a"}})
	got := text(&s)
	for _, want := range []string{"2 malformed; 1 track (2 starts)\n", "89 more sensors", `"\x1b[2J"`, "bias +100 m, -0.500° from 9 plots"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is missing from\n%s", want, got)
		}
	}
}
