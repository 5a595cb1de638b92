package kfcore

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// LeastSquares is recursive least squares. It fits parameters x to a stream of
// equations z = H·x + v, and discounts the old ones. After k of them it has the
// x that minimises
//
//	λᵏ·(x − x₀)ᵀ·P₀⁻¹·(x − x₀) + Σ λᵏ⁻ⁱ·(zᵢ − Hᵢ·x)ᵀ·Rᵢ⁻¹·(zᵢ − Hᵢ·x)
//
// With λ < 1, the variance of anything that the equations do not measure grows
// by 1/λ at each one, without limit.
type LeastSquares struct {
	filter     Filter
	forgetting float64
	before     normal
}

// NewLeastSquares returns a fit that starts from prior. The forgetting factor
// λ is in (0, 1]: the fit remembers about 1/(1 − λ) equations, and at 1 all of
// them. The estimate is the whole state, so a fit resumes exactly from it.
func NewLeastSquares(prior Gaussian, forgetting float64) (*LeastSquares, error) {
	if !(forgetting > 0 && forgetting <= 1) {
		return nil, fmt.Errorf("%w: forgetting factor %v must be above 0 and at most 1", ErrParameter, forgetting)
	}
	fit := &LeastSquares{forgetting: forgetting}
	if err := fit.filter.Reset(prior); err != nil {
		return nil, err
	}
	return fit, nil
}

// Update takes in one equation. The rows of s.H are the regressors.
func (l *LeastSquares) Update(s Sensor, z mat.Vector) (Innovation, error) {
	l.before.copy(&l.filter.now)
	l.filter.now.p.Scale(1 / l.forgetting)
	innovation, err := l.filter.Update(s, z)
	if err != nil {
		l.filter.now.copy(&l.before)
	}
	return innovation, err
}

// Estimate returns a copy of the fitted parameters and their covariance.
func (l *LeastSquares) Estimate() Gaussian { return l.filter.Estimate() }
