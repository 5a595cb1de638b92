package geo

import "math"

// Polar is a position as a radar sees it, or the standard deviations of one.
type Polar struct {
	Range     float64 // slant range, metres
	Azimuth   float64 // degrees clockwise from north
	Elevation float64 // degrees above the horizon
}

// Covariance is the lower triangle, row by row, of a position's covariance in
// m²: on east-north-up axes, ee, ne, nn, ue, un, uu.
type Covariance [6]float64

// PolarOf returns the range and angles of an east-north-up offset from a sensor.
// The azimuth is from 0 to 360.
func PolarOf(enu [3]float64) Polar {
	ground := math.Sqrt(enu[0]*enu[0] + enu[1]*enu[1])
	azimuth := math.Atan2(enu[0], enu[1]) / radian
	if azimuth < 0 {
		azimuth += 360
	}
	return Polar{math.Sqrt(dot(enu, enu)), azimuth, math.Atan2(enu[2], ground) / radian}
}

// Offset returns the east-north-up offset from the sensor of a report whose
// errors are Gaussian with the standard deviations sigma, and the covariance of
// that offset's error. A zero sigma gives the plain inverse of [PolarOf].
//
// An error in an angle moves a point along an arc, so the plain conversion
// falls short on average, by r·σ²/2. Offset scales that away.
//
// In a flat frame, add the sensor's position. On the Earth, the offset is in
// the sensor's [Local] frame. For a report with no elevation, take one from
// [FlatElevation] or [Local.Elevation] and leave sigma.Elevation zero.
func (p Polar) Offset(sigma Polar) ([3]float64, Covariance) {
	// First the vertical plane, along and across the line of sight.
	el, az := newArc(sigma.Elevation), newArc(sigma.Azimuth)
	r2, sr2 := p.Range*p.Range, sigma.Range*sigma.Range
	across := (r2 + sr2) * el.spread
	along := sr2 + r2*el.stretch - across
	s, c := math.Sincos(p.Elevation * radian)
	ground, up := p.Range*c/el.shrink, p.Range*s/el.shrink
	gg, gu, uu := along*c*c+across*s*s, (along-across)*s*c, along*s*s+across*c*c

	// Then the horizontal one, in which the ground range is the noisy radius.
	excess := 1 - el.shrink*el.shrink // of ground and up over their true means, given the report
	across = (gg + ground*ground*(1-2*excess)) * az.spread
	along = gg + ground*ground*az.stretch - across
	gu = gu*az.shrink + ground*up*excess*(1/az.shrink-az.shrink)
	s, c = math.Sincos(p.Azimuth * radian)
	ground /= az.shrink
	return [3]float64{ground * s, ground * c, up},
		Covariance{along*s*s + across*c*c, (along - across) * s * c, along*c*c + across*s*s, gu * s, gu * c, uu}
}

// arc holds the moments of a Gaussian error v in an angle.
type arc struct {
	shrink  float64 // E cos v
	spread  float64 // E sin² v
	stretch float64 // 1/shrink² - 1
}

func newArc(sigmaDegrees float64) arc {
	if sigmaDegrees == 0 {
		return arc{shrink: 1}
	}
	stretch := math.Expm1(sigmaDegrees * sigmaDegrees * radian * radian)
	grown := 1 + stretch
	return arc{1 / math.Sqrt(grown), stretch * (1 + grown) / (2 * grown * grown), stretch}
}

// FlatElevation returns the elevation in degrees, in a flat frame, of a target
// at this slant range that is rise metres above the sensor. A range too short
// for that gives ±90.
func FlatElevation(slantRange, rise float64) float64 {
	if rise == 0 {
		return 0
	}
	return math.Asin(max(-1, min(rise/slantRange, 1))) / radian
}

// Turn returns the covariance, given on the axes of one frame, on those of another.
func (c Covariance) Turn(from, to *Local) Covariance {
	rows := [3][3]float64{from.VectorFromECEF(to.East), from.VectorFromECEF(to.North), from.VectorFromECEF(to.Up)}
	var turned Covariance
	k := 0
	for i, r := range rows {
		cr := [3]float64{c[0]*r[0] + c[1]*r[1] + c[3]*r[2], c[1]*r[0] + c[2]*r[1] + c[4]*r[2], c[3]*r[0] + c[4]*r[1] + c[5]*r[2]}
		for _, q := range rows[:i+1] {
			turned[k] = dot(cr, q)
			k++
		}
	}
	return turned
}
