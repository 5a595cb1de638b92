package radar_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/trackline/trackline/bench/sim"
	"github.com/trackline/trackline/tracker"
	"github.com/trackline/trackline/tracker/geo"
)

func TestFreshDrawsAreTrackedWellWithOrWithoutSettings(t *testing.T) {
	const draws = 2
	for name, peer := range peerGOSPA {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var told, bare, nees float64
			for seed := range uint64(draws) {
				scene := draw(name, 0, seed, 0)
				_, s := playScene(t, &scene, scene.Config())
				cfg := eachSensor(scene.Config(), func(s *tracker.SensorConfig) { s.ClutterPerScan, s.MaxRange, s.ScanPeriod = 0, 0, 0 })
				cfg.Targets = tracker.TargetConfig{}
				_, b := playScene(t, &scene, cfg)
				told, bare, nees = told+s.GOSPA/draws, bare+b.GOSPA/draws, nees+s.NEES/draws
			}
			// The peer's figure is for another draw, so this only catches a collapse.
			between(t, "GOSPA", told, 0, 1.15*peer)
			between(t, "GOSPA with no clutter, range, period, speed or acceleration", bare, 0, 1.1*told)
			between(t, "NEES", nees, 1.6, 2.5)
		})
	}
}

func TestJPDABeatsGNNInDenseClutter(t *testing.T) {
	t.Parallel()
	scene := draw("dense", 12, 1, 0)
	// A quarter of the area, with the same density of clutter and the same beam width at the edge.
	scene.Traffic[0].Radius, scene.Traffic[0].Speed = 1000, sim.Span{Min: 3, Max: 8}
	scene.Radars[0].MaxRange, scene.Radars[0].SigmaAzimuth, scene.Radars[0].ClutterPerScan = 1000, 2, 190
	b, cfg := scene.Record(), scene.Config()
	gospa := func(a tracker.Association) float64 {
		cfg.Association = a
		r := play(t, cfg, b.Measurements)
		return r.score(b.Truth, 100).GOSPA
	}
	between(t, "JPDA's GOSPA over GNN's", gospa(tracker.AssociationJPDA)/gospa(tracker.AssociationGNN), 0, 0.97)
}

func TestEveryKindOfSensor(t *testing.T) {
	asPositions := func(s *sim.Scene, b *sim.Batch, cfg *tracker.Config) {
		for i := range b.Measurements {
			m := &b.Measurements[i]
			m.Position, _ = geo.Polar{Range: m.Position[0], Azimuth: m.Position[1]}.Offset(geo.Polar{})
			if m.Frame = tracker.Flat; s.Origin != nil {
				site := geo.NewLocal([3]float64{s.Origin[0], s.Origin[1]})
				m.Frame, m.Position = tracker.Geodetic, site.ToGeodetic(m.Position)
			}
		}
		*cfg = eachSensor(*cfg, func(c *tracker.SensorConfig) { c.Position, c.Sigma = nil, 45 })
	}
	noPeriod := func(_ *sim.Scene, _ *sim.Batch, cfg *tracker.Config) {
		*cfg = eachSensor(*cfg, func(c *tracker.SensorConfig) { c.ScanPeriod = 0 })
	}
	rotate := func(s *sim.Scene) { s.Radars[0].Rotating = true }
	for name, c := range map[string]struct {
		scene func(*sim.Scene)
		after func(*sim.Scene, *sim.Batch, *tracker.Config)
		rmse  float64
	}{
		"rotating":                {rotate, nil, 36},
		"rotating with no period": {rotate, noPeriod, 36},
		"anticlockwise with no period": {rotate, func(s *sim.Scene, b *sim.Batch, cfg *tracker.Config) {
			noPeriod(s, b, cfg)
			for i := range b.Measurements {
				b.Measurements[i].Position[1] *= -1
			}
			for i := range b.Truth {
				b.Truth[i].Position[0] *= -1
				b.Truth[i].Velocity[0] *= -1
			}
		}, 36},
		"range rate from a moving sensor": {func(s *sim.Scene) {
			s.Radars[0].SigmaRangeRate, s.Radars[0].Velocity, s.Radars[0].MaxRange = 1, [2]float64{30, -20}, 40_000
		}, nil, 34},
		"elevation at the pole": {func(s *sim.Scene) {
			s.Origin, s.Radars[0].SigmaElevation, s.Radars[0].MaxRange = &[2]float64{89.95, 0}, 0.3, 40_000
			s.Traffic[0].Altitude = sim.Span{Min: 500, Max: 5000}
		}, nil, 40},
		"x and y":                      {func(*sim.Scene) {}, asPositions, 42},
		"lat and lon on the date line": {func(s *sim.Scene) { s.Origin = &[2]float64{-60, 180} }, asPositions, 42},
		"cv":                           {func(s *sim.Scene) { s.Targets.Model = tracker.ModelCV }, nil, 36},
		"ca":                           {func(s *sim.Scene) { s.Targets.Model, s.Targets.ProcessNoise = tracker.ModelCA, 0.01 }, nil, 42},
	} {
		t.Run(name, func(t *testing.T) {
			scene := draw("crossing", 6, 3, 0)
			scene.Traffic[0].Crossing = sim.Span{}
			c.scene(&scene)
			b, cfg := scene.Record(), scene.Config()
			if c.after != nil {
				c.after(&scene, b, &cfg)
			}
			r := play(t, cfg, b.Measurements)
			s := r.score(b.Truth, 0)
			between(t, "coverage", s.Coverage, 0.96, 1)
			between(t, "RMSE", s.RMSE, 0, c.rmse)
			between(t, "tracks for each target", s.TracksPerTarget, 1, 1)
			between(t, "false tracks", float64(s.FalseTracks), 0, 12)
			for name, updates := range r.byTrack() {
				for i := range updates[1:] {
					if gap := time.Duration(updates[i+1].Time - updates[i].Time); gap < 1400*time.Millisecond || gap > 2600*time.Millisecond {
						t.Fatalf("%s has updates %v apart, want one a scan", name, gap)
					}
				}
			}
		})
	}
}

