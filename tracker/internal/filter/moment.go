package filter

import (
	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
	"github.com/trackline/trackline/tracker/internal/kernel"
)

// A Moment is one step of a track, kept for smoothing.
type Moment struct {
	Dt float64 // seconds since the moment before
	// At is the horizontal position. The Gaussian is on true axes with their origin there.
	At [2]float64
	Gaussian
	Geodetic, Vertical, Moving bool
	// Fix is the one that was used, and nil if there was none. Only Auto needs it.
	Fix *Fix
}

// about returns the estimate in the plane at another place.
func (s *Moment) about(origin [2]float64) Gaussian {
	g := s.Gaussian
	point, east := [2]float64{s.At[0] - origin[0], s.At[1] - origin[1]}, axes{1, 0}
	if s.Geodetic {
		p, plane := placeOn(origin, s.At)
		kernel.Project(p[:], plane[:])
		point, east = [2]float64{p[0].Point[0][0], p[0].Point[1][0]}, axes{p[0].East[0][0], p[0].East[1][0]}
	}
	g.Recentre([2]float64{}, east.inverse())
	g.X[0], g.X[1] = point[0], point[1]
	return g
}

// moveTo replaces the estimate by g, which is in the plane at s.At, unless
// rounding has left g without a positive variance.
func (s *Moment) moveTo(g Gaussian) {
	if !(g.P[0][0] > 0 && g.P[0][0]*g.P[1][1] > g.P[0][1]*g.P[0][1]) {
		return
	}
	offset, east := [2]float64(g.X[:]), [2]float64{1, 0}
	if s.Geodetic {
		p, plane := placeOn(s.At, offset)
		kernel.Unproject(p[:], make([]kernel.Heading, 1), plane[:])
		s.At, east = [2]float64{p[0].Point[0][0], p[0].Point[1][0]}, [2]float64{p[0].East[0][0], p[0].East[1][0]}
	} else {
		s.At[0], s.At[1] = s.At[0]+offset[0], s.At[1]+offset[1]
	}
	g.Recentre(offset, east)
	s.Gaussian = g
}

// placeOn puts a point and its plane in the first lane of a tile each.
func placeOn(anchor, point [2]float64) (place [1]kernel.Place, plane [1]kernel.Plane) {
	plane[0].Curved[0] = 1
	for i := range 2 {
		plane[0].Anchor[i][0], place[0].Point[i][0] = anchor[i], point[i]
	}
	kernel.Touch(plane[:], &wgs84)
	return place, plane
}

// shape returns the states that s has, up to this order.
func (s *Moment) shape(orders int) block {
	return block{axes: 2 + int(flag(s.Vertical)), orders: orders}
}

// general returns the states of g that b covers.
func (b block) general(g *Gaussian) kfcore.Gaussian {
	n := b.states()
	out := kfcore.Gaussian{Mean: mat.NewVecDense(n, nil), Cov: mat.NewSymDense(n, nil)}
	for i := range n {
		out.Mean.SetVec(i, g.X[b.state(i)])
		for j := range i + 1 {
			out.Cov.SetSym(i, j, g.P[b.state(i)][b.state(j)])
		}
	}
	return out
}

// dense is the inverse of general.
func (b block) dense(from kfcore.Gaussian) (g Gaussian) {
	for i := range b.states() {
		g.X[b.state(i)] = from.Mean.AtVec(i)
		for j := range i + 1 {
			g.set(b.state(i), b.state(j), from.Cov.At(i, j))
		}
	}
	return g
}
