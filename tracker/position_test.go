package tracker_test

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/trackline/trackline/tracker"
	"github.com/trackline/trackline/tracker/geo"
)

func TestBadMeasurementsAreRefusedWithTheirFieldAndTouchNothing(t *testing.T) {
	good := onEarth(line("a", 20, 1, 10, noise(1)), 0, 1) // on the equator
	want, _ := trackFile(t, tracker.Config{}, good)
	sigma := func(v float64) func(*tracker.Measurement) {
		return func(m *tracker.Measurement) { m.Has, m.Sigma = tracker.HasSigma, v }
	}
	for _, c := range []struct {
		field string
		spoil func(m *tracker.Measurement)
	}{
		{"sigma", sigma(0)}, {"sigma", sigma(-1)}, {"sigma", sigma(math.NaN())}, {"sigma", sigma(math.Inf(1))},
		{"lat", func(m *tracker.Measurement) { m.Position[0] = 123 }},
		{"lat", func(m *tracker.Measurement) { m.Position = [3]float64{} }},
		{"lon", func(m *tracker.Measurement) { m.Position[1] = math.NaN() }},
		{"alt", func(m *tracker.Measurement) { m.Has, m.Position[2] = tracker.HasVertical, math.Inf(1) }},
		{"speed", func(m *tracker.Measurement) { m.Has, m.Speed = tracker.HasSpeed, math.NaN() }},
		{"time", func(m *tracker.Measurement) { m.Time = math.MaxInt64 }},
		{"id", func(m *tracker.Measurement) { m.ID = "a\xfe" }},
		{"sensor", func(m *tracker.Measurement) { m.Sensor = strings.Repeat("s", 200) }},
		{"sensor", func(m *tracker.Measurement) { m.Frame, m.Position = tracker.Polar, [3]float64{100, 10} }},
		{"position", func(m *tracker.Measurement) { m.Frame = tracker.Flat }},
		{"position", func(m *tracker.Measurement) { m.Frame = 0 }},
	} {
		bad := good[10]
		c.spoil(&bad)
		var out tracker.Output
		surely(tracker.New(tracker.Config{})).Process(fromFile, slices.Insert(slices.Clone(good), 10, bad), &out)
		if len(out.Refusals) != 1 || out.Refusals[0].Outcome != tracker.Malformed || !strings.HasPrefix(out.Refusals[0].Reason, c.field+":") {
			t.Errorf("%s: %+v", c.field, out.Refusals)
		}
		sameUpdates(t, c.field, out.Updates, want)
	}
}

func TestLimitsRefuseAndCount(t *testing.T) {
	var ms []tracker.Measurement
	for i := range 10 {
		ms = append(ms, flatFix(strconv.Itoa(i), 0, 0, 0), flatFix("0", float64(1+i), 0, 0))
		ms[2*i+1].Sensor = strconv.Itoa(i)
	}
	_, stats := trackFile(t, tracker.Config{Limits: tracker.LimitConfig{Tracks: 4, Sensors: 3}}, ms)
	if stats.Tracks != 4 || len(stats.Sensors) != 3 || stats.Counts[tracker.Rejected] != 6+8 {
		t.Errorf("%+v", stats)
	}
}

// reporting returns a drive round a bend, whose fixes report its velocity as spoil leaves it.
func reporting(spoil func(speed, course float64) (float64, float64)) (ms []tracker.Measurement, truth [][2]float64) {
	random := noise(1)
	var x, y, heading float64
	for i := range 400 {
		turn := 0.1 * math.Max(0, math.Sin(float64(i)/15))
		x, y, heading = x+12*math.Sin(heading+turn/2), y+12*math.Cos(heading+turn/2), heading+turn
		m := flatFix("a", float64(i), x+5*random.NormFloat64(), y+5*random.NormFloat64())
		speed, course := 12+0.2*random.NormFloat64(), math.Mod(heading*180/math.Pi+360+random.NormFloat64(), 360)
		if spoil != nil {
			m.Has = tracker.HasSpeed | tracker.HasCourse
			m.Speed, m.Course = spoil(speed, course)
		}
		ms, truth = append(ms, m), append(truth, [2]float64{x, y})
	}
	return ms, truth
}

func TestReportedVelocityHelpsWhenRightAndIsIgnoredWhenWrong(t *testing.T) {
	rmse := func(spoil func(speed, course float64) (float64, float64)) float64 {
		ms, truth := reporting(spoil)
		updates, stats := trackFile(t, withSigma(5, tracker.ModelAuto, 0), ms)
		within(t, "rejected", float64(stats.Counts[tracker.Rejected]), 0, 1)
		sum := 0.0
		for i, u := range updates {
			east, north := u.Position[0]-truth[i][0], u.Position[1]-truth[i][1]
			sum += east*east + north*north
		}
		return math.Sqrt(sum / float64(len(ms)))
	}
	without := rmse(nil)
	within(t, "right", rmse(func(s, c float64) (float64, float64) { return s, c })/without, 0, 0.6)
	within(t, "course unknown", rmse(func(s, _ float64) (float64, float64) { return s, 360 })/without, 0, 1)
	within(t, "speed unknown", rmse(func(_, c float64) (float64, float64) { return 102.3, c })/without, 1, 1)
	within(t, "knots", rmse(func(s, c float64) (float64, float64) { return s * 1.944, c })/without, 0, 1.1)
	within(t, "stuck at zero", rmse(func(_, _ float64) (float64, float64) { return 0, 0 })/without, 0, 1.1)
	within(t, "course stuck", rmse(func(s, _ float64) (float64, float64) { return s, 0 })/without, 0, 1.1)
}

