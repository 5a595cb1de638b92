package kfcore

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore/internal/small"
)

// Moment is a constraint on an estimate: the expected value of
//
//	f(x) = Linearᵀ·x + xᵀ·Quadratic·x + Func(x)
//
// must be Value. Give any of the three terms; only a [Grid] can take Func.
type Moment struct {
	Linear    mat.Vector
	Quadratic mat.Symmetric
	Func      func(x []float64) float64
	Value     float64
}

// constraint is a Moment that has been checked, with zeros for absent terms.
type constraint struct {
	linear, quadratic small.Matrix
	extra             func(x []float64) float64
	value             float64
	scratch           small.Matrix
}

func loadMoments(moments []Moment, n int) ([]constraint, error) {
	constraints := make([]constraint, len(moments))
	for i := range moments {
		if err := constraints[i].load(&moments[i], n); err != nil {
			return nil, fmt.Errorf("moment %d: %w", i, err)
		}
	}
	return constraints, nil
}

func (c *constraint) load(m *Moment, n int) error {
	c.extra, c.value = m.Func, m.Value
	c.linear.Zero(n, 1)
	c.quadratic.Zero(n, n)
	if !small.Absent(m.Linear) {
		if err := loadMatrix(&c.linear, "Moment.Linear", m.Linear, n, 1); err != nil {
			return err
		}
	}
	if !small.Absent(m.Quadratic) {
		if err := loadMatrix(&c.quadratic, "Moment.Quadratic", m.Quadratic, n, n); err != nil {
			return err
		}
	}
	return checkNumbers("Moment.Value", m.Value)
}

// excess returns f(x) − Value.
func (c *constraint) excess(x *small.Matrix) float64 {
	c.scratch.Mul(&c.quadratic, x)
	f := x.Dot(&c.linear) + x.Dot(&c.scratch)
	if c.extra != nil {
		c.scratch.Copy(x)
		f += c.extra(c.scratch.Data)
	}
	return f - c.value
}

// tilted describes the distribution p(x)·exp(βᵀ·g(x)) / Z, where g holds each
// constraint's excess. The mean and covariance of g are the first and second
// derivatives of ln Z in β.
type tilted struct {
	logZ   float64
	excess normal
}

// tilt describes the distribution for one β, and reports whether there is one.
type tilt func(dst *tilted, beta *small.Matrix) bool

// solveMultipliers finds the β at which every constraint holds: the minimum of
// the convex ln Z, by Newton's method. Its last call of tilt is for that β.
func solveMultipliers(constraints []constraint, tilt tilt) ([]float64, error) {
	var beta, step small.Matrix
	var at tilted
	var root small.Cholesky
	beta.Zero(len(constraints), 1)
	ok := tilt(&at, &beta)
	promised := math.Inf(1)
	for i := 0; ok && i < 2*maxIterations; i++ {
		if at.meets(constraints) {
			return beta.Data, nil
		}
		if !root.Definite(&at.excess.p, small.Roundoff) {
			break
		}
		step.Copy(&at.excess.x)
		root.Solve(&step)
		before := promised
		if promised = step.Dot(&at.excess.x); promised < 1e-10 && promised >= before {
			return beta.Data, nil // Within 1e-5 of the spread, and rounding allows no better.
		}
		ok = descend(&at, &beta, &step, tilt)
	}
	return nil, fmt.Errorf("%w: the moments are out of the estimate's reach, or are not independent of each other", ErrInfeasible)
}

// meets allows a billionth of the spread of f, and the rounding of its value.
func (t *tilted) meets(constraints []constraint) bool {
	for i, excess := range t.excess.x.Data {
		if !(math.Abs(excess) <= 1e-9*math.Sqrt(t.excess.p.At(i, i))+1e-13*math.Abs(constraints[i].value)) {
			return false
		}
	}
	return true
}

// descend takes from beta as much of step as lowers ln Z by a fair part of what
// its slope promises, or stops short of the lowest point on that line.
func descend(at *tilted, beta, step *small.Matrix, tilt tilt) bool {
	start, promised := at.logZ, step.Dot(&at.excess.x)
	// This near the minimum a whole step is safe, and its gain is lost in rounding.
	near := promised < 1e-4
	var trial small.Matrix
	for share := 1.0; share > 1e-60; share /= 2 {
		trial.Copy(beta)
		trial.Add(-share, step)
		if !tilt(at, &trial) {
			continue
		}
		stillFalling := step.Dot(&at.excess.x) >= 0
		if near || stillFalling || at.logZ <= start-share*promised/4 {
			beta.Copy(&trial)
			return true
		}
	}
	return false
}
