package tracker

import (
	"encoding/binary"
	"fmt"
	"math"
	"unicode/utf8"
)

// maxMetres bounds every length. It is far past the Moon, and keeps the
// filters' products of squares finite.
const maxMetres = 1e10

// Times stay within the years 1700 to 2250, so that adding a timeout to one
// cannot overflow.
const (
	minTime = -8_520_336_000e9
	maxTime = 8_835_955_200e9
)

// A FieldError names the field of a measurement that cannot be used, and why.
type FieldError struct {
	Field  string // as spelled in JSON and CSV
	Reason string
}

func (e *FieldError) Error() string { return e.Field + ": " + e.Reason }

// Validate returns a [*FieldError] if m cannot reach a track: a position that
// is missing, out of range or not finite, an optional number that is not
// finite, a sigma that is not positive, or a name that is too long or not UTF-8.
// A finite speed or course that no target could have is no error: the tracker
// ignores it and uses the position.
func (m *Measurement) Validate() error {
	if m.SensorFrame == 0 && m.plainlyValid() {
		return m.checkOptional()
	}
	if m.Time < minTime || m.Time > maxTime {
		return &FieldError{"time", "outside the years 1700 to 2250"}
	}
	if err := checkName("id", m.ID); err != nil {
		return err
	}
	if err := checkName("sensor", m.Sensor); err != nil {
		return err
	}
	if err := checkName("label", m.Label); err != nil {
		return err
	}
	if m.Frame < Geodetic || m.Frame > Polar {
		return &FieldError{"position", "missing: give lat and lon, x and y, or range and azimuth"}
	}
	if err := checkPosition("", m.Frame, &m.Position, m.Has&HasVertical != 0); err != nil {
		return err
	}
	if m.SensorFrame > Flat {
		return &FieldError{"sensor position", "must be sensor_lat and sensor_lon, or sensor_x and sensor_y"}
	}
	if m.SensorFrame != 0 {
		if err := checkPosition("sensor_", m.SensorFrame, &m.SensorPosition, true); err != nil {
			return err
		}
	}
	return m.checkOptional()
}

// plainlyValid is the quick way through Validate for the time, the names and the position.
func (m *Measurement) plainlyValid() bool {
	if m.Frame-Geodetic > Polar-Geodetic || m.Time < minTime || m.Time > maxTime {
		return false
	}
	c, p := &coordinates[m.Frame], &m.Position
	return p[0] >= c[0].min && p[0] <= c[0].max && p[1] >= c[1].min && p[1] <= c[1].max && p[2] >= c[2].min && p[2] <= c[2].max &&
		validName(m.ID) && validName(m.Sensor) && validName(m.Label)
}

func validName(name string) bool { return name == "" || validText(name) }

func validText(name string) bool {
	if n := len(name); n >= 8 && n <= 16 { // most ids: two words show that they are ASCII
		const highBits = 0x8080808080808080
		if (binary.LittleEndian.Uint64([]byte(name[:8]))|binary.LittleEndian.Uint64([]byte(name[n-8:])))&highBits == 0 {
			return true
		}
	}
	return len(name) <= MaxNameLength && utf8.ValidString(name)
}

func (m *Measurement) checkOptional() error {
	switch {
	case m.Has&HasSigma != 0 && !(m.Sigma > 0 && m.Sigma <= maxMetres):
		return &FieldError{"sigma", fmt.Sprintf("%v is not a positive number of metres", m.Sigma)}
	case m.Has&HasSpeed != 0 && !finite(m.Speed):
		return notFinite("speed", m.Speed)
	case m.Has&HasCourse != 0 && !finite(m.Course):
		return notFinite("course", m.Course)
	case m.Has&HasRangeRate != 0 && !(math.Abs(m.RangeRate) <= maxMetres):
		return outside("range_rate", m.RangeRate, -maxMetres, maxMetres)
	}
	return nil
}

type coordinate struct {
	name     string
	min, max float64
}

var coordinates = [...][3]coordinate{
	Geodetic: {{"lat", -90, 90}, {"lon", -180, 360}, {"alt", -maxMetres, maxMetres}},
	Flat:     {{"x", -maxMetres, maxMetres}, {"y", -maxMetres, maxMetres}, {"z", -maxMetres, maxMetres}},
	Polar:    {{"range", 0, maxMetres}, {"azimuth", -720, 720}, {"elevation", -90, 90}},
}

func checkPosition(prefix string, f Frame, p *[3]float64, vertical bool) error {
	n := 2
	if vertical {
		n = 3
	}
	for i := range n {
		if c := &coordinates[f][i]; !(p[i] >= c.min && p[i] <= c.max) {
			return outside(prefix+c.name, p[i], c.min, c.max)
		}
	}
	return nil
}

func checkName(field, name string) error {
	if len(name) > MaxNameLength {
		return &FieldError{field, fmt.Sprintf("%d bytes long; the limit is %d", len(name), MaxNameLength)}
	}
	if !utf8.ValidString(name) {
		return &FieldError{field, "not UTF-8 text"}
	}
	return nil
}

func finite(v float64) bool { return v-v == 0 }

func notFinite(field string, v float64) error {
	return &FieldError{field, fmt.Sprintf("%v is not a finite number", v)}
}

func outside(field string, v, lo, hi float64) error {
	if !finite(v) {
		return notFinite(field, v)
	}
	return &FieldError{field, fmt.Sprintf("%v is outside %v to %v", v, lo, hi)}
}
