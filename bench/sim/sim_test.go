package sim_test

import (
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/trackline/trackline/bench/sim"
	"github.com/trackline/trackline/tracker"
	"github.com/trackline/trackline/tracker/geo"
)

func Example() {
	scene, _ := sim.Preset("road", 3, 1)
	scene.Duration = 10 * time.Second
	batches, _ := scene.Batches()
	truths := 0
	for b := range batches {
		truths += len(b.Truth) // and b.Measurements go to a tracker made with scene.Config()
	}
	fmt.Println(truths)
	// Output: 30
}

func preset(t *testing.T, name string, targets int, seed uint64) *sim.Scene {
	t.Helper()
	s, err := sim.Preset(name, targets, seed)
	if err != nil {
		t.Fatal(err)
	}
	return &s
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %v, want %v ± %v", what, got, want, tolerance)
	}
}

// paths is the truth by target.
type paths map[string][]sim.Truth

func pathsOf(b *sim.Batch) paths {
	p := paths{}
	for _, t := range b.Truth {
		p[t.ID] = append(p[t.ID], t)
	}
	return p
}

// seen returns the offset and velocity of a target at a time, from the truth
// before it, on the axes of a place.
func (p paths) seen(id string, at int64, from [3]float64) (offset, velocity [3]float64) {
	path := p[id]
	t := path[min(len(path)-1, int((at-path[0].Time)/(path[1].Time-path[0].Time)))]
	dt := float64(at-t.Time) / 1e9
	moved := [3]float64{t.Velocity[0] * dt, t.Velocity[1] * dt}
	if t.Frame == tracker.Flat {
		for i := range offset {
			offset[i] = t.Position[i] + moved[i] - from[i]
		}
		return offset, t.Velocity
	}
	there, here := geo.NewLocal(t.Position), geo.NewLocal(from)
	return here.FromECEF(there.ToECEF(moved)), here.VectorFromECEF(there.VectorToECEF(t.Velocity))
}

func TestEveryPresetIsValidOrderedAndRepeatable(t *testing.T) {
	names, _ := sim.Presets()
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			record := func(seed uint64) *sim.Batch {
				s := preset(t, name, 11, seed)
				s.Duration = 20 * time.Second
				return s.Record()
			}
			cfg := preset(t, name, 11, 1).Config()
			if err := cfg.Validate(); err != nil {
				t.Error(err)
			}
			b := record(1)
			if len(b.Measurements) == 0 || len(b.Sources) != len(b.Measurements) {
				t.Fatalf("%d measurements, %d sources", len(b.Measurements), len(b.Sources))
			}
			for i, m := range b.Measurements {
				if err := m.Validate(); err != nil || i > 0 && m.Time < b.Measurements[i-1].Time {
					t.Fatalf("measurement %d is out of order or invalid: %v", i, err)
				}
			}
			if !reflect.DeepEqual(b, record(1)) || reflect.DeepEqual(b.Truth, record(2).Truth) {
				t.Error("the seed does not decide the scene")
			}
		})
	}
}

func TestPathsDoNotDependOnSensors(t *testing.T) {
	s := preset(t, "manoeuvre", 0, 1)
	with := s.Record().Truth
	s.Radars = nil
	if !slices.Equal(with, s.Record().Truth) {
		t.Error("the radar changed the truth")
	}
}

func TestRadarHasItsStatedErrors(t *testing.T) {
	for variant := range 8 {
		rotating, moving, geodetic := variant&1 != 0, variant&2 != 0, variant&4 != 0
		t.Run(fmt.Sprintf("rotating=%v,moving=%v,geodetic=%v", rotating, moving, geodetic), func(t *testing.T) {
			r := sim.Radar{
				Name: "r", Position: [3]float64{500, -300, 40}, MaxRange: 300_000, Period: 2500 * time.Millisecond, Rotating: rotating,
				SigmaRange: 20, SigmaAzimuth: 0.15, SigmaElevation: 0.3, SigmaRangeRate: 2, BiasRange: 100, BiasAzimuth: 0.5,
				DetectionProbability: 0.8, ClutterPerScan: 50,
			}
			if moving {
				r.Velocity = [2]float64{12, 0}
			}
			s := preset(t, "air", 100, 5)
			s.Traffic[0].Radius, s.Traffic[0].Turns.Straight = 200_000, sim.Span{Min: 1e6, Max: 1e6}
			s.Duration, s.Feeds, s.Radars = 100*time.Second, nil, []sim.Radar{r}
			if !geodetic {
				s.Origin = nil
			}
			checkRadar(t, s, &r)
		})
	}
}

