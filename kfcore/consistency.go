package kfcore

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/trackline/trackline/kfcore/internal/small"
)

// NEES returns the normalised estimation error squared, eᵀ·P⁻¹·e, where e is
// the truth less the mean. For an honest estimate it is chi-square, with a
// degree of freedom for each element. The elements listed in angles wrap.
func (g Gaussian) NEES(truth mat.Vector, angles ...int) (float64, error) {
	var e normal
	root, err := e.loadDefinite(g)
	if err != nil {
		return 0, err
	}
	var miss, scratch small.Matrix
	if err := loadMatrix(&miss, "the truth", truth, e.x.Rows, 1); err != nil {
		return 0, err
	}
	if err := checkAngles("NEES", angles, e.x.Rows); err != nil {
		return 0, err
	}
	miss.Add(-1, &e.x)
	wrapAngles(&miss, angles)
	return root.Distance(&miss, &scratch), nil
}

// ConsistencyBounds returns the interval that holds, with the given
// probability, the mean of some independent samples of an honest filter's NIS
// or NEES, each of a vector with the given dimension. Above it the filter is too
// sure of itself, and below it too doubtful.
//
// The NIS of successive steps are independent. Their NEES are not: take those
// from separate runs.
func ConsistencyBounds(dimension, samples int, probability float64) (low, high float64, err error) {
	if dimension < 1 || samples < 1 {
		return 0, 0, fmt.Errorf("%w: dimension %d and samples %d must be at least 1", ErrParameter, dimension, samples)
	}
	if !(probability > 0 && probability < 1) {
		return 0, 0, fmt.Errorf("%w: probability %v must be between 0 and 1", ErrParameter, probability)
	}
	count, tail := float64(samples), (1-probability)/2
	sum := distuv.ChiSquared{K: float64(dimension) * count}
	return sum.Quantile(tail) / count, sum.Quantile(1-tail) / count, nil
}
