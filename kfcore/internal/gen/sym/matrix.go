package sym

// A Vector is a column of values.
type Vector []Value

// Dot returns the sum of the products of a and b.
func (a Vector) Dot(b Vector) Value { return a.AddDot(Value{}, b) }

// AddDot returns sum plus the products of a and b. Terms that need no
// multiplication come first, so that every other one fuses with its addition.
func (a Vector) AddDot(sum Value, b Vector) Value {
	for _, plain := range []bool{true, false} {
		for i := range a {
			if (a[i].is(1) || b[i].is(1)) == plain {
				sum = sum.Add(a[i].Mul(b[i]))
			}
		}
	}
	return sum
}

// SubDot returns sum minus the products of a and b.
func (a Vector) SubDot(sum Value, b Vector) Value {
	for i := range a {
		sum = sum.Sub(a[i].Mul(b[i]))
	}
	return sum
}

// NewVector returns the vector of f(0) to f(n-1).
func NewVector(n int, f func(i int) Value) Vector {
	v := make(Vector, n)
	for i := range v {
		v[i] = f(i)
	}
	return v
}

// Add returns a + b.
func (a Vector) Add(b Vector) Vector {
	return NewVector(len(a), func(i int) Value { return a[i].Add(b[i]) })
}

// Sub returns a - b.
func (a Vector) Sub(b Vector) Vector {
	return NewVector(len(a), func(i int) Value { return a[i].Sub(b[i]) })
}

// Mul returns a with each element multiplied by c.
func (a Vector) Mul(c Value) Vector {
	return NewVector(len(a), func(i int) Value { return a[i].Mul(c) })
}

// Sum returns the sum of a's elements.
func (a Vector) Sum() Value {
	var sum Value
	for _, v := range a {
		sum = sum.Add(v)
	}
	return sum
}

// SelectVector is [Mask.Select] on each element.
func (m Mask) SelectVector(yes, no Vector) Vector {
	return NewVector(len(yes), func(i int) Value { return m.Select(yes[i], no[i]) })
}

// A Matrix is a list of rows.
type Matrix []Vector

// NewMatrix returns the matrix whose element (i, j) is f(i, j).
func NewMatrix(rows, columns int, f func(i, j int) Value) Matrix {
	m := make(Matrix, rows)
	for i := range m {
		m[i] = NewVector(columns, func(j int) Value { return f(i, j) })
	}
	return m
}

// NewSymmetric returns the symmetric matrix whose element (i, j), for j <= i, is f(i, j).
func NewSymmetric(n int, f func(i, j int) Value) Matrix {
	var lower Vector
	for i := range n {
		for j := range i + 1 {
			lower = append(lower, f(i, j))
		}
	}
	return Symmetric(lower)
}

// Triangle returns the number of elements in one triangle of an n by n matrix.
func Triangle(n int) int { return n * (n + 1) / 2 }

// Symmetric returns the matrix with this lower triangle, given row by row.
func Symmetric(lower Vector) Matrix {
	n := 0
	for Triangle(n) < len(lower) {
		n++
	}
	return NewMatrix(n, n, func(i, j int) Value { return lower[Triangle(max(i, j))+min(i, j)] })
}

// Lower returns the lower triangle, row by row.
func (a Matrix) Lower() Vector {
	var lower Vector
	for i := range a {
		lower = append(lower, a[i][:i+1]...)
	}
	return lower
}

// Apply returns a·v.
func (a Matrix) Apply(v Vector) Vector {
	return NewVector(len(a), func(i int) Value { return a[i].Dot(v) })
}

// MulT returns a·bᵀ.
func (a Matrix) MulT(b Matrix) Matrix {
	return NewMatrix(len(a), len(b), func(i, j int) Value { return a[i].Dot(b[j]) })
}

// Sandwich returns a·p·aᵀ + q, for symmetric p and q. A nil q is zero.
func (a Matrix) Sandwich(p, q Matrix) Matrix {
	ap := a.MulT(p)
	return NewSymmetric(len(a), func(i, j int) Value {
		if q == nil {
			return ap[i].Dot(a[j])
		}
		return ap[i].Dot(a[j]).Add(q[i][j])
	})
}

// LDL is a symmetric matrix factored as L·D·Lᵀ, with ones on L's diagonal. It
// takes no square root, and one division for each row.
type LDL struct {
	l Matrix
	// D is the diagonal, and InverseD its reciprocal.
	D, InverseD Vector
}

// Factor returns the factors of the symmetric, positive definite matrix a.
func (a Matrix) Factor() LDL {
	n := len(a)
	f := LDL{l: make(Matrix, n), D: make(Vector, n), InverseD: make(Vector, n)}
	for i := range n {
		ld := f.Forward(a[i][:i])
		f.l[i] = NewVector(i, func(j int) Value { return ld[j].Mul(f.InverseD[j]) })
		f.D[i] = f.l[i].SubDot(a[i][i], ld)
		f.InverseD[i] = f.D[i].Inverse()
	}
	return f
}

// Forward returns L⁻¹·v.
func (f LDL) Forward(v Vector) Vector {
	w := make(Vector, len(v))
	for i := range v {
		w[i] = f.l[i].SubDot(v[i], w)
	}
	return w
}

// Weigh returns D⁻¹·v.
func (f LDL) Weigh(v Vector) Vector {
	return NewVector(len(v), func(i int) Value { return v[i].Mul(f.InverseD[i]) })
}

// Det returns the determinant.
func (f LDL) Det() Value {
	det := One
	for _, d := range f.D {
		det = det.Mul(d)
	}
	return det
}