func checkRadar(t *testing.T, s *sim.Scene, r *sim.Radar) {
	t.Helper()
	b := s.Record()
	p := pathsOf(b)
	_, site := s.Config().Sensors["r"].Position.Point()
	var errs [4][]float64
	var clutter []float64
	for i, m := range b.Measurements {
		beam := 360 * float64((m.Time-s.Start.UnixNano())%int64(r.Period)) / float64(r.Period)
		if off := math.Remainder(beam-m.Position[1], 360); r.Rotating && math.Abs(off) > 1.5 || !r.Rotating && beam != 0 {
			t.Fatalf("a plot at %v° has the time of %v°", m.Position[1], beam)
		}
		if b.Sources[i].ID == "" {
			clutter = append(clutter, m.Position[0]*m.Position[0]/(r.MaxRange*r.MaxRange))
			continue
		}
		if m.SensorFrame != 0 {
			site = m.SensorPosition
		}
		d, v := p.seen(b.Sources[i].ID, m.Time, site)
		want := geo.PolarOf(d)
		rate := ((v[0]-r.Velocity[0])*d[0] + v[1]*d[1] + v[2]*d[2]) / want.Range
		for k, e := range []float64{m.Position[0] - want.Range, math.Remainder(m.Position[1]-want.Azimuth, 360), m.Position[2] - want.Elevation, m.RangeRate - rate} {
			errs[k] = append(errs[k], e)
		}
	}
	for k, want := range [4][2]float64{{r.BiasRange, r.SigmaRange}, {r.BiasAzimuth, r.SigmaAzimuth}, {0, r.SigmaElevation}, {0, r.SigmaRangeRate}} {
		mean, sigma := stat.MeanStdDev(errs[k], nil)
		near(t, fmt.Sprint("bias ", k), mean, want[0], 0.08*want[1])
		near(t, fmt.Sprint("sigma ", k), sigma, want[1], 0.06*want[1])
	}
	near(t, "share detected", float64(len(errs[0]))/4000, 0.8, 0.025)
	near(t, "clutter in a scan", float64(len(clutter))/40, 50, 4)
	near(t, "mean share of the area inside a false plot", stat.Mean(clutter, nil), 0.5, 0.025)
}

func TestFeedHasItsStatedErrors(t *testing.T) {
	s := preset(t, "road", 0, 1)
	s.Duration = 100 * time.Second
	b := s.Record()
	p := pathsOf(b)
	var squares []float64
	for i, m := range b.Measurements {
		d, _ := p.seen(m.ID, m.Time, m.Position)
		if e := math.Hypot(d[0], d[1]); !b.Sources[i].Outlier {
			squares = append(squares, e*e)
		} else {
			near(t, "an outlier's size", e, 300, 225)
		}
	}
	n := float64(len(b.Measurements))
	near(t, "share kept", n/10_000, 0.99, 0.004)
	near(t, "share of outliers", 1-float64(len(squares))/n, 0.02, 0.005)
	near(t, "sigma", math.Sqrt(stat.Mean(squares, nil)/2), 5, 0.12)
}

func TestMotionIsSmoothAndKeepsItsBounds(t *testing.T) {
	for name, bound := range map[string]struct{ acceleration, radius float64 }{
		"sparse": {3, 30_000}, "manoeuvre": {33, 30_000}, "air": {7, 130_000}, "sea": {0.3, 18_000}, "road": {4, 6500},
	} {
		s := preset(t, name, 20, 1)
		if s.Origin != nil {
			s.Origin, s.Duration = nil, time.Hour
		}
		dt := s.Step.Seconds()
		for id, path := range pathsOf(s.Record()) {
			for i, b := range path[1:] {
				a := path[i]
				change := math.Hypot(b.Velocity[0]-a.Velocity[0], b.Velocity[1]-a.Velocity[1]) / dt
				slip := math.Hypot(b.Position[0]-a.Position[0]-(a.Velocity[0]+b.Velocity[0])*dt/2, b.Position[1]-a.Position[1]-(a.Velocity[1]+b.Velocity[1])*dt/2)
				if change > bound.acceleration || slip > 0.04*bound.acceleration*dt*dt || math.Hypot(b.Position[0], b.Position[1]) > bound.radius {
					t.Fatalf("%s: %s goes from %v to %v", name, id, a, b)
				}
			}
		}
	}
}

func TestCrossingPairsMeet(t *testing.T) {
	p := pathsOf(preset(t, "crossing", 0, 1).Record())
	for pair := 1; pair < 12; pair += 2 {
		a, b, least := p[fmt.Sprint(pair)], p[fmt.Sprint(pair+1)], math.Inf(1)
		for i := 34; i <= 65; i++ {
			least = min(least, math.Hypot(a[i].Position[0]-b[i].Position[0], a[i].Position[1]-b[i].Position[1]))
		}
		near(t, "closest approach", least, 0, 1e-6)
	}
}

func TestAnEndlessSceneStaysInBoundedMemory(t *testing.T) {
	s := preset(t, "demo", 0, 1)
	s.Duration = 0
	batches, err := s.Batches()
	if err != nil {
		t.Fatal(err)
	}
	var heap []float64
	n := 0
	for range batches {
		if n++; n == 100 || n == 2000 {
			var m runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&m)
			if heap = append(heap, float64(m.HeapAlloc)); n == 2000 {
				break
			}
		}
	}
	near(t, "heap", heap[1], heap[0], 200_000)
}

func TestImpossibleScenesAreRefused(t *testing.T) {
	for cause, spoil := range map[string]func(*sim.Scene){
		"shorten the scene":     func(s *sim.Scene) { s.Duration = 15 * time.Minute },
		"need a duration":       func(s *sim.Scene) { s.Duration = 0 },
		"step":                  func(s *sim.Scene) { s.Step = 0 },
		"detection probability": func(s *sim.Scene) { s.Radars[0].DetectionProbability = 2 },
		"clutter":               func(s *sim.Scene) { s.Radars[0].ClutterPerScan = math.NaN() },
		`no sensor "r9"`:        func(s *sim.Scene) { s.Traffic[0].SeenBy = []string{"r9"} },
		"latitude":              func(s *sim.Scene) { s.Origin = &[2]float64{123, 0} },
	} {
		s := preset(t, "crossing", 0, 1)
		spoil(s)
		if _, err := s.Batches(); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}
