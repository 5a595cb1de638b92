// Package small is linear algebra for matrices of a few rows, where gonum
// spends longer on dispatch than on arithmetic.
//
// A receiver is the destination. It takes the shape of the result, reuses its
// storage, and must not be one of the operands. Shapes are the caller's to check.
package small

import (
	"math"
	"reflect"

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
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			m.Data[j*a.Rows+i] = v
		}
	}
}

// Finite reports whether m is free of NaN and Inf.
func (m *Matrix) Finite() bool {
	const exponent = 0x7ff << 52
	for _, v := range m.Data {
		if math.Float64bits(v)&exponent == exponent {
			return false
		}
	}
	return true
}

// Absent reports whether a is nil, or a nil pointer in an interface.
func Absent(a mat.Matrix) bool {
	if a == nil {
		return true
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
	m.reshape(a.Dims())
	switch a := a.(type) {
	case *mat.Dense:
		raw := a.RawMatrix()
		m.loadRows(raw.Data, raw.Stride)
	case *mat.VecDense:
		raw := a.RawVector()
		m.loadRows(raw.Data, raw.Inc)
	case *mat.SymDense:
		raw := a.RawSymmetric()
		m.loadRows(raw.Data, raw.Stride)
		m.mirror()
	default:
		for i := range m.Rows {
			for j := range m.Cols {
				m.Data[i*m.Cols+j] = a.At(i, j)
			}
		}
	}
}

func (m *Matrix) loadRows(data []float64, stride int) {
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
		for j := range i {
			data[i*n+j] = data[j*n+i]
		}
	}
}

// Dense returns a gonum view of m, which must not be empty.
func (m *Matrix) Dense() *mat.Dense { return mat.NewDense(m.Rows, m.Cols, m.Data) }
