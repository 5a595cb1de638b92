package radar

import (
	"cmp"
	"math"

	"github.com/trackline/trackline/kfcore/tile"
	"github.com/trackline/trackline/tracker/internal/radar/kernel"
)

// acceleration returns the hardest manoeuvre expected, in m/s². Unless it is
// given it follows the top speed: 5 for a boat at 15 m/s, 26 for a jet at 400.
func (s *Settings) acceleration() float64 {
	return cmp.Or(s.MaxAcceleration, 1.3*math.Sqrt(s.TopSpeed))
}

// motionModel returns the modes' noises and how targets pass between them.
func (a *Area) motionModel() kernel.Model {
	s := a.settings
	m := kernel.Model{MaxSpeed: math.MaxFloat32, Stretch: a.plane.stretch()}
	if s.HoldSpeed {
		m.MaxSpeed = s.TopSpeed
	}
	top := square(s.acceleration())
	m.Onset = 0.4 * top
	if s.Only != 0 {
		only := int(s.Only - 1)
		m.Noise[only] = s.ProcessNoise
		for i := range m.Leave {
			if i != only { // tracks from before a change of settings move over
				m.Leave[i], m.Next[i*len(m.Leave)+only] = 10, 1
			}
		}
		return m
	}
	m.Bend = 1
	m.Noise = [...]float64{0.01 * top * a.unrest, 0.2 * top, 0.002 * top}
	m.Leave = [...]float64{1.0 / 150, 1.0 / 8, 1.0 / 15}
	m.Next = [...]float64{
		0, 0.3, 0.7,
		0.6, 0, 0.4,
		0.8, 0.2, 0,
	}
	return m
}

// state is the mean and covariance of position and velocity in the plane.
type state struct {
	x, y, vx, vy float64
	pp, vp, vv   matrix // vp is the covariance of velocity (rows) with position
}

func stateOf(s *kernel.Summary, lane int) state {
	p := func(k int) float64 { return s.P[k][lane] }
	return state{
		s.X[0][lane], s.X[1][lane], s.X[2][lane], s.X[3][lane],
		symmetric(p(0), p(1), p(2)), matrix{p(3), p(4), p(6), p(7)}, symmetric(p(5), p(8), p(9)),
	}
}

// shifted returns s moved along its velocity by a short time.
func (s state) shifted(dt float64) state {
	if dt != 0 {
		s.x, s.y = s.x+s.vx*dt, s.y+s.vy*dt
		s.pp = s.pp.plus(dt, symmetric(2*s.vp[0], s.vp[1]+s.vp[2], 2*s.vp[3])).plus(dt*dt, s.vv)
		s.vp = s.vp.plus(dt, s.vv)
	}
	return s
}

// sound reports whether s has survived its arithmetic, which absurd reports or settings can defeat.
func (s *state) sound() bool {
	sum := s.x + s.y + s.vx + s.vy + s.pp.trace() + s.vv.trace()
	return sum-sum == 0 && s.pp[0] > 0 && s.pp[3] > 0 && s.vv[0] >= 0 && s.vv[3] >= 0
}

// noteSpeed tallies the speed of a track that has just been established.
func (a *Area) noteSpeed(s *state) {
	a.speeds.forget(1 - 1.0/memoryScans)
	a.speeds.events += math.Log(s.vx*s.vx + s.vy*s.vy + s.vv.trace() + leastVariance)
	a.speeds.exposure++
}

// firstStates returns what one plot says of a target: if it is about as fast as
// those before it, and if it may have any speed.
func (a *Area) firstStates(p *plot) (usual, unusual state) {
	widest := square(a.settings.TopSpeed / 2)
	typical := math.Exp((a.speeds.events + math.Log(widest)) / (a.speeds.exposure + 1))
	scale2 := square(a.plane.scale(p.X, p.Y))
	return firstState(p, min(typical, widest)*scale2), firstState(p, widest*scale2)
}

// firstState returns the state at p of a target whose velocity has the variance
// spread on each axis, before any range rate.
func firstState(p *plot, spread float64) state {
	s := state{x: p.X, y: p.Y, pp: symmetric(p.XX, p.XY, p.YY), vv: symmetric(spread, 0, spread)}
	if p.rateVar > 0 {
		ux, uy := p.sight[0], p.sight[1]
		gain := spread / (spread*(ux*ux+uy*uy) + p.rateVar + spread*1e-4) // the last for the error in bearing
		s.vx, s.vy = gain*ux*p.rate, gain*uy*p.rate
		s.vv = s.vv.plus(-gain*spread, symmetric(ux*ux, ux*uy, uy*uy))
	}
	return s
}

// setMixture starts one lane of m, with the steady mode at usual and the others at unusual.
func (a *Area) setMixture(m *kernel.Mixture, lane int, usual, unusual *state) {
	if a.settings.Only != 0 {
		usual = unusual
	}
	a.setMode(m.SteadyX[:], m.SteadyP[:], lane, usual)
	a.setMode(m.LooseX[:], m.LooseP[:], lane, unusual)
	a.setMode(m.TurnX[:], m.TurnP[:], lane, unusual)
	weights := [...]float64{0.9, 0.05, 0.05}
	if only := a.settings.Only; only != 0 {
		weights = [len(weights)]float64{}
		weights[only-1] = 1
	}
	for k, w := range weights {
		m.Weight[k][lane] = w
	}
}

func (a *Area) setMode(mean, covariance []tile.Vec, lane int, s *state) {
	x := [6]float64{s.x, s.y, s.vx, s.vy}
	p := [21]float64{s.pp[0], s.pp[1], s.pp[3], s.vp[0], s.vp[1], s.vv[0], s.vp[2], s.vp[3], s.vv[1], s.vv[3]}
	p[14], p[20] = a.model.Onset, a.model.Onset
	for k := range mean {
		mean[k][lane] = x[k]
	}
	for k := range covariance {
		covariance[k][lane] = p[k]
	}
}