func TestAParkedTargetStaysStillAndItsStartShows(t *testing.T) {
	for _, memory := range []float64{0, 30, 120} { // seconds over which the error wanders
		random, kept := noise(1), math.Exp(-1/memory)
		var ms []tracker.Measurement
		var e [2]float64
		for s := range 3611 {
			for i := range e {
				e[i] = kept*e[i] + 5*math.Sqrt(1-kept*kept)*random.NormFloat64()
			}
			ms = append(ms, flatFix("a", float64(s), e[0]+2*float64(max(0, s-3600)), e[1]))
		}
		updates, _ := trackFile(t, tracker.Config{}, ms)
		mean := 0.0
		for _, u := range updates[:3600] {
			mean += u.Speed() / 3600
		}
		within(t, "mean speed while parked", mean, 0, 0.2)
		within(t, "speed 10 s after the start", updates[3610].Velocity[0], 1, 4)
	}
}

func TestMeanNISShowsAWrongSigma(t *testing.T) {
	eachModel(t, func(t *testing.T, cfg tracker.Config) {
		honest, modest := line("a", 500, 1, 10, noise(1)), line("b", 500, 1, 10, noise(2))
		for i := range modest {
			m := &modest[i]
			m.Sensor, m.Position[0], m.Position[1] = "modest", (m.Position[0]+9*10*float64(i))/10, m.Position[1]/10
		}
		_, stats := trackFile(t, cfg, inOrder(honest, modest))
		s := stats.Sensors[tracker.DefaultSensor]
		within(t, "expected NIS", s.ExpectedNIS(), 2, 2)
		within(t, "mean NIS at the stated error", s.MeanNIS(), 1.6, 2.3)
		within(t, "mean information", s.MeanInformation(), 0.1, 1)
		within(t, "mean NIS at a tenth of it", stats.Sensors["modest"].MeanNIS(), 0, 0.1)
	})
}

func TestAnUnstatedErrorIsLearnt(t *testing.T) {
	ms := line("a", 600, 1, 0, noise(1))
	for i := range ms {
		ms[i].Position = [3]float64{10*float64(i) + 10*ms[i].Position[0], 10 * ms[i].Position[1]}
	}
	updates, _ := trackFile(t, tracker.Config{}, ms)
	within(t, "rejected after the first 50", float64(len(withGate(updates[50:], tracker.GateRejected))), 0, 5)
	within(t, "sigma", updates[599].Sigma(), 10, 40)
}

func TestTheSamePathHasTheSameErrorAnywhereOnEarth(t *testing.T) {
	eachModel(t, func(t *testing.T, cfg tracker.Config) {
		flat := line("a", 400, 2, 200, noise(1))
		for i := range flat {
			flat[i].Position[0] -= 80_000
		}
		want, _ := trackFile(t, cfg, flat)
		for _, origin := range [][2]float64{{0, 10}, {60, 10}, {85, 10}, {-40, 180}, {90, 0}, {-89.9999, 77}} {
			local := geo.NewLocal([3]float64{origin[0], origin[1]})
			updates, stats := trackFile(t, cfg, onEarth(flat, origin[0], origin[1]))
			within(t, "tracks", float64(stats.Started), 1, 1)
			for i, u := range updates {
				place := onEarth([]tracker.Measurement{{Position: want[i].Position}}, origin[0], origin[1])[0].Position
				there := geo.NewLocal([3]float64{u.Position[0], u.Position[1], place[2]})
				off, v := there.FromGeodetic(place), local.VectorFromECEF(there.VectorToECEF(u.Velocity))
				within(t, "metres from the flat track", math.Hypot(off[0], off[1]), 0, 0.2)
				within(t, "m/s from the flat track", math.Hypot(v[0]-want[i].Velocity[0], v[1]-want[i].Velocity[1]), 0, 0.2)
				if t.Failed() {
					t.Fatalf("at %v, fix %d", origin, i)
				}
			}
		}
	})
}

func TestIdentifiedPolarReportsTakeTheFrameOfTheirSite(t *testing.T) {
	site := [3]float64{78, 15, 300}
	radar, random := geo.NewLocal(site), noise(1)
	var ms []tracker.Measurement
	var truth [][3]float64
	for i := range 100 { // 200 km out, across north
		place := radar.ToGeodetic([3]float64{800*float64(i) - 40_000, 200_000})
		place[2] = 10_000
		p := geo.PolarOf(radar.FromGeodetic(place))
		truth = append(truth, place)
		ms = append(ms, tracker.Measurement{Time: second(4 * float64(i)), ID: "a", Frame: tracker.Polar, Has: tracker.HasVertical,
			Position: [3]float64{p.Range + 20*random.NormFloat64(), p.Azimuth + 0.1*random.NormFloat64(), p.Elevation + 0.2*random.NormFloat64()}})
	}
	eachModel(t, func(t *testing.T, cfg tracker.Config) {
		cfg.Sensors = map[string]tracker.SensorConfig{tracker.DefaultSensor: {
			Position: &tracker.Site{Lat: &site[0], Lon: &site[1], Alt: site[2]}, SigmaRange: 20, SigmaAzimuth: 0.1, SigmaElevation: 0.2}}
		updates, stats := trackFile(t, cfg, ms)
		s := stats.Sensors[tracker.DefaultSensor]
		within(t, "mean NIS", s.MeanNIS(), 2, 3.6)
		within(t, "rejected", float64(s.Counts[tracker.Rejected]), 0, 1)
		at := geo.NewLocal(truth[99])
		off := at.FromGeodetic(updates[99].Position)
		within(t, "metres off", math.Hypot(off[0], off[1]), 0, 600)
		within(t, "height off", off[2], -1200, 1200)
	})
}
