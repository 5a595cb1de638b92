package speed

import (
	"strings"
	"testing"
)

func TestRadarTimesScansThatTrackTheTargets(t *testing.T) {
	r, err := Radar(t.Context(), 500)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []RadarCost{r.RadarCost, r.Tenth} {
		if off := c.Tracks - c.Targets; 25*max(off, -off) > c.Targets || c.PlotsPerScan < c.Targets || !(c.SecondsPerScan > 0) {
			t.Errorf("%+v", c)
		}
	}
	if r.Tenth.Targets != 50 || !strings.Contains(r.String(), "Ten times the targets") {
		t.Errorf("%v", r)
	}
	if _, err := Radar(t.Context(), 8); err != nil {
		t.Errorf("the smallest scene: %v", err)
	}
}

func BenchmarkRadar(b *testing.B) {
	for b.Loop() {
		c, err := radarCost(b.Context(), 100_000)
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(1e3*c.SecondsPerScan, "ms/scan")
	}
}
