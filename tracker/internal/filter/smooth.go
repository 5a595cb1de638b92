package filter

import (
	"math"

	"github.com/trackline/trackline/kfcore"
)

// Smooth replaces each moment of one unbroken identified track by the estimate
// from all its fixes. Under CV and CA that is the Rauch-Tung-Striebel smoother.
func (m *Model) Smooth(path []Moment) {
	if m.Kind == Auto {
		m.smoothBank(path)
	} else {
		m.smoothBackwards(path, map[Kind]int{CV: 2, CA: 3}[m.Kind], func(int) float64 { return m.Q })
	}
	m.holdPath(path)
}

// SmoothEstimates is [Model.Smooth] for a track of which only the estimated
// positions and velocities are known. Unless the model is CV, the process noise
// is read off how they changed.
func (m *Model) SmoothEstimates(path []Moment) {
	noise := impliedNoise(path)
	m.smoothBackwards(path, 2, func(i int) float64 {
		if m.Kind == CV {
			return m.Q
		}
		return noise[i]
	})
	m.holdPath(path)
}

func (m *Model) holdPath(path []Moment) {
	for i := range path {
		if s := &path[i]; m.HoldSpeed && math.Hypot(s.X[velocity], s.X[velocity+1]) > m.MaxSpeed {
			g := s.Gaussian
			g.holdSpeed(m.MaxSpeed)
			s.moveTo(g)
		}
	}
}

// impliedNoise returns, for the step to each moment, the density of the white
// acceleration that a consistent filter would have had. In such a filter a step's
// q·dt is the mean square of the velocity's correction plus the growth of its
// variance. That is averaged over the next few steps, since corrections trail
// their cause.
func impliedNoise(path []Moment) []float64 {
	const behind, ahead, least = 1, 4, 1e-3
	noise := make([]float64, len(path))
	for i := 1; i < len(path); i++ {
		var sum, seconds float64
		for j := max(1, i-behind); j < min(len(path), i+ahead); j++ {
			a, b := &path[j-1], &path[j]
			for v := velocity; v < velocity+2; v++ {
				sum += square(b.X[v]-a.X[v]) + max(0, b.P[v][v]-a.P[v][v])
			}
			seconds += 2 * b.Dt
		}
		noise[i] = max(least, sum/max(seconds, simultaneous))
	}
	return noise
}

// smoothBackwards is the Rauch-Tung-Striebel pass, each step in the plane at its
// own position. A step that cannot be solved keeps its filtered estimate.
func (m *Model) smoothBackwards(path []Moment, orders int, q func(to int) float64) {
	for i := len(path) - 2; i >= 0; i-- {
		if path[i+1].Moving {
			m.smoothStep(path, i, orders, q(i+1))
		}
	}
}

func (m *Model) smoothStep(path []Moment, i, orders int, q float64) {
	s, next := &path[i], path[i+1].about(path[i].At)
	b := s.shape(orders)
	motion := func(dt float64) kfcore.Motion {
		if orders == 3 {
			return kfcore.ConstantAcceleration(b.axes, dt, q)
		}
		return kfcore.ConstantVelocity(b.axes, dt, q)
	}
	filtered := s.Gaussian
	if !s.Moving {
		m.unknownMotion(&filtered, &next, path[:i+1])
	}
	smoothed, err := kfcore.Smooth([]kfcore.Step{{Filtered: b.general(&filtered)}, {Motion: motion(path[i+1].Dt), Filtered: b.general(&next)}})
	if err == nil {
		s.Moving = true
		s.moveTo(b.dense(smoothed[0]))
	}
}

// unknownMotion gives g, the position of a track that had no velocity yet, the
// next moment's velocity with ten million times its variance: no information, to
// within rounding. sofar ends with g's moment; g dates from its first.
func (m *Model) unknownMotion(g, next *Gaussian, sofar []Moment) {
	waited := 0.0
	for _, s := range sofar[1:] {
		waited += s.Dt
	}
	m.guessAcceleration(g)
	for axis := range 3 {
		v := velocity + axis
		variance := 1e7 * next.P[v][v]
		g.X[v], g.P[v][v] = next.X[v], variance
		g.X[axis] += g.X[v] * waited
		g.P[axis][axis] += variance * waited * waited
		g.set(v, axis, variance*waited)
	}
}
