package filter

import "math"

// States is the size of a [Gaussian]: position, velocity and acceleration, each
// on east, north and up.
const States = 9

// Where each order begins in a Gaussian, and the vertical axis within an order.
const (
	velocity     = 3
	acceleration = 6
	up           = 2
)

// A Gaussian is one track's state with room for every model. What a model does
// not estimate is zero.
type Gaussian struct {
	X [States]float64
	P [States][States]float64
}

func (g *Gaussian) set(i, j int, v float64) { g.P[i][j], g.P[j][i] = v, v }

// spread returns P·h and hᵀ·P·h.
func (g *Gaussian) spread(h *[States]float64) (ph [States]float64, variance float64) {
	for j, hj := range h {
		if hj != 0 {
			for i := range ph {
				ph[i] += g.P[j][i] * hj
			}
		}
	}
	return ph, dot(h, &ph)
}

func dot(a, b *[States]float64) float64 {
	sum := 0.0
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

// observe updates g with the measurement z = h·x, of variance r. It returns the
// NIS and the innovation's variance.
func (g *Gaussian) observe(h *[States]float64, z, r float64) (nis, s float64) {
	ph, s := g.spread(h)
	s += r
	y := z - dot(h, &g.X)
	for i, phi := range ph {
		if phi == 0 {
			continue
		}
		gain := phi / s
		g.X[i] += gain * y
		for j := range i + 1 {
			g.set(i, j, g.P[i][j]-gain*ph[j])
		}
	}
	return y * y / s, s
}

// holdSpeed moves g as little as relative entropy allows, to a mean horizontal
// speed of at most limit. For the constraint E[h·x] = limit the posterior is the
// prior times exp(β·h·x): the mean moves by β·P·h, and P stays (Giffin and
// Urniezius 2014, section 4). h is the direction of motion, which that move may
// turn, so it is repeated; what is left after that is scaled away.
func (g *Gaussian) holdSpeed(limit float64) {
	v := g.X[velocity : velocity+2]
	for round := 0; ; round++ {
		speed := math.Hypot(v[0], v[1])
		if speed <= limit {
			return
		}
		h := [States]float64{velocity: v[0] / speed, velocity + 1: v[1] / speed}
		ph, variance := g.spread(&h)
		if round == 3 || !(variance > 0) {
			const inside = 1 - 1e-12 // so that rounding cannot leave it over
			v[0], v[1] = h[velocity]*limit*inside, h[velocity+1]*limit*inside
			return
		}
		for i := range g.X {
			g.X[i] += (limit - speed) / variance * ph[i]
		}
	}
}

// An axes is a turned pair of horizontal axes, given by its east as a unit vector
// on the old ones.
type axes [2]float64

// inverse returns the old axes as seen from the new.
func (a axes) inverse() axes { return axes{a[0], -a[1]} }

// turn returns a vector's coordinates on the new axes.
func (a axes) turn(x, y float64) (float64, float64) { return a[0]*x + a[1]*y, a[0]*y - a[1]*x }

// Recentre puts g on axes whose origin is at the horizontal position origin, and
// whose east is the unit vector east.
func (g *Gaussian) Recentre(origin, east [2]float64) {
	a := axes(east)
	g.X[0], g.X[1] = g.X[0]-origin[0], g.X[1]-origin[1]
	for k := 0; k < States; k += 3 {
		g.X[k], g.X[k+1] = a.turn(g.X[k], g.X[k+1])
		for i := range States {
			g.P[k][i], g.P[k+1][i] = a.turn(g.P[k][i], g.P[k+1][i])
		}
	}
	for i := range States {
		for k := 0; k < States; k += 3 {
			g.P[i][k], g.P[i][k+1] = a.turn(g.P[i][k], g.P[i][k+1])
		}
	}
}

// square rounds its result, so that no architecture fuses it into a sum.
func square(v float64) float64 { return float64(v * v) }
