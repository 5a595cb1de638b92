package kfcore

import (
	"fmt"
	"math"
)

// Entropy returns the Shannon entropy of g in nats: ½·ln det(2πe·P).
func (g Gaussian) Entropy() (float64, error) { return g.RenyiEntropy(1) }

// RenyiEntropy returns the Rényi entropy of order alpha > 0, in nats:
//
//	½·ln det(2π·P) + n·ln α / (2·(α − 1))
//
// Order 1 is the Shannon entropy, and +Inf is −ln of the peak density.
func (g Gaussian) RenyiEntropy(alpha float64) (float64, error) {
	if !(alpha > 0) {
		return 0, fmt.Errorf("%w: Rényi order %v must be above 0", ErrParameter, alpha)
	}
	var e normal
	root, err := e.loadDefinite(g)
	if err != nil {
		return 0, err
	}
	order := math.Log(alpha) / (alpha - 1)
	switch alpha { // The limits, where that quotient is NaN.
	case 1:
		order = 1
	case math.Inf(1):
		order = 0
	}
	return float64(e.x.Rows)*order/2 - logNormal(0, root.LogDet(), e.x.Rows), nil
}

// MutualInformation returns what was learnt between two estimates of a state,
// in nats: ½·ln(det P⁻ / det P⁺). It is the fall in entropy, Shannon's or
// Rényi's of any order. Across one update it equals [Innovation].Information.
func MutualInformation(prior, posterior Gaussian) (float64, error) {
	before, err := prior.Entropy()
	if err != nil {
		return 0, fmt.Errorf("prior: %w", err)
	}
	after, err := posterior.Entropy()
	if err != nil {
		return 0, fmt.Errorf("posterior: %w", err)
	}
	if n, m := prior.Mean.Len(), posterior.Mean.Len(); n != m {
		return 0, fmt.Errorf("%w: the prior has %d elements and the posterior %d", ErrDimension, n, m)
	}
	return before - after, nil
}
