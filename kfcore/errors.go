package kfcore

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore/internal/small"
)

// The kinds of failure, for use with [errors.Is].
var (
	// ErrDimension reports a matrix or vector that is missing or of the wrong size.
	ErrDimension = errors.New("kfcore: wrong dimensions")
	// ErrNotFinite reports NaN or Inf, in the input or from an overflow.
	ErrNotFinite = errors.New("kfcore: not a finite number")
	// ErrSingular reports a matrix that must have an inverse and has none.
	ErrSingular = errors.New("kfcore: singular matrix")
	// ErrIndefinite reports a covariance with a negative variance in some direction.
	ErrIndefinite = errors.New("kfcore: indefinite covariance")
	// ErrInfeasible reports a constraint or a measurement that no distribution can meet.
	ErrInfeasible = errors.New("kfcore: cannot be met")
	// ErrParameter reports a setting outside its range.
	ErrParameter = errors.New("kfcore: invalid parameter")
)

// loadMatrix copies a user's matrix into dst and checks its shape and values.
func loadMatrix(dst *small.Matrix, name string, src mat.Matrix, rows, cols int) error {
	dst.Load(src)
	return checkMatrix(dst, name, rows, cols)
}

func checkMatrix(m *small.Matrix, name string, rows, cols int) error {
	if err := checkShape(m, name, rows, cols); err != nil {
		return err
	}
	if !m.Finite() {
		return fmt.Errorf("%w: %s holds NaN or Inf", ErrNotFinite, name)
	}
	return nil
}

// checkShape is enough for a covariance that is then factorised.
func checkShape(m *small.Matrix, name string, rows, cols int) error {
	switch {
	case len(m.Data) == 0:
		return fmt.Errorf("%w: %s is missing or empty", ErrDimension, name)
	case m.Rows != rows || m.Cols != cols:
		return fmt.Errorf("%w: %s is %d×%d and must be %d×%d", ErrDimension, name, m.Rows, m.Cols, rows, cols)
	}
	return nil
}

// checkNumbers is the check of checkMatrix for plain numbers.
func checkNumbers(name string, values ...float64) error {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("%w: %s holds %v", ErrNotFinite, name, v)
		}
	}
	return nil
}

// factorDefinite factorises a covariance that must have an inverse.
func factorDefinite(dst *small.Cholesky, name string, cov *small.Matrix) error {
	if dst.Definite(cov, small.Roundoff) {
		return nil
	}
	if err := factorSemidefinite(dst, name, cov); err != nil {
		return err
	}
	return fmt.Errorf("%w: %s has no variance in some direction", ErrSingular, name)
}

// factorSemidefinite factorises a covariance that may be of low rank.
func factorSemidefinite(dst *small.Cholesky, name string, cov *small.Matrix) error {
	if dst.Semidefinite(cov) {
		return nil
	}
	if err := checkNumbers(name, cov.Data...); err != nil {
		return err
	}
	return fmt.Errorf("%w: %s is not positive semidefinite", ErrIndefinite, name)
}
