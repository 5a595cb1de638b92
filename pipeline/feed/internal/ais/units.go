package ais

import (
	"math"

	"github.com/trackline/trackline/pipeline/feed/internal/units"
	"github.com/trackline/trackline/tracker"
)

// Counts are the numbers of a position report, in the units of its type.
type Counts struct{ Lat, Lon, Speed, Course, Altitude float64 }

// Units say what the counts of one type of message are worth.
type Units struct {
	PerDegree, PerKnot, PerCourseDegree float64

	noSpeed, noAltitude float64 // from these counts up, "not available"
	sigma               float64 // metres, where the coding is coarser than the fix
}

var (
	shipUnits     = Units{PerDegree: 600_000, PerKnot: 10, PerCourseDegree: 10, noSpeed: 1023}
	aircraftUnits = Units{PerDegree: 600_000, PerKnot: 1, PerCourseDegree: 10, noSpeed: 1023, noAltitude: 4095}
	// Steps of 185 m, which some transponders round and others cut off.
	longRangeUnits = Units{PerDegree: 600, PerKnot: 1, PerCourseDegree: 1, noSpeed: 63, sigma: 100}
)

// UnitsOf returns the units of a type of message, if it is a position report.
func UnitsOf(messageType int) (Units, bool) {
	if messageType < 0 || messageType >= len(layouts) {
		return Units{}, false
	}
	return layouts[messageType].units, layouts[messageType].lat.width > 0
}

// Convert fills in the numbers of m, and reports whether there is a position.
func (u *Units) Convert(m *tracker.Measurement, c Counts) bool {
	m.Frame, m.Position = tracker.Geodetic, [3]float64{c.Lat / u.PerDegree, c.Lon / u.PerDegree}
	if math.Round(c.Speed) < u.noSpeed {
		m.Speed, m.Has = c.Speed/u.PerKnot*units.Knot, m.Has|tracker.HasSpeed
	}
	if course := c.Course / u.PerCourseDegree; course < 360 {
		m.Course, m.Has = course, m.Has|tracker.HasCourse
	}
	if c.Altitude < u.noAltitude {
		m.Position[2], m.Has = c.Altitude, m.Has|tracker.HasVertical
	}
	if u.sigma > 0 {
		m.Sigma, m.Has = u.sigma, m.Has|tracker.HasSigma
	}
	return Available(m.Position[0], m.Position[1])
}

// Available reports whether a position is one. AIS says "not available" with
// latitude 91 and longitude 181, and some transponders with 0,0.
func Available(lat, lon float64) bool {
	return math.Abs(lat) <= 90 && math.Abs(lon) <= 180 && (lat != 0 || lon != 0)
}
