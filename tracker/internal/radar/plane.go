package radar

import (
	"math"

	"github.com/trackline/trackline/tracker/geo"
)

// A plane is the flat world in which an area's tracks move. For flat input it is
// the input's own. For geodetic input it is the stereographic projection of the
// local vertical about the area's first report. That is smooth over the poles
// and the date line, and fails only on the far side of the Earth. Its stretch and
// twist are applied to each report and taken off each estimate.
type plane struct {
	geodetic bool
	origin   geo.Local
}

const (
	planeRadius = 6_371_000.0 // metres
	radian      = math.Pi / 180
	// maxScale bounds the plane, at about 17,000 km from its origin.
	maxScale = 20
)

func newPlane(first *Report) plane {
	switch {
	case !first.Geodetic:
		return plane{}
	case first.Polar:
		return plane{true, geo.NewLocal(first.Site)}
	}
	return plane{true, geo.NewLocal([3]float64{first.Position[0], first.Position[1]})}
}

// stretch is as in [kernel.Model].
func (p *plane) stretch() float64 {
	if p.geodetic {
		return 1 / (4 * planeRadius * planeRadius)
	}
	return 0
}

// scale returns about how many units of the plane make a metre at (x, y).
func (p *plane) scale(x, y float64) float64 { return 1 + p.stretch()*(x*x+y*y) }

// project returns the place of a local frame's origin, and the map from metres
// east and north there to steps in the plane.
func (p *plane) project(at *geo.Local) (x, y float64, steps matrix) {
	up := p.origin.VectorFromECEF(at.Up)
	k := 2 * planeRadius / max(1+up[2], 1e-9)
	east, north := geo.Radii(math.Asin(clamp(at.Up[2], -1, 1)) / radian)
	column := func(axis [3]float64, radius float64) (dx, dy float64) {
		v := p.origin.VectorFromECEF(axis)
		f, g := k/max(radius+at.Alt, planeRadius/2), v[2]*k/(2*planeRadius)
		return f * (v[0] - up[0]*g), f * (v[1] - up[1]*g)
	}
	steps[0], steps[2] = column(at.East, east)
	steps[1], steps[3] = column(at.North, north)
	return k * up[0], k * up[1], steps
}

// unproject returns the geodetic position of (x, y) at an altitude.
func (p *plane) unproject(x, y, alt float64) [3]float64 {
	up := p.origin.VectorToECEF([3]float64{x / planeRadius, y / planeRadius, 2 - p.scale(x, y)})
	return [3]float64{math.Atan2(up[2], math.Sqrt(up[0]*up[0]+up[1]*up[1])) / radian, math.Atan2(up[1], up[0]) / radian, alt}
}

// matrix is 2 by 2, row by row.
type matrix [4]float64

var identity = matrix{1, 0, 0, 1}

func symmetric(xx, xy, yy float64) matrix { return matrix{xx, xy, xy, yy} }

func (m matrix) apply(x, y float64) (float64, float64) { return m[0]*x + m[1]*y, m[2]*x + m[3]*y }

func (m matrix) inverse() matrix {
	k := 1 / (m[0]*m[3] - m[1]*m[2])
	return matrix{k * m[3], -k * m[1], -k * m[2], k * m[0]}
}

// plus returns m + k·o.
func (m matrix) plus(k float64, o matrix) matrix {
	return matrix{m[0] + k*o[0], m[1] + k*o[1], m[2] + k*o[2], m[3] + k*o[3]}
}

// sandwich returns m·c·mᵀ.
func (m matrix) sandwich(c matrix) matrix {
	a, b := m.apply(c[0], c[2])
	d, e := m.apply(c[1], c[3])
	return matrix{a*m[0] + d*m[1], a*m[2] + d*m[3], b*m[0] + e*m[1], b*m[2] + e*m[3]}
}

// along returns the quadratic form of m at (x, y).
func (m matrix) along(x, y float64) float64 {
	u, v := m.apply(x, y)
	return u*x + v*y
}

func (m matrix) trace() float64 { return m[0] + m[3] }
