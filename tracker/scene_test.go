package tracker_test

import (
	"cmp"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/tracker"
	"github.com/trackline/trackline/tracker/geo"
)

const epoch = int64(1_700_000_000e9)

var fromFile = tracker.Arrival{Recording: 1}

func second(s float64) int64 { return epoch + int64(math.Round(s*1e9)) }

func liveAt(s float64) tracker.Arrival { return tracker.Arrival{Time: second(s)} }

func flatFix(id string, s, x, y float64) tracker.Measurement {
	return tracker.Measurement{Time: second(s), ID: id, Frame: tracker.Flat, Position: [3]float64{x, y}}
}

func noise(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

// line returns n fixes of a target that moves east, with 5 m of noise.
func line(id string, n int, dt, speed float64, random *rand.Rand) []tracker.Measurement {
	ms := make([]tracker.Measurement, n)
	for i := range ms {
		s := float64(i) * dt
		ms[i] = flatFix(id, s, speed*s+5*random.NormFloat64(), 5*random.NormFloat64())
	}
	return ms
}

// onEarth lays flat fixes on the plane that touches the Earth at origin.
func onEarth(ms []tracker.Measurement, lat, lon float64) []tracker.Measurement {
	local, ms := geo.NewLocal([3]float64{lat, lon}), slices.Clone(ms)
	for i := range ms {
		ms[i].Frame, ms[i].Position = tracker.Geodetic, local.ToGeodetic(ms[i].Position)
	}
	return ms
}

func inOrder(parts ...[]tracker.Measurement) []tracker.Measurement {
	ms := slices.Concat(parts...)
	slices.SortStableFunc(ms, func(a, b tracker.Measurement) int { return cmp.Compare(a.Time, b.Time) })
	return ms
}

func withSigma(sigma float64, model tracker.Model, q float64) tracker.Config {
	return tracker.Config{Sensors: map[string]tracker.SensorConfig{tracker.DefaultSensor: {Sigma: sigma}},
		Targets: tracker.TargetConfig{Model: model, ProcessNoise: q}}
}

func eachModel(t *testing.T, test func(t *testing.T, cfg tracker.Config)) {
	for _, model := range []tracker.Model{tracker.ModelAuto, tracker.ModelCV, tracker.ModelCA} {
		t.Run(string(model), func(t *testing.T) { test(t, withSigma(5, model, 0.1)) })
	}
}

func surely[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// trackFile runs ms as a recording, and checks that each is counted once.
func trackFile(t testing.TB, cfg tracker.Config, ms []tracker.Measurement) ([]tracker.Update, tracker.Stats) {
	t.Helper()
	k := surely(tracker.New(cfg))
	var out tracker.Output
	k.Process(fromFile, ms, &out)
	k.End(tracker.Arrival{Recording: 1, Time: ms[len(ms)-1].Time}, &out)
	stats := k.Stats()
	if int(stats.Counts.Total()) != len(ms) || int(stats.Counts[tracker.Used])+len(out.Refusals) != len(ms) {
		t.Fatalf("%d measurements, %d refusals, and the counts %v", len(ms), len(out.Refusals), stats.Counts)
	}
	return out.Updates, stats
}

func within(t testing.TB, what string, got, lo, hi float64) {
	t.Helper()
	if !(got >= lo && got <= hi) {
		t.Errorf("%s is %v, want %v to %v", what, got, lo, hi)
	}
}

func sameUpdates(t testing.TB, what string, got, want []tracker.Update) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if !reflect.DeepEqual(got[i], want[i]) {
			t.Fatalf("%s: update %d is\n%+v, want\n%+v", what, i, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		t.Fatalf("%s: %d updates, want %d", what, len(got), len(want))
	}
}

func withGate(updates []tracker.Update, gate tracker.Gate) (indexes []int) {
	for i := range updates {
		if updates[i].Gate == gate {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// recorded returns a real recording, in order of time.
func recorded(t testing.TB, name string) []tracker.Measurement {
	t.Helper()
	file := surely(os.Open(need.Shared(t, "data/"+name)))
	defer func() { _ = file.Close() }()
	r := surely(feed.Open(file, feed.Options{}))
	var ms []tracker.Measurement
	for {
		var m tracker.Measurement
		var damaged *feed.RecordError
		switch err := r.Next(&m); {
		case err == nil:
			ms = append(ms, m)
		case errors.Is(err, io.EOF):
			return inOrder(ms)
		case !errors.As(err, &damaged):
			t.Fatal(err)
		}
	}
}
