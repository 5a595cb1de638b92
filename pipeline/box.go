package pipeline

import (
	"math"

	"github.com/trackline/trackline/tracker"
)

// A Box is a region of one frame: latitude and longitude, or x and y. A
// geodetic box whose Min[1] is east of its Max[1] crosses longitude 180. The
// zero Box holds everything.
type Box struct {
	Frame    tracker.Frame
	Min, Max [2]float64
}

// Contains reports whether a position lies in b or on its edge.
func (b *Box) Contains(frame tracker.Frame, p [3]float64) bool {
	switch {
	case b.Frame == 0:
		return true
	case frame != b.Frame || !(p[0] >= b.Min[0] && p[0] <= b.Max[0]):
		return false
	case frame != tracker.Geodetic:
		return p[1] >= b.Min[1] && p[1] <= b.Max[1]
	}
	width := b.Max[1] - b.Min[1]
	return width >= 360 || eastward(p[1]-b.Min[1]) <= eastward(width)
}

// eastward returns a difference of longitudes as 0 up to 360 degrees.
func eastward(degrees float64) float64 { return degrees - 360*math.Floor(degrees/360) }
