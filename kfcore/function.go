package kfcore

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore/internal/small"
)

// function is what Motion and Sensor share: a map of the state, given as a
// matrix or as Go code, some of whose results are angles.
type function struct {
	name     string // "Motion" or "Sensor", for errors
	rows     int
	eval     func(dst, x []float64) // nil for a linear map
	jacobian func(dst *mat.Dense, x []float64)
	angles   []int

	matrix            small.Matrix // the map itself, or its Jacobian at the last linearise
	arg, above, below small.Matrix
	view              *mat.Dense
}

// loadMap takes the matrix, unless eval has been set, and checks the angles.
func (f *function) loadMap(matrixName string, matrix mat.Matrix, cols int) error {
	if err := checkAngles(f.name, f.angles, f.rows); err != nil {
		return err
	}
	if f.eval == nil {
		return loadMatrix(&f.matrix, matrixName, matrix, f.rows, cols)
	}
	if !small.Absent(matrix) {
		return fmt.Errorf("%w: give %s or Func, not both", ErrParameter, matrixName)
	}
	return nil
}

// apply sets dst to the map's value at x.
func (f *function) apply(dst, x *small.Matrix) error {
	if f.eval == nil {
		dst.Mul(&f.matrix, x)
		return nil
	}
	dst.Zero(f.rows, 1)
	f.arg.Copy(x) // The user's code must not reach the estimate.
	f.eval(dst.Data, f.arg.Data)
	if !dst.Finite() {
		return fmt.Errorf("%w: %s.Func gives %v at %v", ErrNotFinite, f.name, dst.Data, x.Data)
	}
	return nil
}

// linearise sets dst to the map's value at x, and f.matrix to its Jacobian there.
func (f *function) linearise(dst, x *small.Matrix) error {
	if err := f.apply(dst, x); err != nil || f.eval == nil {
		return err
	}
	f.differentiate(x)
	if !f.matrix.Finite() {
		return fmt.Errorf("%w: %s.Func has no Jacobian at %v", ErrNotFinite, f.name, x.Data)
	}
	return nil
}

func (f *function) differentiate(x *small.Matrix) {
	if f.jacobian == nil {
		f.centralDifferences(x)
		return
	}
	if !hasShape(f.view, f.rows, x.Rows) {
		f.view = mat.NewDense(f.rows, x.Rows, nil)
	}
	f.view.Zero()
	f.arg.Copy(x)
	f.jacobian(f.view, f.arg.Data)
	f.matrix.Load(f.view)
	if !hasShape(f.view, f.rows, x.Rows) { // The user's code replaced it.
		f.matrix.Zero(f.rows, x.Rows)
		f.matrix.Scale(math.NaN())
	}
}

func hasShape(m *mat.Dense, rows, cols int) bool {
	if m == nil {
		return false
	}
	r, c := m.Dims()
	return r == rows && c == cols
}

// centralDifferences is not gonum's fd.Jacobian, which takes one step for all
// elements, whatever their size, and does not know that angles wrap.
func (f *function) centralDifferences(x *small.Matrix) {
	f.matrix.Zero(f.rows, x.Rows)
	for j, v := range x.Data {
		// The step grows more slowly than the element: a large coordinate
		// says how far away the origin is, not how gently the map bends.
		step := 6e-6 * math.Cbrt(max(1, math.Abs(v)))
		step = max(step, 1e-12*math.Abs(v))
		high, low := v+step, v-step
		f.probe(&f.above, x, j, high)
		f.probe(&f.below, x, j, low)
		f.subtract(&f.above, &f.below)
		for i, d := range f.above.Data {
			f.matrix.Row(i)[j] = d / (high - low)
		}
	}
}

// probe sets dst to the map's value at x with element j replaced.
func (f *function) probe(dst, x *small.Matrix, j int, value float64) {
	dst.Zero(f.rows, 1)
	f.arg.Copy(x)
	f.arg.Data[j] = value
	f.eval(dst.Data, f.arg.Data)
}

// subtract takes b from a, going the short way round for angles.
func (f *function) subtract(a, b *small.Matrix) {
	a.Add(-1, b)
	wrapAngles(a, f.angles)
}

func checkAngles(name string, angles []int, size int) error {
	for _, i := range angles {
		if i < 0 || i >= size {
			return fmt.Errorf("%w: %s has an angle at index %d of %d elements", ErrDimension, name, i, size)
		}
	}
	return nil
}

// wrapAngles brings the given elements of v into [−π, π].
func wrapAngles(v *small.Matrix, angles []int) {
	for _, i := range angles {
		v.Data[i] = math.Remainder(v.Data[i], 2*math.Pi)
	}
}
