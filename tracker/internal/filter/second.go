package filter

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// simultaneous is the seconds within which fixes say nothing of velocity.
const simultaneous = 1e-4

// The bank's modes at a start: their weights, and the speed that each expects.
var (
	startWeights = [4]float64{0.3, 0.4, 0.2, 0.1}
	startSpeeds  = [4]float64{0.01, 8, 25, 200}
)

// reach returns the speed above which a second fix is an outlier. With no limit
// set, a target that reports its speed is taken roughly at its word.
func (m *Model) reach(f *Fix) float64 {
	if m.Kind == Auto && f.HasSpeed && !m.HoldSpeed {
		return min(m.MaxSpeed, 2*f.Speed+60)
	}
	return m.MaxSpeed
}

// Follow is [Model.Step] for a track that is on trial. It trusts no reported
// speed, and with no limit set it takes a second fix however far that is: the
// third will tell.
func (m *Model) Follow(t Track, f *Fix, r *Result) {
	bare := *f
	bare.HasSpeed = false
	if t.Moving || m.HoldSpeed || bare.Vertical && !t.Vertical {
		m.Step(t, &bare, r)
		return
	}
	const orbitalSpeed = 10_000 // m/s
	m.second(t, &bare, orbitalSpeed, r)
}

// second takes a fix of a track that is not yet Moving, unless the target would
// have had to pass this speed.
func (m *Model) second(t Track, f *Fix, speed float64, r *Result) {
	first, _ := m.look(t).gaussian(0)
	next := m.place(t, f)
	t.Waited += f.Dt
	if t.Vertical && !f.Vertical {
		next.X[up], next.P[up][up] = first.X[up], first.P[up][up]+square(startClimb*t.Waited)
	}
	moved := r3.Norm(r3.Sub(position(&next), position(&first)))
	excess := max(0, moved-speed*t.Waited)
	nis := 2 * excess * excess / (first.P[0][0] + first.P[1][1] + next.P[0][0] + next.P[1][1])

	*r = Result{NIS: nis, Outlier: nis > m.Gates[2], Used: nis <= m.Gates[2]}
	switch {
	case r.Outlier:
		if m.Kind == Auto && f.Guessed {
			t.learnNoise(nis)
		}
	case t.Waited < simultaneous:
		fusePositions(&first, &next)
		m.seed(t, &first)
	default:
		m.getMoving(t, f, &first, &next)
	}
	m.View(t, r)
	m.settle(t, r, math.Abs(next.X[0])+math.Abs(next.X[1]))
}

func position(x *Gaussian) r3.Vec { return r3.Vec{X: x.X[0], Y: x.X[1], Z: x.X[2]} }

// fusePositions adds the information of next's position to first's. It whitens
// next one axis at a time, by conditioning, so that each is a scalar measurement.
func fusePositions(first, next *Gaussian) {
	h := [3][States]float64{{0: 1}, {1: 1}, {2: 1}}
	for i := range 3 {
		r := next.P[i][i]
		if !(r > 0) {
			continue
		}
		first.observe(&h[i], next.X[i], r)
		for j := i + 1; j < 3; j++ {
			share := next.P[j][i] / r
			next.X[j] -= share * next.X[i]
			for k := range 3 {
				h[j][k] -= share * h[i][k]
				next.P[j][k] -= share * next.P[i][k]
			}
		}
	}
}

// twoPoint returns the exact posterior of position and velocity, from no prior,
// after fixes dt apart under white acceleration of density q.
func twoPoint(first, next *Gaussian, dt, q float64) (x Gaussian) {
	for i := range 3 {
		x.X[i], x.X[velocity+i] = next.X[i], (next.X[i]-first.X[i])/dt
		for j := range 3 {
			x.P[i][j] = next.P[i][j]
			x.set(velocity+i, j, next.P[i][j]/dt)
			x.P[velocity+i][velocity+j] = (first.P[i][j] + next.P[i][j]) / (dt * dt)
		}
		x.P[velocity+i][velocity+i] += q * dt / 3
	}
	return x
}

func (m *Model) getMoving(t Track, f *Fix, first, next *Gaussian) {
	dt := t.Waited
	t.Moving, t.Waited = true, 0
	q := [...]float64{Auto: 1 / (1 + dt/(startPace*startPace)), CV: m.Q, CA: 0}[m.Kind]
	x := twoPoint(first, next, dt, q)
	m.guessAcceleration(&x)
	if m.Kind == CA { // the velocity so far is that of half a step ago
		for axis := range 3 {
			v, a := velocity+axis, acceleration+axis
			x.P[v][v] += x.P[a][a]*dt*dt/4 + m.Q*dt*dt*dt*2/15
			x.set(v, a, x.P[a][a]*dt/2+m.Q*dt*dt/3)
			x.P[a][a] += m.Q * dt
		}
	}
	if m.Kind != Auto {
		m.seed(t, &x)
		return
	}
	if t.Vertical {
		x.observe(&[States]float64{velocity + up: 1}, 0, startClimb*startClimb)
	}
	m.seed(t, &x)
	m.startBank(t, &x)
	if f.HasSpeed {
		m.startReckoning(t, f, first, dt)
	}
}

// startBank adds to each mode the information of its own belief about speed.
func (m *Model) startBank(t Track, x *Gaussian) {
	var costs [4]float64
	m.eachMode(t, func(mode int, own *Gaussian) {
		*own = *x
		for axis := range 2 {
			var h [States]float64
			h[velocity+axis] = 1
			nis, s := own.observe(&h, 0, startSpeeds[mode]*startSpeeds[mode])
			costs[mode] += nis + math.Log(s)
		}
	})
	copy(t.numbers(), startWeights[:])
	m.reweigh(t, &costs)
}

// startReckoning uses the velocity that the second fix reports. It has had no
// check yet, so it is doubted by a share of itself.
func (m *Model) startReckoning(t Track, f *Fix, first *Gaussian, dt float64) {
	for axis := range 2 {
		t.numbers()[bankAt.reported+axis] = first.X[velocity+axis]
		t.numbers()[bankAt.reckoned+axis] = first.X[axis]
	}
	t.numbers()[bankAt.unreported], t.numbers()[bankAt.doubt] = dt, square(0.05*f.Speed+0.2)
	g := m.solo.groups[m.alone(t, f).group]
	m.solo.project()
	g.gather()
	g.fuseVelocity()
	g.scatter()
}
