package filter

import "math"

// A track starts from zero information. Its first fix informs the position
// alone, and a fix at a later time completes the state. Both steps are the
// information filter (Thacker and Lacey, sections 7 and 8) in closed form, so no
// "large" covariance is ever chosen.

// What is believed of a target before it is seen to move, as deviations.
const (
	startClimb        = 30  // m/s
	startAcceleration = 10  // m/s², under CA
	startPace         = 15  // m/s
	startScatter      = 0.4 // m/s, of a reported velocity
	unknownHeight     = 1e4
)

// Start begins a track at a fix. It keeps what t has learnt of its sensor's noise.
func (m *Model) Start(t Track, f *Fix, r *Result) {
	*t.Head = Head{Geodetic: f.Geodetic, Vertical: f.Vertical, NoiseLevel: t.NoiseLevel}
	if f.Geodetic {
		t.Anchor = [2]float64(f.Position[:])
	}
	x := m.place(t, f)
	for axis := range 3 {
		x.P[velocity+axis][velocity+axis] = m.MaxSpeed * m.MaxSpeed / 4 // only to be shown
	}
	if m.Kind == Auto && f.HasSpeed && f.HasCourse {
		sin, cos := math.Sincos(f.Course * (math.Pi / 180))
		x.X[velocity], x.X[velocity+1] = f.Speed*sin, f.Speed*cos
	}
	m.seed(t, &x)
	*r = Result{Used: true}
	m.View(t, r)
	m.settle(t, r, 0)
}

// seed gives every mode the estimate x, and the bank its first beliefs.
func (m *Model) seed(t Track, x *Gaussian) {
	clear(t.numbers())
	for _, mixture := range *m.layout(t) {
		for _, b := range mixture.modes {
			b.store(t, x)
		}
	}
	if m.Kind != Auto {
		return
	}
	const cruise = 1
	t.numbers()[cruise], t.numbers()[bankAt.agility], t.numbers()[bankAt.pace] = 1, 1, startPace
	t.numbers()[bankAt.scatter] = startScatter * startScatter
	copy(t.numbers()[bankAt.reported:], x.X[velocity:velocity+2])
	copy(t.numbers()[bankAt.reckoned:], x.X[:2])
	t.numbers()[bankAt.size], t.numbers()[bankAt.size+1] = 0.5, 0.5
}

// Adopt begins a track at another model's estimate, whose position is in r and
// whose other states are in x, as [Model.Gaussian] gave them.
func (m *Model) Adopt(t Track, head Head, r *Result, x *Gaussian) {
	if *t.Head = head; t.Geodetic {
		t.Anchor = [2]float64(r.Position[:])
	} else {
		x.X[0], x.X[1] = r.Position[0], r.Position[1]
	}
	if x.P[acceleration][acceleration] == 0 {
		m.guessAcceleration(x)
	}
	m.seed(t, x)
}

func (m *Model) guessAcceleration(x *Gaussian) {
	deviation := float64(startAcceleration)
	if m.Kind == Auto {
		deviation = 1
	} else if m.MaxAcceleration > 0 {
		deviation = m.MaxAcceleration
	}
	for axis := range 3 {
		x.P[acceleration+axis][acceleration+axis] = deviation * deviation
	}
}
