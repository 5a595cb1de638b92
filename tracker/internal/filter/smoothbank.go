package filter

import (
	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
)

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
