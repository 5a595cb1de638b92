package plain

import (
	"math"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/tracker"
	"github.com/trackline/trackline/tracker/geo"
)

// Tracker follows identified targets in latitude and longitude, as the product
// does under the model cv. It does less: it never ends or resets a track, and
// does not guard against bad input.
type Tracker struct {
	tracks   map[string]*track
	filter   *Kalman
	variance float64
}

// A track is filtered in metres, in a plane that is moved to it after each step.
type track struct {
	State
	origin [3]float64 // latitude, longitude, altitude
	time   int64
	moving bool
}

// NewTracker returns a tracker for fixes with 2 axes, or with altitude 3, whose
// error is sigma metres on each. The other arguments are those of [NewKalman].
func NewTracker(axes int, sigma, noise, gate float64) *Tracker {
	t := &Tracker{tracks: map[string]*track{}, filter: NewKalman(axes, noise, gate), variance: sigma * sigma}
	for i := range axes {
		t.filter.R.Set(i, i, t.variance)
	}
	return t
}

// Process sets u to the update that m brings. It reports false, and does
// nothing, if m is no later than its track.
func (t *Tracker) Process(m *tracker.Measurement, u *tracker.Update) bool {
	axes := t.filter.axes
	tr := t.tracks[m.ID]
	if tr != nil && m.Time <= tr.time {
		return false
	}
	*u = tracker.Update{
		Time: m.Time, Track: m.ID, Label: m.Label, Sensor: m.Sensor,
		Status: tracker.Confirmed, Gate: tracker.GateAccepted, Frame: tracker.Geodetic, HasVertical: axes == 3,
	}
	if tr == nil {
		tr = &track{State: NewState(axes), origin: m.Position}
		for i := range axes {
			tr.P.Set(i, i, t.variance)
		}
		t.tracks[strings.Clone(m.ID)] = tr
	} else {
		t.step(tr, m, u)
	}
	tr.time = m.Time
	u.Position = tr.origin
	for i := range axes {
		u.Velocity[i] = tr.X.AtVec(axes + i)
	}
	u.Ellipse = [3]float64{tr.P.At(0, 0), tr.P.At(0, 1), tr.P.At(1, 1)}
	return true
}

func (t *Tracker) step(tr *track, m *tracker.Measurement, u *tracker.Update) {
	const radians = math.Pi / 180
	f, dt := t.filter, float64(m.Time-tr.time)/1e9
	east, north := geo.Radii(tr.origin[0])
	// For east, north and up: which number of a position, and metres to its unit.
	index, metres := [3]int{1, 0, 2}, [3]float64{east * math.Cos(tr.origin[0]*radians) * radians, north * radians, 1}
	for i := range f.axes {
		f.Z.SetVec(i, (m.Position[index[i]]-tr.origin[index[i]])*metres[i])
	}

	if !tr.moving {
		t.setMoving(tr, dt)
	} else if nis, used := f.Step(tr.State, dt); used {
		u.NIS, u.Information = nis, math.Log(determinant(&f.S)/determinant(f.R))/2
	} else {
		u.NIS, u.Gate, u.Status = nis, tracker.GateRejected, tracker.Coasting
	}

	for i := range f.axes {
		tr.origin[index[i]] += tr.X.AtVec(i) / metres[i]
		tr.X.SetVec(i, 0)
	}
}

// setMoving starts the filter from the difference of the first two fixes.
func (t *Tracker) setMoving(tr *track, dt float64) {
	f := t.filter
	for p := range f.axes {
		v := f.axes + p
		tr.X.SetVec(p, f.Z.AtVec(p))
		tr.X.SetVec(v, f.Z.AtVec(p)/dt)
		tr.P.Set(p, v, t.variance/dt)
		tr.P.Set(v, p, t.variance/dt)
		tr.P.Set(v, v, 2*t.variance/(dt*dt)+f.noise*dt/3)
	}
	tr.moving = true
}

// determinant is written out for 2 and 3 rows, since mat.Det allocates.
func determinant(m *mat.Dense) float64 {
	a := m.RawMatrix().Data
	if len(a) == 4 {
		return a[0]*a[3] - a[1]*a[2]
	}
	return a[0]*(a[4]*a[8]-a[5]*a[7]) - a[1]*(a[3]*a[8]-a[5]*a[6]) + a[2]*(a[3]*a[7]-a[4]*a[6])
}
