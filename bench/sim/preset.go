package sim

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/trackline/trackline/tracker"
)

type preset struct {
	name, about string
	targets     int // unless another number is asked for
	build       func(targets int) Scene
}

var presets = []preset{
	{"sparse", "aircraft that come and go under one radar, 5 false plots a scan", 10, sparse},
	{"clutter", "the same with 100 false plots a scan, and more misses", 8, clutter},
	{"crossing", "pairs of aircraft that cross at shallow angles", 12, crossing},
	{"manoeuvre", "aircraft that turn at 1 to 3 g", 8, manoeuvre},
	{"dense", "slow targets close together, with several false plots in each gate", 20, dense},
	{"fusion", "two rotating radars, one of them biased, and ADS-B on the same aircraft", 50, fusion},
	{"spread", "aircraft far apart under one radar with 20% clutter, for timing", 100_000, spread},
	{"air", "airliners with ADS-B", 100, air},
	{"sea", "ships with AIS", 100, sea},
	{"road", "vehicles with GPS, of whose fixes 2% are spikes", 100, road},
	{"demo", "aircraft under a radar, ships and vehicles, on one coast", 64, demo},
}

// Presets returns the names that [Preset] takes, and a line about each.
func Presets() (names, about []string) {
	for _, p := range presets {
		names, about = append(names, p.name), append(about, p.about)
	}
	return names, about
}

// Preset returns a named scene. Zero targets means the scene's usual number.
func Preset(name string, targets int, seed uint64) (Scene, error) {
	if targets < 0 || targets > maxTargets {
		return Scene{}, fmt.Errorf("%d targets is outside 1 to %d", targets, maxTargets)
	}
	for _, p := range presets {
		if p.name == name {
			s := p.build(cmp.Or(targets, p.targets))
			s.Seed, s.Start = seed, time.Unix(1_700_000_000, 0).UTC()
			return s, nil
		}
	}
	names, _ := Presets()
	return Scene{}, fmt.Errorf("there is no scene %q: choose from %s", name, strings.Join(names, ", "))
}

// oneRadar is the frame of the four reference scenes: 100 scans of a flat 2-D radar.
func oneRadar(t Traffic, detection, clutter, maxAcceleration float64) Scene {
	t.Radius, t.Edge, t.Noise = 30_000, Inside, 0.5
	return Scene{
		Duration: 200 * time.Second, Step: 2 * time.Second,
		Traffic: []Traffic{t},
		Radars: []Radar{{
			Name: "r1", MaxRange: t.Radius, Period: 2 * time.Second, SigmaRange: 20, SigmaAzimuth: 0.15,
			DetectionProbability: detection, ClutterPerScan: clutter,
		}},
		Targets: tracker.TargetConfig{MaxSpeed: 300, MaxAcceleration: maxAcceleration},
	}
}

func passing(n int) Traffic {
	return Traffic{Count: n, Speed: Span{80, 280}, Birth: Span{-40, 80}, Death: Span{120, 220}}
}

func sparse(n int) Scene  { return oneRadar(passing(n), 0.9, 5, 3) }
func clutter(n int) Scene { return oneRadar(passing(n), 0.8, 100, 3) }

func crossing(n int) Scene {
	return oneRadar(Traffic{Count: n, Speed: Span{120, 200}, Crossing: Span{4, 20}}, 0.9, 20, 3)
}

func manoeuvre(n int) Scene {
	turns := Turns{Straight: Span{20, 42}, Acceleration: Span{9, 30}, Angle: Span{45, 180}}
	return oneRadar(Traffic{Count: n, Speed: Span{150, 250}, Turns: turns}, 0.9, 20, 30)
}

// dense has 60 false plots to the km². The 99.9% gate of a settled track covers
// about 0.04 km² at the edge, and so holds two or three.
func dense(n int) Scene {
	s := oneRadar(Traffic{Count: n, Speed: Span{4, 12}}, 0.95, 0, 0.5)
	t, r := &s.Traffic[0], &s.Radars[0]
	t.Radius, t.Noise, s.Targets.MaxSpeed = 2000, 0.1, 15
	r.MaxRange, r.SigmaAzimuth, r.ClutterPerScan = 2000, 1, 750
	return s
}

// spread gives each target 25 km² however many there are, and narrows the beam
// as the range grows, so that the work for each target stays the same.
func spread(n int) Scene {
	s := oneRadar(Traffic{Count: n, Speed: Span{80, 280}}, 0.9, 0.2*float64(n), 3)
	t, r := &s.Traffic[0], &s.Radars[0]
	t.Radius, t.Edge = radiusFor(n, 25e6), Open
	r.MaxRange = t.Radius + 6000
	r.SigmaAzimuth = 0.15 * min(1, 30_000/r.MaxRange)
	s.Duration, s.Step, r.Period = 20*time.Second, time.Second, time.Second
	return s
}

// radiusFor returns the radius of a disc that gives n targets this many m² each.
func radiusFor(n int, area float64) float64 { return math.Ceil(math.Sqrt(float64(n) * area / math.Pi)) }

// onEarth puts a scene on the coast of Sussex, which has land to the north and sea to the south.
func onEarth(s Scene) Scene {
	s.Origin, s.Duration, s.Step = &[2]float64{50.835, -0.297}, 5*time.Minute, time.Second
	return s
}

