package tracker

// MaxNameLength is the longest id, sensor name or label, in bytes.
const MaxNameLength = 128

// DefaultSensor names the sensor of a measurement that has none, and the entry
// of [Config.Sensors] that serves every sensor that is not named there.
const DefaultSensor = "default"

// A Frame says what the three numbers of a position mean.
type Frame uint8

// The frames. The zero Frame means that there is no position.
const (
	Geodetic Frame = iota + 1 // latitude, longitude in WGS-84 degrees; altitude in metres
	Flat                      // east, north, up in metres
	Polar                     // slant range in metres; azimuth clockwise from north, elevation in degrees
)

// Fields is a set of the optional parts of a [Measurement].
type Fields uint8

// The optional parts of a measurement.
const (
	HasVertical  Fields = 1 << iota // Position[2]: alt, z or elevation
	HasRangeRate                    // RangeRate
	HasSpeed                        // Speed
	HasCourse                       // Course
	HasSigma                        // Sigma
)

// A Measurement is one position report or radar plot.
type Measurement struct {
	Time   int64  // Unix nanoseconds
	ID     string // the target's own name; empty for a plot
	Sensor string // empty means DefaultSensor
	Label  string // a short name to show, passed on to the track

	Frame       Frame  // of Position
	SensorFrame Frame  // of SensorPosition: Geodetic, Flat, or zero to use the configured site
	Has         Fields // which optional numbers are present

	Position       [3]float64
	Speed          float64    // m/s
	Course         float64    // degrees clockwise from north
	Sigma          float64    // this fix's error, metres on each horizontal axis
	RangeRate      float64    // m/s, positive away from the sensor
	SensorPosition [3]float64 // where the sensor was at Time
}

// sensorName is the name under which m's sensor is configured and counted.
func (m *Measurement) sensorName() string {
	if m.Sensor == "" {
		return DefaultSensor
	}
	return m.Sensor
}

// targetName is the name of the track that an identified measurement feeds.
func (m *Measurement) targetName() string {
	if m.ID == "" {
		return m.sensorName()
	}
	return m.ID
}
