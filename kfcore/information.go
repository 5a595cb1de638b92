package kfcore

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore/internal/small"
)

// InformationFilter is the Kalman filter in terms of Y = P⁻¹ and y = P⁻¹·x. It
// can know nothing, so it needs no made-up prior, and independent evidence is
// fused by adding it up.
type InformationFilter struct {
	// The mean and covariance of these hold y and Y.
	now, next normal

	motion      dynamics
	sensor      observation
	value, temp small.Matrix
}

// known is the share of a diagonal element of Y that a pivot must exceed to
// count as knowledge. Rounding leaves less than this where Y is singular.
const known = 1e-12

// NewInformationFilter returns a filter that knows nothing of a state of the given size.
func NewInformationFilter(states int) (*InformationFilter, error) {
	if states < 1 {
		return nil, fmt.Errorf("%w: a state of %d elements", ErrDimension, states)
	}
	f := new(InformationFilter)
	f.now.x.Zero(states, 1)
	f.now.p.Zero(states, states)
	return f, nil
}

// Estimate returns the mean and covariance. The error is ErrSingular while some
// part of the state is still unknown, as velocity is after a single position.
func (f *InformationFilter) Estimate() (Gaussian, error) {
	var e normal
	err := f.solve(&e)
	if err != nil {
		return Gaussian{}, err
	}
	return e.gaussian(), nil
}

func (f *InformationFilter) solve(dst *normal) error {
	var root small.Cholesky
	var rows, value small.Matrix
	small.LowRankRoot(&rows, &value, &f.now.p, &f.now.x, known)
	if rows.Rows < f.now.x.Rows || !root.Definite(&f.now.p, 0) {
		return fmt.Errorf("%w: the measurements so far leave part of the state unknown", ErrSingular)
	}
	otherForm(dst, &f.now, &root)
	return dst.checkResult()
}

// otherForm turns (x, P) into (y, Y), or back, given the factor of the matrix.
func otherForm(dst, src *normal, root *small.Cholesky) {
	dst.x.Copy(&src.x)
	root.Solve(&dst.x)
	root.Inverse(&dst.p)
}

// Update adds the measurement z: Y += Hᵀ·R⁻¹·H and y += Hᵀ·R⁻¹·z. A nonlinear
// sensor is linearised at the estimate, so there must be one.
func (f *InformationFilter) Update(s Sensor, z mat.Vector) error {
	if err := f.sensor.load(&s, z, f.now.x.Rows); err != nil {
		return err
	}
	value := &f.value
	value.Copy(&f.sensor.z)
	if s.Func != nil || len(s.Angles) > 0 {
		if err := f.linearise(value, s.Func == nil); err != nil {
			return err
		}
	}
	f.next.copy(&f.now)
	return f.measure(&f.sensor.matrix, value, &f.sensor.root)
}

// linearise sets value to z − h(x) + H·x at the estimate. With no estimate, a
// linear sensor's value is left as it is.
func (f *InformationFilter) linearise(value *small.Matrix, linear bool) error {
	if err := f.solve(&f.next); err != nil {
		if linear {
			return nil
		}
		return err
	}
	if err := f.sensor.residual(value, &f.next.x); err != nil {
		return err
	}
	value.AddMul(1, &f.sensor.matrix, &f.next.x)
	return nil
}

// Add fuses in all that other knows. Its errors must be independent of this
// filter's: a prior or a measurement that both hold would count twice.
func (f *InformationFilter) Add(other *InformationFilter) error {
	if other == nil {
		return fmt.Errorf("%w: the other filter is nil", ErrDimension)
	}
	return f.add(&other.now)
}

// AddEstimate fuses in an independent estimate of the state, such as a prior.
func (f *InformationFilter) AddEstimate(g Gaussian) error {
	var estimate, information normal
	root, err := estimate.loadDefinite(g)
	if err != nil {
		return err
	}
	otherForm(&information, &estimate, root)
	return f.add(&information)
}

func (f *InformationFilter) add(information *normal) error {
	if err := checkMatrix(&information.x, "the other state", f.now.x.Rows, 1); err != nil {
		return err
	}
	f.next.copy(&f.now)
	f.next.x.Add(1, &information.x)
	f.next.p.Add(1, &information.p)
	return f.commit()
}

// Predict moves what is known on by one step. While part of the state is
// unknown, the motion must be linear and F must have an inverse.
func (f *InformationFilter) Predict(m Motion) error {
	if err := f.motion.load(&m, f.now.x.Rows); err != nil {
		return err
	}
	var estimate, predicted normal
	if err := f.solve(&estimate); err != nil {
		if m.Func != nil {
			return err
		}
		return f.predictInformation()
	}
	if err := f.motion.predict(&predicted, &estimate, &f.temp); err != nil {
		return err
	}
	var root small.Cholesky
	if err := factorDefinite(&root, "the predicted covariance", &predicted.p); err != nil {
		return err
	}
	otherForm(&f.next, &predicted, &root)
	return f.commit()
}

// predictInformation inverts neither Y nor Q. It works on a square root of Y
// with as many rows as Y has rank, so that rounding cannot invent knowledge of
// what is unknown. If Y = Wᵀ·W and y = Wᵀ·w, what is known is the measurement
// w = W·x + e with e ~ N(0, I). In terms of the new state that reads
//
//	w + A·B·u = A·x′ + e′,  A = W·F⁻¹,  e′ ~ N(0, I + A·Q·Aᵀ)
func (f *InformationFilter) predictInformation() error {
	n := f.now.x.Rows
	var back, root, a, value, noise small.Matrix
	if !back.Inverse(&f.motion.matrix) {
		return fmt.Errorf("%w: Motion.F needs an inverse while part of the state is unknown", ErrSingular)
	}
	small.LowRankRoot(&root, &value, &f.now.p, &f.now.x, known)
	a.Mul(&root, &back)
	value.AddMul(1, &a, &f.motion.control)
	noise.Identity(a.Rows)
	noise.AddSandwich(&a, &f.motion.noise, &f.temp)
	var noiseRoot small.Cholesky
	if err := factorDefinite(&noiseRoot, "Motion.Q, beside what is known,", &noise); err != nil {
		return err
	}
	f.next.x.Zero(n, 1)
	f.next.p.Zero(n, n)
	return f.measure(&a, &value, &noiseRoot)
}

// measure adds the measurement value = h·x + noise to f.next, and commits it.
func (f *InformationFilter) measure(h, value *small.Matrix, noise *small.Cholesky) error {
	noise.Whiten(h)
	noise.Whiten(value)
	f.temp.Transpose(h)
	f.next.x.AddMul(1, &f.temp, value)
	f.next.p.AddMulT(&f.temp, &f.temp)
	return f.commit()
}

func (f *InformationFilter) commit() error {
	if err := f.next.checkResult(); err != nil {
		return err
	}
	f.now, f.next = f.next, f.now
	return nil
}
