package wire_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

func ExampleAppendMeasurements() {
	fix := tracker.Measurement{Time: 1.7e18, ID: "ferry", Frame: tracker.Geodetic, Position: [3]float64{50.8, -1.1}}
	message := wire.AppendMeasurements(nil, wire.Origin{}, []tracker.Measurement{fix})

	for frame, err := range wire.Frames(message) {
		var ms []tracker.Measurement
		if err == nil {
			ms, err = frame.Measurements(nil)
		}
		fmt.Println(len(message), "bytes:", ms[0].ID, ms[0].Position, err)
	}
	// Output: 69 bytes: ferry [50.8 -1.1 0] <nil>
}

var (
	goldenOrigin       = wire.Origin{Producer: 0x1122334455667788, Sequence: 9, Recording: 3}
	goldenMeasurements = []tracker.Measurement{
		{Time: 1.7e18, ID: "235070762", Sensor: "ais", Label: "Ærø", Frame: tracker.Geodetic, Position: [3]float64{50.8, -1.1},
			Has: tracker.HasSpeed | tracker.HasCourse | tracker.HasSigma, Speed: 4.5, Course: 270, Sigma: 10},
		{Time: 1.7e18 - 5, ID: "b", Sensor: "ais", Frame: tracker.Flat, Position: [3]float64{1, 2, 3}, Has: tracker.HasVertical},
		{Time: 1.7e18 + 1e9, Frame: tracker.Polar, Position: [3]float64{9000, 359.5}, Has: tracker.HasRangeRate, RangeRate: -12,
			SensorFrame: tracker.Geodetic, SensorPosition: [3]float64{41, 2, 30}},
	}
	goldenUpdates = []tracker.Update{
		{Time: 1.7e18, Track: "235070762", Label: "Ærø", Sensor: "ais", Status: tracker.Confirmed, Gate: tracker.GateReset,
			Motion: tracker.Manoeuvring, Frame: tracker.Geodetic, Position: [3]float64{50.8, -1.1}, Velocity: [3]float64{-4.5, 0.1},
			Ellipse: [3]float64{25, 1, 16}, NIS: 1.5, Information: 0.7},
		{Time: 1.7e18 + 1, Track: "b", Sensor: "ais", Status: tracker.Deleted, Frame: tracker.Flat, HasVertical: true,
			Position: [3]float64{1, 2, 3}, Velocity: [3]float64{4, 5, 6}, Covariance: slices.Repeat([]float64{1, 2, 3}, 7)},
	}
)

func goldenFrames() []byte {
	end := wire.ClockFrame(wire.KindEnd, goldenOrigin, 1.7e18)
	return end.Append(wire.AppendUpdates(wire.AppendMeasurements(nil, goldenOrigin, goldenMeasurements), goldenUpdates))
}

// The file is never written again: stored frames must open in every release.
func TestGoldenFrames(t *testing.T) {
	stored, err := os.ReadFile("testdata/frames-v1.bin")
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(goldenFrames(), stored) {
		t.Error("version 1 is no longer written as it was")
	}
	r := bytes.NewReader(stored)
	var frames [3]wire.Frame
	for i := range frames {
		if err := wire.ReadFrame(r, &frames[i]); err != nil {
			t.Fatal(err)
		}
	}
	if err := wire.ReadFrame(r, new(wire.Frame)); !errors.Is(err, io.EOF) {
		t.Errorf("after the last frame: %v", err)
	}
	if ms, err := frames[0].Measurements(nil); frames[0].Origin != goldenOrigin || !reflect.DeepEqual(ms, goldenMeasurements) {
		t.Errorf("got %+v from %+v, %v", ms, frames[0].Origin, err)
	}
	if us, err := frames[1].Updates(nil); !reflect.DeepEqual(us, goldenUpdates) {
		t.Errorf("got %+v, %v", us, err)
	}
	if at, err := frames[2].Time(); at != 1.7e18 || frames[2].Kind != wire.KindEnd {
		t.Errorf("got the time %d, %v", at, err)
	}
}

func TestFramesLoseNothing(t *testing.T) {
	name := rapid.OneOf(rapid.SampledFrom([]string{"", "a"}), rapid.StringN(0, -1, tracker.MaxNameLength))
	rapid.Check(t, func(t *rapid.T) {
		number := func(present bool) float64 {
			if !present {
				return 0
			}
			return math.Float64frombits(rapid.Uint64().Draw(t, "bits"))
		}
		triple := func(a, b bool) [3]float64 { return [3]float64{number(a), number(a), number(b)} }
		small := func(limit uint8) uint8 { return rapid.Uint8Max(limit).Draw(t, "small") }
		var ms []tracker.Measurement
		var us []tracker.Update
		for range small(5) {
			has, site := tracker.Fields(small(31)), tracker.Frame(small(2))
			ms = append(ms, tracker.Measurement{
				Time: rapid.Int64().Draw(t, "time"), ID: name.Draw(t, "id"), Sensor: name.Draw(t, "sensor"), Label: name.Draw(t, "label"),
				Frame: tracker.Frame(small(3)), SensorFrame: site, Has: has, Position: triple(true, has&tracker.HasVertical != 0),
				Speed: number(has&tracker.HasSpeed != 0), Course: number(has&tracker.HasCourse != 0), Sigma: number(has&tracker.HasSigma != 0),
				RangeRate: number(has&tracker.HasRangeRate != 0), SensorPosition: triple(site != 0, site != 0),
			})
			us = append(us, tracker.Update{
				Time: rapid.Int64().Draw(t, "time"), Track: name.Draw(t, "track"), Sensor: name.Draw(t, "sensor"), Label: name.Draw(t, "label"),
				Status: tracker.Status(small(4)), Gate: tracker.Gate(small(3)), Motion: tracker.Motion(small(3)), Frame: tracker.Frame(small(2)),
				HasVertical: small(1) == 1, Position: triple(true, small(1) == 1), Velocity: triple(true, small(1) == 1),
				Ellipse: triple(true, true), NIS: number(small(1) == 1), Information: number(small(1) == 1),
			})
		}
		if got, want := roundTrip(ms, us); got != want {
			t.Fatalf("got  %s\nwant %s", got, want)
		}
	})
}

