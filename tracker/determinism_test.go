package tracker_test

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"os/exec"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/trackline/trackline/kfcore/tile"
	"github.com/trackline/trackline/tracker"
)

// messyFeed returns fixes of many targets, nearly in order, with every fault
// that takes a path of its own through the tracker.
func messyFeed(seed uint64, n int) []tracker.Measurement {
	random := noise(seed)
	var ms []tracker.Measurement
	var shift [40]float64
	for i := range n {
		id, s := min(random.IntN(40), random.IntN(60)), float64(i/3)/2
		if id > 30 && int(s/100)%2 == 1 {
			continue
		}
		if random.IntN(150) == 0 {
			shift[id] += 3000
		}
		m := flatFix(strconv.Itoa(id)+strings.Repeat("x", id/20*20), s, float64(id)*8*s+5*random.NormFloat64(), shift[id]+5*random.NormFloat64())
		m.Sensor, m.Speed, m.Course, m.Sigma = strconv.Itoa(random.IntN(2)), float64(id)*8, 90, 5
		m.Has = tracker.Fields(id|random.IntN(32)&random.IntN(32)) &^ tracker.HasRangeRate
		if id%5 == 0 {
			m.Position[1] += 900_000 * float64(random.IntN(2))
		}
		switch random.IntN(40) {
		case 0:
			m.Position[0] += 20_000
		case 1:
			m.Label = strconv.Itoa(i)
		case 2:
			m.Position[0] = math.Inf(1)
		case 3:
			m.Time -= 20e9
		}
		if id%2 == 0 {
			m = onEarth([]tracker.Measurement{m}, 70, 179)[0]
		}
		if ms = append(ms, m); random.IntN(40) == 0 {
			ms = append(ms, m)
		}
	}
	return ms
}

func messyConfigs() map[string]tracker.Config {
	timeout := tracker.Duration(time.Minute)
	return map[string]tracker.Config{
		"auto":   {Targets: tracker.TargetConfig{Timeout: timeout}, Lateness: tracker.Duration(2 * time.Second)},
		"cv":     {Targets: tracker.TargetConfig{Timeout: timeout, Model: tracker.ModelCV, MaxSpeed: 250}, Output: tracker.OutputConfig{Covariance: true}},
		"ca":     {Targets: tracker.TargetConfig{Timeout: timeout, Model: tracker.ModelCA}},
		"robust": {Targets: tracker.TargetConfig{Timeout: timeout}, Gate: tracker.GateConfig{Robust: true}},
	}
}

// playCut gives ms to a tracker in batches of the sizes that size returns, and
// lets between replace the tracker after each. Live input arrives 300 at a time.
func playCut(k *tracker.Tracker, recording uint64, ms []tracker.Measurement, size func() int, between func(*tracker.Tracker) *tracker.Tracker) (*tracker.Output, tracker.Stats) {
	out := new(tracker.Output)
	at := tracker.Arrival{Recording: recording}
	for i := 0; i < len(ms); {
		n := min(size(), len(ms)-i, 300-i%300)
		at.Time = second(float64(i / 300 * 50))
		k.Process(at, ms[i:i+n], out)
		k, i = between(k), i+n
	}
	k.End(at, out)
	return out, k.Stats()
}

func whole() int { return math.MaxInt }

func unchanged(k *tracker.Tracker) *tracker.Tracker { return k }

func TestOutputDependsOnNeitherBatchesNorCheckpoints(t *testing.T) {
	ms := messyFeed(1, 4000)
	for name, cfg := range messyConfigs() {
		for recording := range uint64(2) {
			want, wantStats := playCut(surely(tracker.New(cfg)), recording, ms, whole, unchanged)
			if c := wantStats.Counts; min(c[tracker.Duplicate], c[tracker.Late], c[tracker.Malformed], uint64(len(withGate(want.Updates, tracker.GateReset))), uint64(len(withGate(want.Updates, 0)))) == 0 {
				t.Fatalf("%s: the feed is not messy enough: %v", name, c)
			}
			random := noise(2)
			for cut, size := range map[string]func() int{"singly": func() int { return 1 }, "at random": func() int { return 1 + random.IntN(150) }} {
				got, stats := playCut(surely(tracker.New(cfg)), recording, ms, size, func(k *tracker.Tracker) *tracker.Tracker {
					if cut == "singly" {
						return k
					}
					_ = slices.Collect(k.Tracks(second(1000))) // a query changes nothing
					restored := surely(tracker.Restore(surely(k.AppendBinary(nil))))
					if got, want := fmt.Sprint(restored.Due()), fmt.Sprint(k.Due()); got != want {
						t.Fatalf("%s: a tick is due at %s after a checkpoint, and at %s before", name, got, want)
					}
					return restored
				})
				sameUpdates(t, name+" "+cut, got.Updates, want.Updates)
				if fmt.Sprint(got.Refusals) != fmt.Sprint(want.Refusals) || !reflect.DeepEqual(stats, wantStats) {
					t.Errorf("%s %s: the refusals or the stats differ", name, cut)
				}
			}
		}
	}
}

