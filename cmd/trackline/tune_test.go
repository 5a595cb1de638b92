package main

import (
	"math"
	"strings"
	"testing"

	"github.com/trackline/trackline/cmd/trackline/internal/config"
)

func TestTunePrintsAConfigurationThatTrackTakes(t *testing.T) {
	in := fleetFile(t, fleetRows(10, 60))
	tuned := tempFile(t, "tuned.yaml", mustRun(t, "tune", in, "-c", tempFile(t, "c.yaml", "lateness: 3s")).stdout)
	file, err := config.Load(tuned)
	if err != nil {
		t.Fatal(err)
	}
	// 3e-5° of latitude is 3.3 m, and 5e-5° of longitude there is 3.6 m.
	if sigma := file.Sensor("").Sigma; math.Abs(sigma-3.45) > 0.3 || file.Lateness == 0 {
		t.Errorf("got\n%s", readText(t, tuned))
	}
	if summary := mustRun(t, "track", in, "-c", tuned).stderr; strings.Contains(summary, "hint") {
		t.Errorf("track doubts the fitted noise:\n%s", summary)
	}
	wrong := tempFile(t, "wrong.yaml", "sensors: {default: {sigma: 35}}\ntargets: {model: cv}")
	mustRun(t, "track", in, "-c", wrong).want(t, exitDone, "more precise", "trackline tune")
}

func TestTuneAndTrackExplainPlotsThatTheyCannotUse(t *testing.T) {
	plots := tempFile(t, "plots.csv", "time,sensor,range,azimuth\n1700000000,r7,1000,10\n1700000002,r7,1010,10\n")
	run(t, "tune", plots).want(t, exitFailed, "unlabelled plots")
	r := run(t, "track", plots)
	if r.want(t, exitFailed, "sensors.r7.position", "sigma_range"); r.stdout != "" {
		t.Errorf("a failure printed %q", r.stdout)
	}
}
