// Package small is linear algebra for matrices of a few rows, where gonum
// spends longer on dispatch than on arithmetic.
//
// A receiver is the destination. It takes the shape of the result, reuses its
// storage, and must not be one of the operands. Shapes are the caller's to check.
package small

import (
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Matrix is a row-major matrix; a vector is one column. The zero value is empty.
type Matrix struct {
	Rows, Cols int
	Data       []float64
}

// Row returns a view of row i.
func (m *Matrix) Row(i int) []float64 { return m.Data[i*m.Cols : (i+1)*m.Cols] }

// At returns the element in row i and column j.
func (m *Matrix) At(i, j int) float64 { return m.Data[i*m.Cols+j] }

// reshape leaves the elements undefined.
func (m *Matrix) reshape(rows, cols int) {
	if cap(m.Data) < rows*cols {
		m.Data = make([]float64, rows*cols)
	}
	m.Rows, m.Cols, m.Data = rows, cols, m.Data[:rows*cols]
}

// Zero sets m to zeros in the given shape.
func (m *Matrix) Zero(rows, cols int) {
	m.reshape(rows, cols)
	clear(m.Data)
}

// Identity sets m to the n×n identity.
func (m *Matrix) Identity(n int) {
	m.Zero(n, n)
	for i := range n {
		m.Data[i*n+i] = 1
	}
}

// Copy sets m to a.
func (m *Matrix) Copy(a *Matrix) {
	m.reshape(a.Rows, a.Cols)
	copy(m.Data, a.Data)
}

// Transpose sets m to aᵀ.
func (m *Matrix) Transpose(a *Matrix) {
	m.reshape(a.Cols, a.Rows)
	out, in, rows, cols := m.Data, a.Data, a.Rows, a.Cols
	for i := range rows {
		for j, v := range in[i*cols : (i+1)*cols] {
			out[j*rows+i] = v
		}
	}
}

// Finite reports whether m is free of NaN and Inf.
func (m *Matrix) Finite() bool {
	// NaN and Inf survive a sum, which is quicker than looking at each element.
	sum, rest := 0.0, m.Data
	for ; len(rest) >= 6; rest = rest[6:] {
		sum += (rest[0] + rest[1] + rest[2]) + (rest[3] + rest[4] + rest[5])
	}
	for _, v := range rest {
		sum += v
	}
	return finite(sum) || !slices.ContainsFunc(m.Data, func(v float64) bool { return !finite(v) })
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Absent reports whether a is nil, or a nil pointer in an interface.
func Absent(a mat.Matrix) bool {
	switch a := a.(type) {
	case nil:
		return true
	case *mat.Dense:
		return a == nil
	case *mat.SymDense:
		return a == nil
	case *mat.VecDense:
		return a == nil
	}
	v := reflect.ValueOf(a)
	return v.Kind() == reflect.Pointer && v.IsNil()
}

// Load sets m to a, or makes it empty if a is absent.
func (m *Matrix) Load(a mat.Matrix) {
	if Absent(a) {
		m.reshape(0, 0)
		return
	}
	switch a := a.(type) {
	case *mat.Dense:
		raw := a.RawMatrix()
		m.loadRows(raw.Rows, raw.Cols, raw.Data, raw.Stride)
	case *mat.VecDense:
		raw := a.RawVector()
		m.loadRows(raw.N, 1, raw.Data, raw.Inc)
	case *mat.SymDense:
		raw := a.RawSymmetric()
		m.loadRows(raw.N, raw.N, raw.Data, raw.Stride)
		m.mirror()
	default:
		m.reshape(a.Dims())
		for i := range m.Rows {
			for j := range m.Cols {
				m.Data[i*m.Cols+j] = a.At(i, j)
			}
		}
	}
}

func (m *Matrix) loadRows(rows, cols int, data []float64, stride int) {
	m.reshape(rows, cols)
	if stride == m.Cols || len(m.Data) == 0 {
		copy(m.Data, data)
		return
	}
	for i := range m.Rows {
		copy(m.Row(i), data[i*stride:])
	}
}

// mirror copies the upper triangle over the lower.
func (m *Matrix) mirror() {
	n, data := m.Rows, m.Data
	for i := range n {
		row := data[i*n : i*n+i]
		for j := range row {
			row[j] = data[j*n+i]
		}
	}
}

// Inverse sets m to a⁻¹, and reports whether the square matrix a has one.
func (m *Matrix) Inverse(a *Matrix) bool {
	var inverse mat.Dense
	if inverse.Inverse(mat.NewDense(a.Rows, a.Cols, a.Data)) != nil {
		return false
	}
	m.Load(&inverse)
	return true
}
