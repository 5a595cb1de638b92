package sim

import (
	"math"

	"github.com/trackline/trackline/tracker"
	"github.com/trackline/trackline/tracker/geo"
)

// A world lays the plane in which targets move onto the scene's frame. A
// geodetic world drops each point of the origin's tangent plane to the ground.
type world struct {
	frame tracker.Frame
	plane geo.Local
}

func newWorld(origin *[2]float64) *world {
	if origin == nil {
		return &world{frame: tracker.Flat}
	}
	return &world{tracker.Geodetic, geo.NewLocal([3]float64{origin[0], origin[1], 0})}
}

// A pose is a place and velocity in the plane, as east + north·i, and an altitude.
type pose struct {
	at, velocity complex128
	alt          float64
}

func (w *world) position(at complex128, alt float64) [3]float64 {
	p := [3]float64{real(at), imag(at), 0}
	if w.frame == tracker.Geodetic {
		p = w.plane.ToGeodetic(p)
	}
	p[2] = alt
	return p
}

// offset returns east, north and up of a point as seen from a position.
func (w *world) offset(from *geo.Local, at complex128, alt float64) [3]float64 {
	if w.frame == tracker.Flat {
		return [3]float64{real(at) - from.Origin[0], imag(at) - from.Origin[1], alt - from.Origin[2]}
	}
	return from.FromGeodetic(w.position(at, alt))
}

// viewpoint returns the frame at a position. In a flat world only its origin is set.
func (w *world) viewpoint(position [3]float64) geo.Local {
	if w.frame == tracker.Flat {
		return geo.Local{Origin: position}
	}
	return geo.NewLocal(position)
}

// state returns the position of a pose, and its velocity on the axes there,
// which far from the origin are not those of the plane.
func (w *world) state(p pose) (position, velocity [3]float64) {
	position = w.position(p.at, p.alt)
	if w.frame == tracker.Flat {
		return position, [3]float64{real(p.velocity), imag(p.velocity), 0}
	}
	here := geo.NewLocal(position)
	d := w.offset(&here, p.at+p.velocity, p.alt) // one second on
	return position, [3]float64{d[0], d[1], 0}
}

// displace returns a position moved by an east + north·i vector in metres.
func (w *world) displace(position [3]float64, by complex128) [3]float64 {
	if w.frame == tracker.Flat {
		return [3]float64{position[0] + real(by), position[1] + imag(by), position[2]}
	}
	here := geo.NewLocal(position)
	p := here.ToGeodetic([3]float64{real(by), imag(by), 0})
	return [3]float64{p[0], p[1], position[2]}
}

func (w *world) site(at [3]float64) *tracker.Site {
	p := w.position(complex(at[0], at[1]), at[2])
	if w.frame == tracker.Flat {
		return &tracker.Site{X: &p[0], Y: &p[1], Z: p[2]}
	}
	p[0], p[1] = math.Round(p[0]*1e8)/1e8, math.Round(p[1]*1e8)/1e8 // a millimetre; people read this
	return &tracker.Site{Lat: &p[0], Lon: &p[1], Alt: p[2]}
}
