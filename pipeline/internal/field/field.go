// Package field names the fields of a measurement as JSON and CSV spell them,
// and moves their numbers in and out of a [tracker.Measurement].
package field

import (
	"math"

	"github.com/trackline/trackline/tracker"
)

// A Field is one key or column.
type Field uint8

// The fields, in the order in which they are written. Those from Lat to SensorZ
// are numbers.
const (
	Time Field = iota
	ID
	Sensor
	Lat
	Lon
	Alt
	X
	Y
	Z
	Range
	Azimuth
	Elevation
	RangeRate
	Speed
	Course
	Sigma
	SensorLat
	SensorLon
	SensorAlt
	SensorX
	SensorY
	SensorZ
	Label
	Count // of fields; also what Named returns for any other name
)

var names = [Count]string{"time", "id", "sensor", "lat", "lon", "alt", "x", "y", "z",
	"range", "azimuth", "elevation", "range_rate", "speed", "course", "sigma",
	"sensor_lat", "sensor_lon", "sensor_alt", "sensor_x", "sensor_y", "sensor_z", "label"}

func (f Field) String() string { return names[f] }

// byInitial lists the fields whose names begin with each letter.
var byInitial = func() (t [32][]Field) {
	for f := range Count {
		t[names[f][0]&31] = append(t[names[f][0]&31], f)
	}
	return t
}()

// Named returns the field with exactly this name, or Count.
func Named(name []byte) Field {
	if len(name) > 0 {
		for _, f := range byInitial[name[0]&31] {
			if names[f] == string(name) {
				return f
			}
		}
	}
	return Count
}

// Numbers holds the numeric fields of one record.
type Numbers struct {
	present uint32
	Value   [Count]float64
}

// Reset makes every field absent.
func (n *Numbers) Reset() { n.present = 0 }

// Set gives f a value.
func (n *Numbers) Set(f Field, v float64) { n.present |= 1 << (f & 31); n.Value[f] = v }

// Clear makes f absent.
func (n *Numbers) Clear(f Field) { n.present &^= 1 << f }

// Has reports whether f has a value.
func (n *Numbers) Has(f Field) bool { return n.present>>(f&31)&1 != 0 }

// hasPair reports whether f and the field after it have values.
func (n *Numbers) hasPair(f Field) bool { return n.present>>f&3 == 3 }

// origins holds the first field of a position in each frame, and sensorOrigins
// that of a sensor's.
var (
	origins       = []Field{tracker.Geodetic: Lat, tracker.Flat: X, tracker.Polar: Range}
	sensorOrigins = []Field{tracker.Geodetic: SensorLat, tracker.Flat: SensorX}
)

// Store writes the numbers into m, whose own must be zero. Of several whole
// positions it takes lat and lon first, then x and y. Half a position, with no
// whole one, is an error.
func (n *Numbers) Store(m *tracker.Measurement) error {
	var first Field
	switch {
	case n.hasPair(Lat):
		m.Frame, first = tracker.Geodetic, Lat
	case n.hasPair(X):
		m.Frame, first = tracker.Flat, X
	case n.hasPair(Range):
		m.Frame, first = tracker.Polar, Range
	default:
		return n.halfPosition(Lat, X, Range)
	}
	m.Position[0], m.Position[1] = n.Value[first], n.Value[first+1]
	n.optional(m, first+2, tracker.HasVertical, &m.Position[2])
	n.optional(m, RangeRate, tracker.HasRangeRate, &m.RangeRate)
	n.optional(m, Speed, tracker.HasSpeed, &m.Speed)
	n.optional(m, Course, tracker.HasCourse, &m.Course)
	n.optional(m, Sigma, tracker.HasSigma, &m.Sigma)
	switch {
	case n.present>>SensorLat == 0:
		return nil
	case n.hasPair(SensorLat):
		m.SensorFrame, first = tracker.Geodetic, SensorLat
	case n.hasPair(SensorX):
		m.SensorFrame, first = tracker.Flat, SensorX
	default:
		return n.halfPosition(SensorLat, SensorX)
	}
	m.SensorPosition[0], m.SensorPosition[1] = n.Value[first], n.Value[first+1]
	n.optional(m, first+2, 0, &m.SensorPosition[2])
	return nil
}

func (n *Numbers) optional(m *tracker.Measurement, f Field, has tracker.Fields, to *float64) {
	if n.Has(f) {
		m.Has |= has
		*to = n.Value[f]
	}
}

// halfPosition returns an error if one of the positions that begin at these
// fields has only one of its two numbers.
func (n *Numbers) halfPosition(firsts ...Field) error {
	for _, f := range firsts {
		given, missing := f, f+1
		if !n.Has(given) {
			given, missing = missing, given
		}
		if n.Has(given) {
			return &tracker.FieldError{Field: missing.String(), Reason: "missing, though " + given.String() + " is given"}
		}
	}
	return nil
}

// Load replaces n with the finite numbers that m has.
func (n *Numbers) Load(m *tracker.Measurement) {
	n.Reset()
	set := func(present bool, f Field, v float64) {
		if present && !math.IsNaN(v) && !math.IsInf(v, 0) {
			n.Set(f, v)
		}
	}
	for i := range Field(3) {
		if m.Frame >= tracker.Geodetic && m.Frame <= tracker.Polar {
			set(i < 2 || m.Has&tracker.HasVertical != 0, origins[m.Frame]+i, m.Position[i])
		}
		if m.SensorFrame == tracker.Geodetic || m.SensorFrame == tracker.Flat {
			set(true, sensorOrigins[m.SensorFrame]+i, m.SensorPosition[i])
		}
	}
	set(m.Has&tracker.HasRangeRate != 0, RangeRate, m.RangeRate)
	set(m.Has&tracker.HasSpeed != 0, Speed, m.Speed)
	set(m.Has&tracker.HasCourse != 0, Course, m.Course)
	set(m.Has&tracker.HasSigma != 0, Sigma, m.Sigma)
}

// NoFix reports whether m stands at exactly 0,0 or at AIS's 91,181, which is how
// receivers say that they have no position.
func NoFix(m *tracker.Measurement) bool {
	lat, lon := m.Position[0], m.Position[1]
	return m.Frame == tracker.Geodetic && (lat == 0 && lon == 0 || lat == 91 && lon == 181)
}
