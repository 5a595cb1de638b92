// Package plain is the baseline that trackline's speed is measured against: a
// tracker as a competent Go engineer would write it in an afternoon. It keeps a
// map of tracks, steps each with gonum's products in reused workspaces, and
// takes and sends one JSON message for each measurement over core NATS.
//
// It shares no filter code with the product, so that their agreement is a check on both.
package plain

import "gonum.org/v1/gonum/mat"

// State is a position on each axis, then a velocity on each, with its covariance.
type State struct {
	X *mat.VecDense
	P *mat.Dense
}

// NewState returns a state at rest at the origin, with no covariance.
func NewState(axes int) State {
	return State{mat.NewVecDense(2*axes, nil), mat.NewDense(2*axes, 2*axes, nil)}
}

// Kalman is a gated constant-velocity filter, with workspaces that serve every track.
type Kalman struct {
	// Z and R are the measurement and its covariance, to be set before each step.
	Z *mat.VecDense
	R *mat.Dense
	// S is the innovation's covariance after a step.
	S mat.Dense

	axes                    int
	noise, gate             float64
	f, q, h                 *mat.Dense
	x, y, weighted          mat.VecDense
	fp, hp, inverse, k, khp mat.Dense
}

// NewKalman returns a filter for white acceleration of the given spectral
// density, which uses a measurement whose NIS is at most gate.
func NewKalman(axes int, noise, gate float64) *Kalman {
	n := 2 * axes
	k := &Kalman{
		Z: mat.NewVecDense(axes, nil), R: mat.NewDense(axes, axes, nil),
		axes: axes, noise: noise, gate: gate,
		f: mat.NewDense(n, n, nil), q: mat.NewDense(n, n, nil), h: mat.NewDense(axes, n, nil),
	}
	for i := range axes {
		k.f.Set(i, i, 1)
		k.f.Set(axes+i, axes+i, 1)
		k.h.Set(i, i, 1)
	}
	return k
}

// Step predicts s by dt seconds, and updates it if the gate lets Z through.
func (k *Kalman) Step(s State, dt float64) (nis float64, used bool) {
	k.predict(s, dt)
	k.y.MulVec(k.h, s.X)
	k.y.SubVec(k.Z, &k.y)
	k.hp.Mul(k.h, s.P)
	k.S.Mul(&k.hp, k.h.T())
	k.S.Add(&k.S, k.R)
	if err := k.inverse.Inverse(&k.S); err != nil {
		return 0, false
	}
	k.weighted.MulVec(&k.inverse, &k.y)
	if nis = mat.Dot(&k.y, &k.weighted); nis > k.gate {
		return nis, false
	}
	k.k.Mul(k.hp.T(), &k.inverse)
	k.x.MulVec(&k.k, &k.y)
	s.X.AddVec(s.X, &k.x)
	k.khp.Mul(&k.k, &k.hp)
	s.P.Sub(s.P, &k.khp)
	// The short form is unstable unless it is kept symmetric.
	for i := range 2 * k.axes {
		for j := range i {
			s.P.Set(j, i, s.P.At(i, j))
		}
	}
	return nis, true
}

func (k *Kalman) predict(s State, dt float64) {
	for p := range k.axes {
		v := k.axes + p
		k.f.Set(p, v, dt)
		k.q.Set(p, p, k.noise*dt*dt*dt/3)
		k.q.Set(p, v, k.noise*dt*dt/2)
		k.q.Set(v, p, k.noise*dt*dt/2)
		k.q.Set(v, v, k.noise*dt)
	}
	k.x.MulVec(k.f, s.X)
	s.X.CopyVec(&k.x)
	k.fp.Mul(k.f, s.P)
	s.P.Mul(&k.fp, k.f.T())
	s.P.Add(s.P, k.q)
}
