package kfcore

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// PosVel is the Kalman filter for position and velocity along one axis, in
// closed form, with no matrices. It gives what a [Filter] gives under
// [PiecewiseAcceleration] and [Position]. It is a plain value that may be copied.
type PosVel struct {
	position, velocity       float64
	varPosition, varVelocity float64
	cov                      float64
	// The determinant is carried along because working it out from the three
	// numbers above cancels when the prior is far wider than the measurement.
	det float64
}

// NewPosVel returns a filter that starts from a prior of two elements.
func NewPosVel(prior Gaussian) (*PosVel, error) {
	var e normal
	if err := e.load(prior); err != nil {
		return nil, err
	}
	if err := checkMatrix(&e.x, "Gaussian.Mean", 2, 1); err != nil {
		return nil, err
	}
	p, c, v := e.p.At(0, 0), e.p.At(0, 1), e.p.At(1, 1)
	return &PosVel{position: e.x.Data[0], velocity: e.x.Data[1], varPosition: p, varVelocity: v, cov: c, det: max(0, p*v-c*c)}, nil
}

// Mean returns the estimated position and velocity.
func (f *PosVel) Mean() (position, velocity float64) { return f.position, f.velocity }

// Estimate returns the mean with its covariance.
func (f *PosVel) Estimate() Gaussian {
	return Gaussian{Vec(f.position, f.velocity), mat.NewSymDense(2, []float64{f.varPosition, f.cov, f.cov, f.varVelocity})}
}

// Predict moves the estimate on by dt, under an acceleration that holds through
// the step and has the given mean and variance.
func (f *PosVel) Predict(dt, acceleration, variance float64) error {
	if variance < 0 {
		return fmt.Errorf("%w: the acceleration's variance is %v", ErrIndefinite, variance)
	}
	noise := variance * dt * dt // in the velocity
	return f.commit(PosVel{
		position:    f.position + dt*(f.velocity+acceleration*dt/2),
		velocity:    f.velocity + acceleration*dt,
		varPosition: f.varPosition + dt*(2*f.cov+dt*(f.varVelocity+noise/4)),
		cov:         f.cov + dt*(f.varVelocity+noise/2),
		varVelocity: f.varVelocity + noise,
		det:         f.det + noise*(f.varPosition+dt*(f.cov+dt*f.varVelocity/4)),
	})
}

// Update takes in a measured position, whose error has the given variance.
func (f *PosVel) Update(position, variance float64) (Innovation, error) {
	switch {
	case variance < 0:
		return Innovation{}, fmt.Errorf("%w: the position's variance is %v", ErrIndefinite, variance)
	case variance == 0:
		return Innovation{}, fmt.Errorf("%w: the position's variance is 0", ErrSingular)
	}
	y, s := position-f.position, f.varPosition+variance
	kept := variance / s
	err := f.commit(PosVel{
		position:    f.position + f.varPosition/s*y,
		velocity:    f.velocity + f.cov/s*y,
		varPosition: f.varPosition * kept,
		cov:         f.cov * kept,
		varVelocity: f.det/s + f.varVelocity*kept,
		det:         f.det * kept,
	})
	if err != nil {
		return Innovation{}, err
	}
	nis := y * y / s
	return Innovation{NIS: nis, LogLikelihood: logNormal(nis, math.Log(s), 1), Information: -math.Log(kept) / 2}, nil
}

// commit also catches NaN and Inf in the arguments, which all reach the result.
func (f *PosVel) commit(next PosVel) error {
	err := checkNumbers("the new estimate", next.position, next.velocity, next.varPosition, next.varVelocity, next.cov, next.det)
	if err == nil {
		*f = next
	}
	return err
}
