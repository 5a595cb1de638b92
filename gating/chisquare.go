package gating

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// ErrGate reports a probability or a dimension from which no gate can be made.
var ErrGate = errors.New("gating: invalid gate")

// Threshold returns the normalised innovation squared (NIS) that a true
// measurement of the given dimension stays within with the given probability:
// the chi-square quantile. A probability of 1 gives +Inf, a gate that is off.
func Threshold(probability float64, dimension int) (float64, error) {
	switch {
	case !(probability > 0 && probability <= 1):
		return 0, fmt.Errorf("%w: probability %v must be above 0 and at most 1", ErrGate, probability)
	case dimension < 1:
		return 0, fmt.Errorf("%w: dimension %d must be at least 1", ErrGate, dimension)
	case probability == 1:
		return math.Inf(1), nil
	}
	return distuv.ChiSquared{K: float64(dimension)}.Quantile(probability), nil
}
