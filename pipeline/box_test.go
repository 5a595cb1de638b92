package pipeline_test

import (
	"testing"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/tracker"
)

func TestBoxAcrossLongitude180(t *testing.T) {
	box := pipeline.Box{Frame: tracker.Geodetic, Min: [2]float64{-10, 170}, Max: [2]float64{10, -170}}
	for lon, want := range map[float64]bool{170: true, 180: true, -180: true, -170: true, 185: true, 169: false, -169: false, 0: false} {
		if box.Contains(tracker.Geodetic, [3]float64{0, lon}) != want {
			t.Errorf("longitude %v: want %v", lon, want)
		}
	}
	if box.Contains(tracker.Flat, [3]float64{0, 175}) || box.Contains(tracker.Geodetic, [3]float64{11, 175}) {
		t.Error("it holds another frame, or another latitude")
	}
}
