package kfcore

import (
	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore/internal/small"
)

// Motion says how a state of n elements moves in one step:
//
//	x′ = F·x + B·u + Γ·w,  w ~ N(0, Q)
//
// Give Q, and either F or Func. The rest is optional.
type Motion struct {
	// F is the n×n transition matrix.
	F mat.Matrix
	// Func takes the place of F·x in a nonlinear model. It writes the next
	// state to dst.
	Func func(dst, x []float64)
	// Jacobian writes the derivative of Func at x to dst, which is n×n and
	// zero. Without it, Func is differentiated numerically.
	Jacobian func(dst *mat.Dense, x []float64)

	// B, n×k, carries the control input U, of k elements, into the state.
	// Without B, U is added as it is.
	B mat.Matrix
	U mat.Vector

	// Q is the covariance of the process noise, and may be singular. It is
	// n×n, or l×l where the noise input matrix Gamma, n×l, is given.
	Q     mat.Symmetric
	Gamma mat.Matrix

	// Angles lists the elements of the state that are angles in radians. A
	// prediction brings them into [−π, π].
	Angles []int
}

// ConstantVelocity is the motion over dt of a target whose acceleration is
// white noise of spectral density q (m²/s³). The state is the position on each
// axis, then the velocity on each. One long step equals several short ones.
func ConstantVelocity(axes int, dt, q float64) Motion {
	return kinematic(axes, 2,
		[]float64{1, dt, 0, 1},
		[]float64{q * dt * dt * dt / 3, q * dt * dt / 2, q * dt * dt / 2, q * dt})
}

// ConstantAcceleration is the motion over dt of a target whose jerk is white
// noise of spectral density q (m²/s⁵). The state is the position on each axis,
// then the velocities, then the accelerations.
func ConstantAcceleration(axes int, dt, q float64) Motion {
	q1 := q * dt
	q2, q3 := q1*dt, q1*dt*dt
	q4, q5 := q3*dt, q3*dt*dt
	return kinematic(axes, 3,
		[]float64{1, dt, dt * dt / 2, 0, 1, dt, 0, 0, 1},
		[]float64{q5 / 20, q4 / 8, q3 / 6, q4 / 8, q3 / 3, q2 / 2, q3 / 6, q2 / 2, q1})
}

// PiecewiseAcceleration is the motion over dt of a target whose acceleration
// holds through each step and has the given variance (m²/s⁴) between steps. The
// state is that of [ConstantVelocity]. Set U to give a known acceleration on each axis.
func PiecewiseAcceleration(axes int, dt, variance float64) Motion {
	if axes < 1 {
		return Motion{}
	}
	input := onEachAxis(axes, 2, 1, []float64{dt * dt / 2, dt})
	return Motion{
		F:     onEachAxis(axes, 2, 2, []float64{1, dt, 0, 1}),
		B:     input,
		Gamma: input,
		Q:     mat.NewSymDense(axes, onEachAxis(axes, 1, 1, []float64{variance}).RawMatrix().Data),
	}
}

func kinematic(axes, order int, f, q []float64) Motion {
	if axes < 1 {
		return Motion{} // Its first use reports ErrDimension.
	}
	return Motion{
		F: onEachAxis(axes, order, order, f),
		Q: mat.NewSymDense(axes*order, onEachAxis(axes, order, order, q).RawMatrix().Data),
	}
}

// onEachAxis returns the Kronecker product of one axis's matrix and the identity.
func onEachAxis(axes, rows, cols int, one []float64) *mat.Dense {
	all := mat.NewDense(axes*rows, axes*cols, nil)
	for k, v := range one {
		for axis := range axes {
			all.Set(k/cols*axes+axis, k%cols*axes+axis, v)
		}
	}
	return all
}

// dynamics is a Motion that has been checked.
type dynamics struct {
	function
	control small.Matrix // B·u
	noise   small.Matrix // Γ·Q·Γᵀ

	input, source, scratch small.Matrix
	root                   small.Cholesky
}

func (d *dynamics) load(m *Motion, n int) error {
	d.name, d.rows, d.eval, d.jacobian, d.angles = "Motion", n, m.Func, m.Jacobian, m.Angles
	if err := d.loadMap("Motion.F", m.F, n); err != nil {
		return err
	}
	if err := d.loadControl(m, n); err != nil {
		return err
	}
	return d.loadNoise(m, n)
}

func (d *dynamics) loadControl(m *Motion, n int) error {
	if small.Absent(m.U) {
		d.control.Zero(n, 1)
		return nil
	}
	if small.Absent(m.B) {
		return loadMatrix(&d.control, "Motion.U", m.U, n, 1)
	}
	k := m.U.Len()
	if err := loadMatrix(&d.source, "Motion.U", m.U, k, 1); err != nil {
		return err
	}
	if err := loadMatrix(&d.input, "Motion.B", m.B, n, k); err != nil {
		return err
	}
	d.control.Mul(&d.input, &d.source)
	return nil
}

func (d *dynamics) loadNoise(m *Motion, n int) error {
	if small.Absent(m.Gamma) {
		return d.loadQ(&d.noise, m, n)
	}
	_, l := m.Gamma.Dims()
	if err := loadMatrix(&d.input, "Motion.Gamma", m.Gamma, n, l); err != nil {
		return err
	}
	if err := d.loadQ(&d.source, m, l); err != nil {
		return err
	}
	d.noise.Zero(n, n)
	d.noise.AddSandwich(&d.input, &d.source, &d.scratch)
	return nil
}

func (d *dynamics) loadQ(dst *small.Matrix, m *Motion, size int) error {
	dst.Load(m.Q)
	if err := checkShape(dst, "Motion.Q", size, size); err != nil {
		return err
	}
	return factorSemidefinite(&d.root, "Motion.Q", dst)
}

// predict sets next to the prediction from now, and fp to F·P.
func (d *dynamics) predict(next, now *normal, fp *small.Matrix) error {
	if err := d.linearise(&next.x, &now.x); err != nil {
		return err
	}
	next.x.Add(1, &d.control)
	wrapAngles(&next.x, d.angles)
	next.p.Copy(&d.noise)
	next.p.AddSandwich(&d.matrix, &now.p, fp)
	return nil
}