// roundTrip returns the records after and before a passage through frames, as
// text, in which NaN equals itself.
func roundTrip(ms []tracker.Measurement, us []tracker.Update) (got, want string) {
	first, rest, _ := wire.SplitFrame(wire.AppendUpdates(wire.AppendMeasurements(nil, wire.Origin{}, ms), us))
	second, _, _ := wire.SplitFrame(rest)
	gotMs, errMs := first.Measurements(nil)
	gotUs, errUs := second.Updates(nil)
	return fmt.Sprint(gotMs, errMs, gotUs, errUs), fmt.Sprint(ms, nil, us, nil)
}

func TestInvalidMeasurementsStayInvalid(t *testing.T) {
	for _, m := range []tracker.Measurement{
		{Frame: 5}, {Frame: tracker.Flat, SensorFrame: 4}, {Frame: tracker.Flat, ID: strings.Repeat("x", 256)},
	} {
		f, _, _ := wire.SplitFrame(wire.AppendMeasurements(nil, wire.Origin{}, []tracker.Measurement{m}))
		if ms, err := f.Measurements(nil); err != nil || ms[0].Validate() == nil {
			t.Errorf("%+v came back as %+v, %v", m, ms, err)
		}
	}
}

func TestFrameCutAtEveryByte(t *testing.T) {
	whole := wire.AppendMeasurements(nil, goldenOrigin, goldenMeasurements)
	f, _, _ := wire.SplitFrame(whole)
	for n := 1; n < len(whole); n++ {
		_, _, splitErr := wire.SplitFrame(whole[:n])
		readErr := wire.ReadFrame(bytes.NewReader(whole[:n]), new(wire.Frame))
		short := wire.Frame{Kind: f.Kind, Count: f.Count, Body: f.Body[:min(n, len(f.Body))-1]}
		ms, bodyErr := short.Measurements(nil)
		if !errors.Is(splitErr, wire.ErrFrame) || !errors.Is(readErr, wire.ErrFrame) || !errors.Is(bodyErr, wire.ErrFrame) || ms != nil {
			t.Fatalf("cut at %d: %v; %v; %v", n, splitErr, readErr, bodyErr)
		}
	}
	whole[2] = 2
	if _, _, err := wire.SplitFrame(whole); err == nil || !strings.Contains(err.Error(), "version 2") {
		t.Errorf("a later version gave %v", err)
	}
}

func TestDecodingAllocatesByTheFrame(t *testing.T) {
	first, _, _ := wire.SplitFrame(wire.AppendMeasurements(nil, wire.Origin{}, slices.Repeat(goldenMeasurements, 300)))
	second, _, _ := wire.SplitFrame(wire.AppendUpdates(nil, slices.Repeat(goldenUpdates, 300)))
	var ms []tracker.Measurement
	var us []tracker.Update
	allocations := testing.AllocsPerRun(5, func() {
		ms, _ = first.Measurements(ms[:0])
		us, _ = second.Updates(us[:0])
	})
	if allocations > 3 || len(ms) != 900 || len(us) != 600 { // the names of each, and the covariances
		t.Errorf("%v allocations for %d and %d records", allocations, len(ms), len(us))
	}
}

// FuzzFrames checks that whatever decodes is written again as something that decodes alike.
func FuzzFrames(f *testing.F) {
	f.Add(goldenFrames())
	f.Add(wire.AppendUpdates(nil, goldenUpdates))
	f.Fuzz(func(t *testing.T, data []byte) {
		for frame, err := range wire.Frames(data) {
			if err != nil {
				return
			}
			ms, _ := frame.Measurements(nil)
			us, _ := frame.Updates(nil)
			if got, want := roundTrip(ms, us); got != want {
				t.Fatalf("got  %s\nwant %s", got, want)
			}
		}
	})
}

func BenchmarkFrames(b *testing.B) {
	const n = 1000
	ms, us := slices.Repeat(goldenMeasurements[1:2], n), slices.Repeat(goldenUpdates[:1], n)
	var in, out []byte
	var first, second wire.Frame
	for _, step := range []struct {
		name string
		run  func()
	}{
		{"encode_measurements", func() { in = wire.AppendMeasurements(in[:0], wire.Origin{}, ms); first, _, _ = wire.SplitFrame(in) }},
		{"decode_measurements", func() { ms, _ = first.Measurements(ms[:0]) }},
		{"encode_updates", func() { out = wire.AppendUpdates(out[:0], us); second, _, _ = wire.SplitFrame(out) }},
		{"decode_updates", func() { us, _ = second.Updates(us[:0]) }},
	} {
		b.Run(step.name, func(b *testing.B) {
			for b.Loop() {
				step.run()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/record")
		})
	}
}
