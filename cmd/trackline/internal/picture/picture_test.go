package picture

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/trackline/trackline/tracker"
)

// follow shows the picture a target at each position in turn.
func follow(p *Picture, track string, frame tracker.Frame, positions ...[3]float64) {
	for _, at := range positions {
		p.AddMeasurements([]tracker.Measurement{{Frame: frame, Position: at}}, nil)
		p.AddUpdates([]tracker.Update{{Track: track, Status: tracker.Confirmed, Gate: tracker.GateAccepted, Frame: frame, Position: at}})
	}
}

func svg(t *testing.T, p *Picture) string {
	t.Helper()
	format, err := FormatOf("out.SVG")
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	if err := p.Draw(&text, format, "title"); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestAWildFixDoesNotWidenTheView(t *testing.T) {
	p := New(tracker.Config{})
	follow(p, "a", tracker.Flat, [3]float64{0, 0}, [3]float64{100, 50})
	wild := tracker.Measurement{Frame: tracker.Flat, Position: [3]float64{1e6, 0}}
	p.AddMeasurements([]tracker.Measurement{wild}, []tracker.Refusal{{Outcome: tracker.Rejected, Measurement: wild}})
	if b := p.scenes[tracker.Flat].bounds(); b != (box{point{0, 0}, point{100, 50}}) {
		t.Errorf("the bounds are %v", b)
	}
	if !strings.Contains(svg(t, p), "1 rejected (1 outside the view)") {
		t.Error("the key does not own up to the fix that is left out")
	}
}

func TestAPathAcrossLongitude180IsInOnePiece(t *testing.T) {
	p := New(tracker.Config{})
	follow(p, "a", tracker.Geodetic, [3]float64{10, 179.99}, [3]float64{10, -179.99})
	text := svg(t, p)
	if wide := p.scenes[tracker.Geodetic].bounds().size().x; math.Abs(wide-0.02) > 1e-9 || !strings.Contains(text, ">-179.99") {
		t.Errorf("the scene is %v° wide", wide)
	}
}

func TestPlotsAreDrawnFromTheirRadar(t *testing.T) {
	x, y := 100.0, 200.0
	p := New(tracker.Config{Sensors: map[string]tracker.SensorConfig{"r": {Position: &tracker.Site{X: &x, Y: &y}}}})
	frame, at := p.locate(&tracker.Measurement{Sensor: "r", Frame: tracker.Polar, Position: [3]float64{1000, 90}})
	if frame != tracker.Flat || math.Hypot(at.x-1100, at.y-200) > 1e-9 {
		t.Errorf("got %v", at)
	}
	if frame, _ := p.locate(&tracker.Measurement{Frame: tracker.Polar}); frame != 0 {
		t.Error("a radar with no site gave a place")
	}
}

func TestMemoryIsBounded(t *testing.T) {
	p := New(tracker.Config{})
	for i := range 3 * maxVertices {
		follow(p, fmt.Sprint(i%(maxLines+5)), tracker.Flat, [3]float64{float64(i), 0})
	}
	s := &p.scenes[tracker.Flat]
	if len(s.raw.points) > maxDots || s.tracks.vertices > maxVertices || len(s.tracks.all) > maxLines {
		t.Errorf("%d dots, %d vertices, %d lines", len(s.raw.points), s.tracks.vertices, len(s.tracks.all))
	}
	if last := s.raw.points[len(s.raw.points)-1]; last.x < 3*maxVertices-100 {
		t.Errorf("the sample stops at %v", last)
	}
}

func TestNothingAndOnePointCanBeDrawn(t *testing.T) {
	p := New(tracker.Config{})
	empty := svg(t, p)
	follow(p, "a", tracker.Geodetic, [3]float64{90, 0})
	if text := empty + svg(t, p); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
		t.Error("the picture has numbers that are not finite")
	}
}
