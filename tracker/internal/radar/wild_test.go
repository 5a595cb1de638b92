package radar_test

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/trackline/trackline/tracker"
)

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func wildConfig(r *rand.Rand, geodetic bool) tracker.Config {
	cfg := tracker.Config{
		Sensors: map[string]tracker.SensorConfig{},
		Targets: tracker.TargetConfig{Model: pick[tracker.Model](r, "", "", "cv", "ca"), MaxSpeed: pick(r, 0, 1e-9, 20, 1e10),
			MaxAcceleration: pick(r, 0, 0, 1e-9, 1e10), Timeout: pick[tracker.Duration](r, 0, 1, 3e17)},
		Gate: tracker.GateConfig{Probability: pick(r, 0, 0, 1, 0.01)}, Association: pick[tracker.Association](r, "", "gnn"),
		Limits: tracker.LimitConfig{Tracks: pick(r, 0, 0, 3), PlotsPerScan: pick(r, 0, 0, 2)},
	}
	for _, name := range []string{"a", "b"} {
		s := tracker.SensorConfig{Area: "main", Position: &tracker.Site{X: new(0.0), Y: new(0.0)},
			Sigma: pick(r, 0, 0, 1e-9, 1e10), SigmaRange: pick(r, 0, 0, 1e-9), SigmaAzimuth: pick(r, 0, 0, 1e-9, 90),
			DetectionProbability: pick(r, 0.9, 1, 1e-9), ClutterPerScan: pick(r, 0, 0, 1e-9, 1e9), MaxRange: pick(r, 0, 1e-9, 1e4),
			ScanPeriod: pick[tracker.Duration](r, 0, 1e9, 1e9, 1, 3e17), CorrectBias: pick(r, true, false)}
		if geodetic {
			s.Position = &tracker.Site{Lat: new(pick(r, 90.0, 10)), Lon: new(180.0)}
		}
		cfg.Sensors[name] = s
	}
	return cfg
}

func wildMeasurement(r *rand.Rand, time int64, geodetic bool) tracker.Measurement {
	m := tracker.Measurement{Time: time, Sensor: pick(r, "a", "b"), ID: pick(r, "", "", "", "x", "y"), Frame: tracker.Polar,
		Has: tracker.Fields(r.IntN(32)), Sigma: pick(r, 5, 5, 1e-200), Speed: pick(r, 5, -1, 1e300), RangeRate: pick(r, 0, 3, 1e10),
		Position: [3]float64{pick(r, 0, 1000, 1000, 1000+r.Float64(), 1e10), pick(r, 0, 0, 720, r.Float64()), pick(r, 0.0, 0, 90)}}
	switch {
	case r.IntN(3) > 0:
	case geodetic:
		m.Frame, m.Position = tracker.Geodetic, [3]float64{pick(r, 10.0, 10, -10, 90, -90), pick(r, 180.0, 0), pick(r, 0, 0, -6378137, 1e10)}
	default:
		m.Frame = tracker.Flat
	}
	return m
}

// Whatever comes, each measurement is counted once, updates are finite, and the state can be saved.
func TestWildInputAndSettings(t *testing.T) {
	for seed := range uint64(100) {
		t.Run(strconv.FormatUint(seed, 10), func(t *testing.T) { runWild(t, seed) })
	}
}

func runWild(t *testing.T, seed uint64) {
	r := rand.New(rand.NewPCG(seed, 0))
	geodetic, clock := seed%2 == 0, tracker.Arrival{Recording: seed / 2 % 2, Time: at(0)}
	k, time := must(tracker.New(wildConfig(r, geodetic))), at(0)
	var res result
	const count = 150
	for range count {
		time += pick[int64](r, 0, 0, 0, 1, 3e8, 1e9, 1e9, -1e8)
		m := wildMeasurement(r, time, geodetic)
		switch r.IntN(100) {
		case 0:
			m.Time = pick[int64](r, -8.5e18, 8.8e18, time+1e15)
		case 1:
			must(0, k.Configure(wildConfig(r, geodetic)))
		case 2:
			k = must(tracker.Restore(must(k.AppendBinary(nil))))
		}
		clock.Time += pick[int64](r, 0, 1e8, 1e9)
		k.Process(clock, []tracker.Measurement{m}, &res.Output)
	}
	k.End(clock, &res.Output)
	for u := range k.Tracks(pick[int64](r, 0, time, 8.8e18)) {
		res.Updates = append(res.Updates, u)
	}
	if res.Stats = k.Stats(); res.Pending != 0 {
		t.Fatalf("%d plots are pending at the end", res.Pending)
	}
	res.check(t, count)
}
