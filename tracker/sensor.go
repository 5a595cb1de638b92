package tracker

import (
	"cmp"
	"strings"

	"github.com/trackline/trackline/tracker/geo"
)

// A sensor is one name that measurements have come under.
type sensor struct {
	name  string
	index uint16
	hash  uint64 // of the name
	cfg   SensorConfig
	stats SensorStats
	// local is the frame at site, the last geodetic place that the sensor stood.
	local *geo.Local
	site  [3]float64
}

// sensors holds every sensor that a tracker has met, up to a limit.
type sensors struct {
	cfg    *Config
	list   []*sensor
	byName map[string]*sensor
	last   *sensor // measurements come in runs from one sensor
}

func (ss *sensors) configure(cfg *Config) {
	ss.cfg = cfg
	for _, s := range ss.list {
		s.cfg = cfg.Sensor(s.name)
	}
}

// find returns the named sensor, or nil if the name is invalid or one too many.
// A sensor that the configuration names is never one too many.
func (ss *sensors) find(name string) *sensor {
	if ss.last != nil && ss.last.name == name {
		return ss.last
	}
	s := ss.byName[name]
	if s == nil {
		_, named := ss.cfg.Sensors[name]
		if n := len(ss.list); n >= maxSensors || n >= ss.cfg.Limits.Sensors && !named || checkName("sensor", name) != nil {
			return nil
		}
		s = ss.add(strings.Clone(name))
	}
	ss.last = s
	return s
}

// maxSensors is what a track's uint16 can tell apart.
const maxSensors = 65535

func (ss *sensors) add(name string) *sensor {
	s := &sensor{name: name, index: uint16(len(ss.list)), hash: hashName(name), cfg: ss.cfg.Sensor(name)}
	if ss.byName == nil {
		ss.byName = map[string]*sensor{}
	}
	ss.list, ss.byName[name] = append(ss.list, s), s
	return s
}

// frameAt returns the local frame at a geodetic site of the sensor.
func (s *sensor) frameAt(site [3]float64) *geo.Local {
	if s.local == nil {
		s.local = new(geo.Local)
	} else if s.site == site {
		return s.local
	}
	*s.local, s.site = geo.NewLocal(site), site
	return s.local
}

// sensorStats implements host, for a sensor that the tracker has admitted.
func (t *Tracker) sensorStats(name string) *SensorStats {
	return &t.sensors.byName[cmp.Or(name, DefaultSensor)].stats
}

// refuse implements host.
func (t *Tracker) refuse(m *Measurement, o Outcome, reason string, out *Output) {
	counts := &t.counts
	if s := t.sensors.find(m.sensorName()); s != nil {
		counts = &s.stats.Counts
	}
	counts[o]++
	out.Refusals = append(out.Refusals, Refusal{o, reason, *m})
}
