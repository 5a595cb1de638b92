package small

import "math"

const (
	// Roundoff is the share of a diagonal element below which a pivot cannot
	// be told from zero.
	Roundoff = 2e-15
	// slack is the share by which a diagonal is raised, so that rounding does
	// not make a matrix of low rank look indefinite.
	slack = 1e-10
)

// Cholesky is the lower triangular L of a symmetric matrix A = L·Lᵀ.
type Cholesky struct{ L Matrix }

// Definite factorises a, and reports whether every pivot exceeds the given
// share of its diagonal element. Only then may the other methods be used.
func (c *Cholesky) Definite(a *Matrix, share float64) bool {
	return c.factor(a, 1, share, false)
}

// Semidefinite reports whether a is positive semidefinite to within rounding.
// If it is, L is a square root of a, good to ten digits.
func (c *Cholesky) Semidefinite(a *Matrix) bool { return c.factor(a, 1+slack, 0, true) }

func (c *Cholesky) factor(a *Matrix, raise, share float64, zeroRows bool) bool {
	n := a.Rows
	c.L.Zero(n, n)
	l := c.L.Data
	for j := range n {
		in, row := a.Row(j), l[j*n:j*n+j]
		if zeroRows && in[j] == 0 && dot(in, in) == 0 {
			continue
		}
		pivot := raise*in[j] - dot(row, row)
		if !(pivot > share*in[j] && pivot > 0) {
			return false
		}
		root := math.Sqrt(pivot)
		l[j*n+j] = root
		for i := j + 1; i < n; i++ {
			if v := in[i] - dot(row, l[i*n:]); v != 0 {
				l[i*n+j] = v / root
			}
		}
	}
	return true
}

// Whiten replaces b with L⁻¹·b.
func (c *Cholesky) Whiten(b *Matrix) {
	for i := range b.Rows {
		row, l := b.Row(i), c.L.Row(i)
		for k, v := range l[:i] {
			axpy(row, -v, b.Row(k))
		}
		divide(row, l[i])
	}
}

// Solve replaces b with A⁻¹·b.
func (c *Cholesky) Solve(b *Matrix) {
	c.Whiten(b)
	for i := b.Rows - 1; i >= 0; i-- {
		row, l := b.Row(i), c.L.Row(i)
		divide(row, l[i])
		for k, v := range l[:i] {
			axpy(b.Row(k), -v, row)
		}
	}
}

// Inverse sets dst to A⁻¹.
func (c *Cholesky) Inverse(dst *Matrix) {
	dst.Identity(c.L.Rows)
	c.Solve(dst)
	dst.mirror()
}

// Distance returns the squared Mahalanobis distance vᵀ·A⁻¹·v.
func (c *Cholesky) Distance(v, scratch *Matrix) float64 {
	scratch.Copy(v)
	c.Whiten(scratch)
	return scratch.Dot(scratch)
}

// LogDet returns ln det A.
func (c *Cholesky) LogDet() float64 {
	// Logarithms are slow, so take one only when the product might overflow.
	sum, product := 0.0, 1.0
	for i := range c.L.Rows {
		if product > 1e100 || product < 1e-100 {
			sum, product = sum+math.Log(product), 1
		}
		product *= c.L.At(i, i)
	}
	return 2 * (sum + math.Log(product))
}

func divide(row []float64, by float64) {
	inverse := 1 / by
	for i := range row {
		row[i] *= inverse
	}
}