func TestNorthIsLikeAnyOtherAzimuth(t *testing.T) {
	for _, rotating := range []bool{false, true} {
		errorAt := func(turn float64) float64 {
			random := rand.New(rand.NewPCG(1, 1))
			var ms []tracker.Measurement
			for scan := range 60 {
				azimuth := 345 + 0.5*float64(scan) + 0.15*random.NormFloat64()
				m := plotAt(2*float64(scan), 0, 20_000+20*random.NormFloat64())
				if m.Position[1] = math.Mod(azimuth+turn, 360); rotating {
					m.Time += int64((azimuth - 345) / 360 * 2e9)
				}
				ms = append(ms, m)
			}
			r, sum := play(t, oneRadar(), ms), 0.0
			for scan, u := range r.only(t) {
				truth, _ := geo.Polar{Range: 20_000, Azimuth: 345 + 0.5*float64(scan) + turn}.Offset(geo.Polar{})
				sum += math.Hypot(u.Position[0]-truth[0], u.Position[1]-truth[1])
			}
			return sum / 60
		}
		between(t, "error across north over error across east", errorAt(0)/errorAt(90), 0.98, 1.02)
	}
}

func TestTracksSideBySideDoNotCoalesce(t *testing.T) {
	const apart = 60 // metres: three deviations of range
	random := rand.New(rand.NewPCG(2, 2))
	var ms []tracker.Measurement
	for scan := range 300 {
		for _, y := range []float64{8000, 8000 + apart} {
			if m := plotAt(2*float64(scan), -6000+40*float64(scan), y); random.Float64() < 0.9 {
				m.Position[0] += 20 * random.NormFloat64()
				m.Position[1] += 0.15 * random.NormFloat64()
				ms = append(ms, m)
			}
		}
	}
	cfg := oneRadar()
	cfg.Association = tracker.AssociationJPDA
	r := play(t, cfg, ms)
	var updates, offset float64
	for _, u := range r.Updates {
		if u.Time >= at(200) && believed(&u) {
			updates, offset = updates+1, offset+math.Abs(u.Position[1]-8000-apart/2)
		}
	}
	between(t, "tracks at each scan", updates/200, 1.95, 2.02)
	between(t, "distance between them", 2*offset/updates, 0.85*apart, 1.15*apart)
}

func TestNoBiasAtLongRange(t *testing.T) {
	site, random := geo.NewLocal([3]float64{65, 20, 500}), rand.New(rand.NewPCG(3, 3))
	target := [3]float64{67.5, 26, 11_000}
	var ms []tracker.Measurement
	for scan := range 400 {
		p := geo.PolarOf(site.FromGeodetic(target))
		ms = append(ms, tracker.Measurement{Time: at(2 * float64(scan)), Sensor: "r1", Frame: tracker.Polar, Has: tracker.HasVertical,
			Position: [3]float64{p.Range + 20*random.NormFloat64(), p.Azimuth + 0.15*random.NormFloat64(), p.Elevation + 0.3*random.NormFloat64()}})
	}
	r := play(t, eachSensor(oneRadar(), func(s *tracker.SensorConfig) {
		s.Position, s.MaxRange = &tracker.Site{Lat: new(65.0), Lon: new(20.0), Alt: 500}, 450_000
	}), ms)
	var ground, height float64
	distance := func(p [3]float64) float64 { return geo.PolarOf(site.FromGeodetic([3]float64{p[0], p[1]})).Range }
	for _, u := range r.only(t)[100:] {
		ground, height = ground+(distance(u.Position)-distance(target))/300, height+(u.Position[2]-target[2])/300
	}
	between(t, "mean error in ground range at 390 km", ground, -25, 25)
	between(t, "mean error in height", height, -400, 400) // a flat Earth is 12,000 m out
}

func TestMaxSpeedIsHeld(t *testing.T) {
	cfg := oneRadar()
	cfg.Targets.MaxSpeed = 98
	r := play(t, cfg, flight(0, 20))
	for _, u := range r.only(t) {
		if u.Speed() > 98 {
			t.Fatalf("%+v", u)
		}
	}
}

func TestAKnotOfTargetsIsKept(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	var ms []tracker.Measurement
	for scan := range 6 {
		for i := range 150 { // 50 targets and 100 false plots, all in a square of 160 m
			x, y := 160*random.Float64(), 160*random.Float64()
			if i < 50 {
				x, y = float64(i%7*20)+20*random.NormFloat64(), float64(i/7*20)+20*random.NormFloat64()
			}
			ms = append(ms, plotAt(2*float64(scan), 100*float64(scan)+x, 10_000+y))
		}
	}
	r := play(t, eachSensor(oneRadar(), func(s *tracker.SensorConfig) { s.ClutterPerScan = 100 }), ms)
	// False plots that keep up with the knot cannot be told from targets.
	between(t, "tracks", float64(r.Tracks), 50, 200)
}
