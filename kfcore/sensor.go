package kfcore

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore/internal/small"
)

// Sensor says how a measurement of m elements arises from a state of n:
//
//	z = H·x + v,  v ~ N(0, R)
//
// Give R, and either H or Func.
type Sensor struct {
	// H is the m×n measurement matrix.
	H mat.Matrix
	// Func takes the place of H·x in a nonlinear model. It writes the
	// measurement that x would give, free of noise, to dst.
	Func func(dst, x []float64)
	// Jacobian writes the derivative of Func at x to dst, which is m×n and
	// zero. Without it, Func is differentiated numerically.
	Jacobian func(dst *mat.Dense, x []float64)

	// R is the m×m covariance of the noise, and must be positive definite.
	R mat.Symmetric

	// Angles lists the elements of the measurement that are angles in radians.
	// Their differences are taken the short way round.
	Angles []int

	minStates int // what a Func of this package reads
}

// Position is a sensor that measures the first elements of a state of the
// given size, as many as its noise covariance r has rows.
func Position(states int, r mat.Symmetric) Sensor {
	if small.Absent(r) || r.SymmetricDim() < 1 || r.SymmetricDim() > states {
		return Sensor{R: r} // Its first use reports ErrDimension.
	}
	h := mat.NewDense(r.SymmetricDim(), states, nil)
	for i := range r.SymmetricDim() {
		h.Set(i, i, 1)
	}
	return Sensor{H: h, R: r}
}

// Polar is a radar at (east, north) that measures range, and azimuth in radians
// clockwise from north, with the 2×2 noise covariance r. The state must begin
// with the target's east and north.
func Polar(east, north float64, r mat.Symmetric) Sensor {
	if small.Absent(r) || r.SymmetricDim() != 2 {
		return Sensor{} // Its first use reports ErrDimension.
	}
	return Sensor{
		R: r, Angles: []int{1}, minStates: 2,
		Func: func(dst, x []float64) {
			e, n := x[0]-east, x[1]-north
			dst[0], dst[1] = math.Hypot(e, n), math.Atan2(e, n)
		},
		Jacobian: func(dst *mat.Dense, x []float64) {
			e, n := x[0]-east, x[1]-north
			distance := math.Hypot(e, n)
			dst.Set(0, 0, e/distance)
			dst.Set(0, 1, n/distance)
			dst.Set(1, 0, n/distance/distance)
			dst.Set(1, 1, -e/distance/distance)
		},
	}
}

// observation is a Sensor and its measurement, both checked.
type observation struct {
	function
	z, noise small.Matrix
	root     small.Cholesky // of noise
	expected small.Matrix
}

func (o *observation) load(s *Sensor, z mat.Vector, n int) error {
	o.noise.Load(s.R)
	m := o.noise.Rows
	if err := checkShape(&o.noise, "Sensor.R", m, m); err != nil {
		return err
	}
	if n < s.minStates {
		return fmt.Errorf("%w: the sensor reads %d elements of a state of %d", ErrDimension, s.minStates, n)
	}
	o.name, o.rows, o.eval, o.jacobian, o.angles = "Sensor", m, s.Func, s.Jacobian, s.Angles
	if err := o.loadMap("Sensor.H", s.H, n); err != nil {
		return err
	}
	if err := loadMatrix(&o.z, "the measurement", z, m, 1); err != nil {
		return err
	}
	return factorDefinite(&o.root, "Sensor.R", &o.noise)
}

// residual sets y to z − h(x), and o.matrix to H at x.
func (o *observation) residual(y, x *small.Matrix) error {
	if err := o.linearise(&o.expected, x); err != nil {
		return err
	}
	y.Copy(&o.z)
	o.subtract(y, &o.expected)
	return nil
}
