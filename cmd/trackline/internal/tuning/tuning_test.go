package tuning

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/trackline/trackline/cmd/trackline/internal/disksort"
	"github.com/trackline/trackline/cmd/trackline/internal/recording"
	"github.com/trackline/trackline/tracker"
)

// A sensor turns a true state into a measurement.
type sensor func(rng *rand.Rand, at, velocity [3]float64) tracker.Measurement

func gps(name string, sigma, spikes float64) sensor {
	return func(rng *rand.Rand, at, _ [3]float64) tracker.Measurement {
		x, y := at[0]+sigma*rng.NormFloat64(), at[1]+sigma*rng.NormFloat64()
		if rng.Float64() < spikes {
			s, c := math.Sincos(2 * math.Pi * rng.Float64())
			size := sigma * (20 + 80*rng.Float64())
			x, y = x+size*s, y+size*c
		}
		return tracker.Measurement{Sensor: name, Frame: tracker.Flat, Position: [3]float64{x, y}}
	}
}

func radar(rng *rand.Rand, at, velocity [3]float64) tracker.Measurement {
	distance := math.Hypot(at[0], at[1])
	return tracker.Measurement{
		Sensor: "r1", Frame: tracker.Polar, Has: tracker.HasRangeRate,
		Position:  [3]float64{distance + 8*rng.NormFloat64(), math.Atan2(at[0], at[1])*180/math.Pi + 0.05*rng.NormFloat64()},
		RangeRate: (at[0]*velocity[0]+at[1]*velocity[1])/distance + 2*rng.NormFloat64(),
	}
}

// simulate moves targets under white acceleration of density q, drawn exactly,
// at uneven steps, and lets the sensors take turns.
func simulate(t *testing.T, q float64, targets, steps int, sensors ...sensor) *recording.Recording {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, uint64(steps)))
	rec := recording.New(disksort.DefaultMemory)
	t.Cleanup(rec.Close)
	for id := range targets {
		at, velocity, seconds := [3]float64{20000, 15000, 0}, [3]float64{3, -2, 0}, 1.7e9
		for step := range steps {
			dt := 0.5 + rng.Float64()
			seconds += dt
			for axis := range at {
				a, b := rng.NormFloat64(), rng.NormFloat64()
				at[axis] += velocity[axis]*dt + math.Sqrt(q*dt*dt*dt)*(a/2+b/math.Sqrt(12))
				velocity[axis] += math.Sqrt(q*dt) * a
			}
			m := sensors[step%len(sensors)](rng, at, velocity)
			m.ID, m.Time = fmt.Sprint("t", id), int64(seconds*1e9)
			if err := rec.Add(&m); err != nil {
				t.Fatal(err)
			}
		}
	}
	if err := rec.Finish(); err != nil {
		t.Fatal(err)
	}
	return rec
}

func fit(t *testing.T, cfg tracker.Config, rec *recording.Recording) Result {
	t.Helper()
	r, err := Fit(t.Context(), cfg, rec)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	t.Logf("%s: %v for %v", what, got, want)
	if math.Abs(got/want-1) > 0.15 {
		t.Errorf("%s is %v, want %v within 15%%", what, got, want)
	}
}

func TestRecoversKnownNoise(t *testing.T) {
	for _, c := range []struct{ q, sigma, spikes float64 }{{0.02, 0.3, 0}, {200, 60, 0.02}, {2, 5, 0.1}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			r := fit(t, tracker.Config{}, simulate(t, c.q, 10, 500, gps("", c.sigma, c.spikes)))
			near(t, "q", r.Config.Targets.ProcessNoise, c.q)
			near(t, "sigma", r.Config.Sensor("").Sigma, c.sigma)
			near(t, "mean NIS", r.MeanNIS, 1)
			if share := float64(r.Outliers) / float64(r.Sampled); math.Abs(share-c.spikes) > 0.3*c.spikes {
				t.Errorf("%v of the fixes were left out", share)
			}
		})
	}
}

func TestAJumpAndAWildStartDoNotCountAsNoise(t *testing.T) {
	var n int
	r := fit(t, tracker.Config{}, simulate(t, 1, 10, 500, func(rng *rand.Rand, at, velocity [3]float64) tracker.Measurement {
		if n++; n%500 > 250 {
			at[0] += 500
		}
		if n%1000 == 1 {
			at[1] += 300_000
		}
		return gps("", 5, 0.02)(rng, at, velocity)
	}))
	near(t, "q", r.Config.Targets.ProcessNoise, 1)
	near(t, "sigma", r.Config.Sensor("").Sigma, 5)
}

func TestEachSensorGetsItsOwnNoise(t *testing.T) {
	zero := 0.0
	cfg := tracker.Config{Sensors: map[string]tracker.SensorConfig{"r1": {Position: &tracker.Site{X: &zero, Y: &zero}, Area: "bay"}}}
	got := fit(t, cfg, simulate(t, 1, 10, 300, gps("good", 2, 0), gps("poor", 15, 0.02), radar)).Config
	near(t, "q", got.Targets.ProcessNoise, 1)
	near(t, "good", got.Sensor("good").Sigma, 2)
	near(t, "poor", got.Sensor("poor").Sigma, 15)
	near(t, "range", got.Sensor("r1").SigmaRange, 8)
	near(t, "azimuth", got.Sensor("r1").SigmaAzimuth, 0.05)
	near(t, "range rate", got.Sensor("r1").SigmaRangeRate, 2)
	if got.Sensor("r1").Area != "bay" || cfg.Sensor("r1").SigmaRange != 0 {
		t.Error("the settings given were lost, or changed in place")
	}
}

func TestHeightHasItsOwnNoiseAndAStatedSigmaStays(t *testing.T) {
	r := fit(t, tracker.Config{}, simulate(t, 1, 10, 200, func(rng *rand.Rand, at, velocity [3]float64) tracker.Measurement {
		m := gps("", 3, 0)(rng, at, velocity)
		m.Has, m.Sigma, m.Position[2] = tracker.HasVertical|tracker.HasSigma, 3, at[2]+12*rng.NormFloat64()
		return m
	}))
	near(t, "q", r.Config.Targets.ProcessNoise, 1)
	near(t, "sigma_vertical", r.Config.Sensor("").SigmaVertical, 12)
	if r.Config.Sensor("").Sigma != 0 || !slices.Equal(r.Stated, []string{"default"}) {
		t.Errorf("got %+v", r)
	}
}

func TestALongRecordingIsSampledFromEndToEnd(t *testing.T) {
	rec := simulate(t, 1, 1, 100_000, gps("", 5, 0))
	d, err := sample(t.Context(), &tracker.Config{}, rec)
	if err != nil || len(d.ms) < sampleSize/2 || len(d.ms) > 2*sampleSize {
		t.Fatalf("%d sampled, error %v", len(d.ms), err)
	}
	if first, last := rec.Span(); d.ms[len(d.ms)-1].Time-d.ms[0].Time < (last-first)/10*9 {
		t.Error("the sample covers only part of the recording")
	}
}

func TestWhatCannotBeFittedSaysWhy(t *testing.T) {
	if _, err := Fit(t.Context(), tracker.Config{}, simulate(t, 1, 50, 1, gps("", 5, 0))); !errors.Is(err, ErrTooShort) {
		t.Errorf("single fixes: %v", err)
	}
	if _, err := Fit(t.Context(), tracker.Config{}, simulate(t, 1, 1, 50, radar)); err == nil || !strings.Contains(err.Error(), "sensors.r1.position") {
		t.Errorf("a radar with no site: %v", err)
	}
}