func TestOutputDoesNotDependOnThePartitions(t *testing.T) {
	ms := inOrder(messyFeed(2, 4000))
	end := tracker.Arrival{Recording: 1, Time: ms[len(ms)-1].Time}
	for name, cfg := range messyConfigs() {
		spread := func(n int) []tracker.Update {
			var out tracker.Output
			for p := range n {
				k := surely(tracker.New(cfg))
				k.Process(fromFile, slices.DeleteFunc(slices.Clone(ms), func(m tracker.Measurement) bool { return cfg.Partition(&m, n) != p }), &out)
				k.End(end, &out)
			}
			slices.SortStableFunc(out.Updates, func(a, b tracker.Update) int {
				return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Track, b.Track))
			})
			return out.Updates
		}
		want := spread(1)
		sameUpdates(t, name+" on 7", spread(7), want)
		sameUpdates(t, name+" on 64", spread(64), want)
	}
}

func TestOutputHasTheSameBitsOnEveryBackend(t *testing.T) {
	digest := sha256.New()
	for _, name := range []string{"auto", "cv", "ca", "robust"} {
		out, _ := playCut(surely(tracker.New(messyConfigs()[name])), 1, messyFeed(3, 2000), whole, unchanged)
		_, _ = fmt.Fprint(digest, out.Updates)
	}
	got := fmt.Sprintf("%x", digest.Sum(nil))
	if want := os.Getenv("WANT_DIGEST"); want != "" {
		if got != want {
			t.Fatalf("%s gives other bits", tile.Backend())
		}
		return
	}
	for _, backend := range tile.Backends() {
		cmd := exec.CommandContext(t.Context(), surely(os.Executable()), "-test.run=^"+t.Name()+"$")
		cmd.Env = append(os.Environ(), "TRACKLINE_SIMD="+backend, "WANT_DIGEST="+got)
		if text, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%v\n%s", err, text)
		}
	}
}

func TestNothingIsAllocatedInSteadyState(t *testing.T) {
	for name, cfg := range messyConfigs() {
		cfg.Lateness = 0
		k, random := surely(tracker.New(cfg)), noise(1)
		var out tracker.Output
		ms := make([]tracker.Measurement, 300)
		for i := range ms {
			ms[i] = tracker.Measurement{ID: "target number " + strconv.Itoa(i), Label: "label", Frame: tracker.Geodetic,
				Has: tracker.Fields(i) &^ tracker.HasSigma, Speed: 222, Course: 0}
		}
		s := 0.0
		step := func() {
			s += 10
			for i := range ms {
				ms[i].Time, ms[i].Position = second(s), [3]float64{0.002*s + 4e-5*random.NormFloat64(), 10, 0}
				if random.IntN(50) == 0 {
					ms[i].Position[1]++
				}
			}
			out.Reset()
			k.Process(liveAt(s), ms, &out)
		}
		for range 50 {
			step()
		}
		if allocations := testing.AllocsPerRun(50, step); allocations != 0 {
			t.Errorf("%s: %v allocations for %d measurements", name, allocations, len(ms))
		}
	}
}

func TestNoValidInputBreaksATrack(t *testing.T) {
	random := noise(1)
	extreme := func() float64 { return math.Copysign(math.Pow(10, 22*random.Float64()-12), random.Float64()-0.5) }
	for name, cfg := range messyConfigs() {
		for _, probability := range []float64{0.999, 1} {
			cfg.Gate.Probability, cfg.Targets.Timeout = probability, tracker.Duration(1000*time.Hour)
			cfg.Sensors = map[string]tracker.SensorConfig{tracker.DefaultSensor: {Position: &tracker.Site{Lat: new(89.9), Lon: new(0.0)}}}
			var ms []tracker.Measurement
			s := 0.0
			for range 5000 {
				s += math.Pow(10, 14*random.Float64()-9)
				frame := tracker.Frame(1 + random.IntN(3))
				m := tracker.Measurement{Time: second(s), ID: strconv.Itoa(int(frame)%2*3 + random.IntN(3)), Frame: frame, Has: tracker.Fields(random.IntN(32)),
					Position: [3]float64{extreme(), extreme(), extreme()}, Speed: extreme(), Course: extreme(), Sigma: math.Abs(extreme()), RangeRate: extreme()}
				if frame != tracker.Flat {
					m.Position[0], m.Position[1] = math.Mod(m.Position[0], 90), math.Mod(m.Position[1], 180)
				}
				ms = append(ms, m)
			}
			updates, _ := trackFile(t, cfg, ms)
			smoothed, _, err := tracker.Smooth(cfg, ms[:1000], 0)
			for _, u := range append(updates, surely(smoothed, err).Updates...) {
				if text := fmt.Sprint(u, u.Sigma()); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
					t.Fatalf("%s, gate %v: %s", name, probability, text)
				}
			}
		}
	}
}
