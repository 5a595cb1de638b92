// Package geo is the geometry of a tracker: the WGS-84 ellipsoid, local
// east-north-up frames, and the conversion of a radar's range and angles to a
// position with its covariance.
//
// A geodetic position is latitude and longitude in degrees, then height above
// the ellipsoid in metres. Every other vector is in metres.
package geo

import "math"

// The WGS-84 ellipsoid.
const (
	SemiMajorAxis = 6378137.0 // metres
	Flattening    = 1 / 298.257223563

	semiMinorAxis = SemiMajorAxis * (1 - Flattening)
	eccentricity2 = Flattening * (2 - Flattening)

	radian = math.Pi / 180 // in a degree
)

// ToECEF returns the Earth-centred, Earth-fixed coordinates of a geodetic position.
func ToECEF(geodetic [3]float64) [3]float64 { return NewLocal(geodetic).Origin }

// FromECEF returns the geodetic position of Earth-centred coordinates, with a
// longitude from -180 to 180. It is good to a micrometre from 1,000 km below the
// surface out to the orbits of satellites, and finite everywhere.
func FromECEF(ecef [3]float64) [3]float64 {
	x, y, z := ecef[0], ecef[1], ecef[2]
	p := math.Sqrt(x*x + y*y)
	// Bowring's iteration on the reduced latitude, with each angle kept as a
	// sine and a cosine so that the poles are not special.
	sinLat, cosLat := unit(z, p*(1-eccentricity2))
	for range 2 {
		s, c := unit(sinLat*(1-Flattening), cosLat)
		sinLat, cosLat = unit(z+eccentricity2/(1-eccentricity2)*semiMinorAxis*s*s*s,
			max(p-eccentricity2*SemiMajorAxis*c*c*c, 0))
	}
	alt := p*cosLat + z*sinLat - SemiMajorAxis*math.Sqrt(1-eccentricity2*sinLat*sinLat)
	return [3]float64{math.Atan2(sinLat, cosLat) / radian, math.Atan2(y, x) / radian, alt}
}

// unit returns the sine and cosine of the angle of (x, y).
func unit(y, x float64) (sin, cos float64) {
	r := math.Sqrt(x*x + y*y)
	if r == 0 {
		return 0, 1
	}
	return y / r, x / r
}

// Radii returns the ellipsoid's radii of curvature at a latitude in degrees:
// metres for each radian travelled east, and north.
func Radii(lat float64) (east, north float64) { return radii(math.Sin(lat * radian)) }

func radii(sinLat float64) (east, north float64) {
	w2 := 1 - eccentricity2*sinLat*sinLat
	east = SemiMajorAxis / math.Sqrt(w2)
	return east, east * (1 - eccentricity2) / w2
}
