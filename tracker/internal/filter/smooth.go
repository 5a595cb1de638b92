package filter

import (
	"math"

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
				sum += math.Pow(b.X[v]-a.X[v], 2) + max(0, b.P[v][v]-a.P[v][v])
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

// smoothBank is the two-filter smoother (Fraser and Potter). A second bank runs
// backwards in time; what it predicts from the later fixes alone is independent of
// the forward estimate, so their information adds.
func (m *Model) smoothBank(path []Moment) {
	noise := impliedNoise(path)
	back := At(make([]float64, m.Words()))
	started, misses, ahead := false, 0, 0.0 // ahead: seconds to the backward bank's last fix
	for i := len(path) - 1; i >= 0; i-- {
		s := &path[i]
		if i+1 < len(path) {
			ahead += path[i+1].Dt
			if !(back.Moving && s.Moving && m.fuseBackward(s, back, ahead)) && path[i+1].Moving {
				m.smoothStep(path, i, 2, noise[i+1])
			}
		}
		if s.Fix == nil {
			continue
		}
		f, r := *s.Fix, Result{}
		f.Dt, f.Course, f.Rate, ahead = ahead, f.Course+180, -f.Rate, 0
		if started {
			m.Step(back, &f, &r)
		}
		if misses++; r.Used && r.Sound() {
			misses = 0
		}
		if !started || misses > 1 || !r.Sound() {
			m.Start(back, &f, &r)
			started, misses = true, 0
		}
	}
}

// fuseBackward adds to s what the backward bank predicts dt seconds on.
func (m *Model) fuseBackward(s *Moment, back Track, dt float64) bool {
	lane := m.alone(back, new(back.Pause(dt)))
	m.solo.Predict()
	var r Result
	m.solo.Read(lane, &r)
	later := Moment{At: [2]float64(r.Position[:]), Gaussian: m.solo.Gaussian(lane), Geodetic: s.Geodetic, Vertical: s.Vertical && back.Vertical}
	for v := velocity; v < acceleration; v++ { // time runs the other way
		later.X[v] = -later.X[v]
		for axis := range 3 {
			later.set(v, axis, -later.P[v][axis])
		}
	}
	g := later.about(s.At)
	own, seen := s.shape(2), later.shape(2)
	z := seen.general(&g)
	h := mat.NewDense(seen.states(), own.states(), nil)
	for i := range seen.states() {
		h.Set(i, i/seen.axes*own.axes+i%seen.axes, 1)
	}
	f, err := kfcore.NewFilter(own.general(&s.Gaussian))
	if err == nil {
		_, err = f.Update(kfcore.Sensor{H: h, R: z.Cov}, z.Mean)
	}
	if err == nil {
		s.moveTo(own.dense(f.Estimate()))
	}
	return err == nil
}
