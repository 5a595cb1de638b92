package tuning

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/trackline/trackline/tracker"
)

// maxSensors is how many sensors, the busiest, get a noise of their own. The
// others share that of the default sensor.
const maxSensors = 8

// A noise is one kind of setting that can be fitted.
type noise struct {
	key              string
	start, low, high float64
	field            func(*tracker.SensorConfig) *float64 // nil for the process noise
	shapes           func(*tracker.Measurement) bool      // whether it is part of this measurement's error
}

var processNoise = noise{key: "process_noise", start: 0.5, low: 1e-9, high: 1e7}

var sensorNoises = []noise{
	{"sigma", 5, 0.01, 1e6, func(s *tracker.SensorConfig) *float64 { return &s.Sigma },
		func(m *tracker.Measurement) bool { return m.Frame != tracker.Polar && m.Has&tracker.HasSigma == 0 }},
	{"sigma_vertical", 5, 0.01, 1e6, func(s *tracker.SensorConfig) *float64 { return &s.SigmaVertical },
		func(m *tracker.Measurement) bool { return m.Frame != tracker.Polar && m.Has&tracker.HasVertical != 0 }},
	{"sigma_range", 20, 0.01, 1e6, func(s *tracker.SensorConfig) *float64 { return &s.SigmaRange }, polarWith(0)},
	{"sigma_azimuth", 0.15, 1e-4, 20, func(s *tracker.SensorConfig) *float64 { return &s.SigmaAzimuth }, polarWith(0)},
	{"sigma_elevation", 0.3, 1e-4, 20, func(s *tracker.SensorConfig) *float64 { return &s.SigmaElevation }, polarWith(tracker.HasVertical)},
	{"sigma_range_rate", 1, 0.001, 1e4, func(s *tracker.SensorConfig) *float64 { return &s.SigmaRangeRate }, usesRate},
}

// usesRate reports whether the tracker uses m's range rate, which it does not
// from a sensor that may be moving.
func usesRate(m *tracker.Measurement) bool {
	return polarWith(tracker.HasRangeRate)(m) && m.SensorFrame == 0
}

func polarWith(fields tracker.Fields) func(*tracker.Measurement) bool {
	return func(m *tracker.Measurement) bool { return m.Frame == tracker.Polar && m.Has&fields == fields }
}

// A parameter is one noise of one entry of the configuration.
type parameter struct {
	*noise
	sensor string
}

// parameters maps a point of the search, the logarithms of the noises with the
// process noise first, to a configuration.
type parameters struct {
	base   tracker.Config
	list   []parameter
	stated []string
}

func newParameters(cfg tracker.Config, ms []tracker.Measurement) parameters {
	p := parameters{base: cfg, list: []parameter{{noise: &processNoise}}}
	p.base.Sensors = map[string]tracker.SensorConfig{}
	maps.Copy(p.base.Sensors, cfg.Sensors)

	bySensor := map[string][]*tracker.Measurement{}
	for i := range ms {
		bySensor[ms[i].Sensor] = append(bySensor[ms[i].Sensor], &ms[i])
	}
	busiest := slices.SortedFunc(maps.Keys(bySensor), func(a, b string) int {
		return cmp.Or(len(bySensor[b])-len(bySensor[a]), cmp.Compare(a, b))
	})
	for rank, name := range busiest {
		entry := name
		if _, named := cfg.Sensors[name]; !named && (rank >= maxSensors || len(busiest) == 1) {
			entry = tracker.DefaultSensor
		} else if rank >= maxSensors {
			continue
		}
		p.addSensor(entry, cfg.Sensor(name), bySensor[name])
		if !slices.ContainsFunc(bySensor[name], func(m *tracker.Measurement) bool { return m.Has&tracker.HasSigma == 0 }) {
			p.stated = append(p.stated, name)
		}
	}
	return p
}

func (p *parameters) addSensor(entry string, s tracker.SensorConfig, ms []*tracker.Measurement) {
	for i := range sensorNoises {
		if n := (parameter{&sensorNoises[i], entry}); !slices.Contains(p.list, n) && slices.ContainsFunc(ms, n.shapes) {
			p.list = append(p.list, n)
			p.base.Sensors[entry] = s
		}
	}
}

// start returns the point of the settings that the user gave, or of usual ones.
func (p *parameters) start() []float64 {
	x := []float64{math.Log(processNoise.start)}
	for _, n := range p.list[1:] {
		s := p.base.Sensors[n.sensor]
		x = append(x, math.Log(cmp.Or(*n.field(&s), n.start)))
	}
	return x
}

// config returns the configuration at x, with each value passed through round.
func (p *parameters) config(x []float64, round func(float64) float64) tracker.Config {
	cfg := p.base
	cfg.Sensors = maps.Clone(cfg.Sensors)
	for i, n := range p.list {
		v := round(min(max(math.Exp(x[i]), n.low), n.high))
		if n.field == nil {
			cfg.Targets.ProcessNoise = v
			continue
		}
		s := cfg.Sensors[n.sensor]
		*n.field(&s) = v
		cfg.Sensors[n.sensor] = s
	}
	if len(cfg.Sensors) == 0 {
		cfg.Sensors = nil
	}
	return cfg
}

// penalty leads the search back from beyond the bounds, where the likelihood is flat.
func (p *parameters) penalty(x []float64) float64 {
	var sum float64
	for i, n := range p.list {
		beyond := max(math.Log(n.low)-x[i], x[i]-math.Log(n.high), 0)
		sum += beyond * beyond
	}
	return sum
}

// vanishing returns the keys of the sensor noises that are near their lower bound.
func (p *parameters) vanishing(x []float64) []string {
	var keys []string
	for i, n := range p.list {
		if n.field != nil && math.Exp(x[i]) < 3*n.low {
			keys = append(keys, "sensors."+n.sensor+"."+n.key)
		}
	}
	return keys
}