func aircraft(n int, radius float64) Traffic {
	return Traffic{
		Count: n, Prefix: "air-", Labels: []string{"ALFA", "ECHO", "KILO", "LIMA", "ZULU"},
		Radius: radius, Edge: TurnBack, Speed: Span{110, 240}, Altitude: Span{1500, 11_000}, Noise: 0.1,
		Turns: Turns{Straight: Span{30, 120}, Acceleration: Span{2, 6}, Angle: Span{20, 120}},
	}
}

func ships(n int, radius float64) Traffic {
	return Traffic{
		Count: n, Prefix: "ship-", Labels: []string{"PETREL ", "GANNET ", "FULMAR ", "TERN "},
		Radius: radius, Edge: TurnBack, Speed: Span{3, 13}, Noise: 0.01,
		Turns: Turns{Straight: Span{90, 400}, Acceleration: Span{0.05, 0.2}, Angle: Span{10, 70}},
	}
}

func vehicles(n int, radius float64) Traffic {
	return Traffic{
		Count: n, Prefix: "van-", Radius: radius, Edge: TurnBack, Speed: Span{9, 25},
		Streets: true, Turns: Turns{Straight: Span{10, 60}},
	}
}

var (
	adsb = Feed{Name: "adsb", Period: time.Second, Sigma: 10, SigmaVertical: 15, SigmaVelocity: 1, Misses: 0.05}
	ais  = Feed{Name: "ais", Period: 3 * time.Second, Sigma: 5, SigmaVelocity: 0.1, Misses: 0.05}
	gps  = Feed{Name: "gps", Period: time.Second, Sigma: 5, Misses: 0.01, Outliers: 0.02, OutlierSize: Span{100, 500}}
)

func reported(t Traffic, f Feed) Scene {
	return onEarth(Scene{Traffic: []Traffic{t}, Feeds: []Feed{f}})
}

func air(n int) Scene  { return reported(aircraft(n, max(40_000, radiusFor(n, 4e6))), adsb) }
func sea(n int) Scene  { return reported(ships(n, max(10_000, radiusFor(n, 1e6))), ais) }
func road(n int) Scene { return reported(vehicles(n, max(3000, radiusFor(n, 1e5))), gps) }

func fusion(n int) Scene {
	s := reported(aircraft(n, 50_000), adsb)
	s.Feeds[0].Fused = true
	r1 := Radar{
		Name: "r1", Position: [3]float64{-25_000, 5000, 120}, MaxRange: 150_000, Period: 4 * time.Second, Rotating: true,
		SigmaRange: 30, SigmaAzimuth: 0.1, SigmaElevation: 0.3, DetectionProbability: 0.9, ClutterPerScan: 20,
	}
	r2 := r1
	r2.Name, r2.Position, r2.Period, r2.Phase = "r2", [3]float64{30_000, 15_000, 80}, 5*time.Second, 1300*time.Millisecond
	r2.BiasRange, r2.BiasAzimuth = 100, 0.5
	s.Radars = []Radar{r1, r2}
	s.Targets = tracker.TargetConfig{MaxSpeed: 300, MaxAcceleration: 8}
	return s
}

// demo keeps to 20 aircraft however many targets are asked for: the rest are
// ships and vehicles, over areas that grow with their number.
func demo(n int) Scene {
	planes := min(20, (n+2)/3)
	named, bare := aircraft(planes/2, 16_000), aircraft(planes-planes/2, 16_000)
	named.SeenBy, bare.SeenBy = []string{"radar", "adsb"}, []string{"radar"}
	for _, t := range []*Traffic{&named, &bare} {
		t.Speed, t.Altitude = Span{70, 200}, Span{400, 2500}
		t.Turns = Turns{Straight: Span{10, 40}, Acceleration: Span{5, 10}, Angle: Span{30, 160}}
	}
	s := onEarth(Scene{
		Traffic: []Traffic{named, bare},
		Feeds:   []Feed{adsb, ais, gps},
		Radars: []Radar{{
			Name: "radar", Position: [3]float64{0, 0, 30}, MaxRange: 25_000, Period: 2 * time.Second, Rotating: true,
			SigmaRange: 20, SigmaAzimuth: 0.15, SigmaElevation: 0.4, DetectionProbability: 0.9, ClutterPerScan: 25,
		}},
		Targets: tracker.TargetConfig{MaxSpeed: 300},
	})
	s.Feeds[0].Fused = true
	for i, side := range []float64{-1, 1} { // a fleet and a town to the west, and to the east
		count := (n - planes + i) / 2
		fleet := ships(count/2, max(9000, radiusFor(count/2, 4e5)))
		fleet.Centre, fleet.SeenBy = [2]float64{side * (fleet.Radius + 16_000), -fleet.Radius - 7000}, []string{"ais"}
		town := vehicles(count-count/2, max(7000, radiusFor(count-count/2, 1e5)))
		town.Centre, town.SeenBy = [2]float64{side * (town.Radius + 23_000), town.Radius + 3000}, []string{"gps"}
		s.Traffic = append(s.Traffic, fleet, town)
	}
	return s
}
