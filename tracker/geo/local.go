package geo

import "math"

// Local is a Cartesian frame whose axes point east, north and up at one place.
// It is exact at any distance: far from the origin the ground falls away below it.
type Local struct {
	Origin          [3]float64 // Earth-centred
	East, North, Up [3]float64 // Earth-centred unit vectors
	Alt             float64    // of the origin, metres
}

// NewLocal returns the frame at a geodetic position.
func NewLocal(geodetic [3]float64) Local {
	sinLat, cosLat := math.Sincos(geodetic[0] * radian)
	sinLon, cosLon := math.Sincos(geodetic[1] * radian)
	n, _ := radii(sinLat)
	alt := geodetic[2]
	return Local{
		Origin: [3]float64{(n + alt) * cosLat * cosLon, (n + alt) * cosLat * sinLon, (n*(1-eccentricity2) + alt) * sinLat},
		East:   [3]float64{-sinLon, cosLon, 0},
		North:  [3]float64{-sinLat * cosLon, -sinLat * sinLon, cosLat},
		Up:     [3]float64{cosLat * cosLon, cosLat * sinLon, sinLat},
		Alt:    alt,
	}
}

// FromGeodetic returns east, north and up of a geodetic position.
func (l *Local) FromGeodetic(geodetic [3]float64) [3]float64 { return l.FromECEF(ToECEF(geodetic)) }

// ToGeodetic returns the geodetic position of east, north and up.
func (l *Local) ToGeodetic(enu [3]float64) [3]float64 { return FromECEF(l.ToECEF(enu)) }

// FromECEF returns east, north and up of an Earth-centred position.
func (l *Local) FromECEF(ecef [3]float64) [3]float64 {
	return l.VectorFromECEF([3]float64{ecef[0] - l.Origin[0], ecef[1] - l.Origin[1], ecef[2] - l.Origin[2]})
}

// ToECEF returns the Earth-centred position of east, north and up.
func (l *Local) ToECEF(enu [3]float64) [3]float64 {
	v := l.VectorToECEF(enu)
	return [3]float64{l.Origin[0] + v[0], l.Origin[1] + v[1], l.Origin[2] + v[2]}
}

// VectorFromECEF turns an Earth-centred vector, such as a velocity, to this frame's axes.
func (l *Local) VectorFromECEF(v [3]float64) [3]float64 {
	return [3]float64{dot(l.East, v), dot(l.North, v), dot(l.Up, v)}
}

// VectorToECEF turns a vector on this frame's axes to the Earth-centred ones.
func (l *Local) VectorToECEF(enu [3]float64) (v [3]float64) {
	for i := range v {
		v[i] = enu[0]*l.East[i] + enu[1]*l.North[i] + enu[2]*l.Up[i]
	}
	return v
}

// Elevation returns the angle in degrees above the origin's horizon of a target
// at this slant range and azimuth whose altitude is alt, allowing for the
// Earth's curvature. A range too short to reach alt gives ±90.
func (l *Local) Elevation(slantRange, azimuth, alt float64) float64 {
	if slantRange == 0 {
		return 0
	}
	// The law of cosines on the sphere that fits the ellipsoid along the azimuth.
	east, north := radii(l.Up[2])
	s, c := math.Sincos(azimuth * radian)
	radius := east*north/(north*s*s+east*c*c) + l.Alt
	rise := alt - l.Alt
	sine := (rise*(2*radius+rise) - slantRange*slantRange) / (2 * radius * slantRange)
	return math.Asin(max(-1, min(sine, 1))) / radian
}

func dot(a, b [3]float64) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }
