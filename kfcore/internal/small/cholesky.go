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

// Cholesky is the factorisation A = Uᵀ·D·U of a symmetric matrix, with U unit
// upper triangular and D diagonal. It takes no square roots until Root or
// Whiten needs them.
type Cholesky struct {
	// Row j holds D's element on the diagonal, and U's to the right of it.
	packed Matrix
}

// Definite factorises a, and reports whether every pivot exceeds the given
// share of its diagonal element. Only then may the other methods be used.
func (c *Cholesky) Definite(a *Matrix, share float64) bool { return c.factor(a, 0, share) }

// Semidefinite reports whether a is positive semidefinite to within rounding.
// If it is, Root may be used, and is good to ten digits.
func (c *Cholesky) Semidefinite(a *Matrix) bool { return c.factor(a, slack, 0) }

func (c *Cholesky) factor(a *Matrix, raise, share float64) bool {
	c.packed.Copy(a)
	n, u := a.Rows, c.packed.Data
	for j := range n {
		diagonal, row := a.Data[j*n+j], u[j*n+j:j*n+n]
		pivot := row[0] + raise*diagonal
		if !(pivot > share*diagonal && pivot > 0) {
			if raise > 0 && diagonal == 0 && dot(row, row) == 0 {
				continue
			}
			return false
		}
		row[0] = pivot
		for k := 1; k < len(row); k++ {
			if row[k] != 0 {
				ratio, rest, at := row[k]/pivot, row[k:], (j+k)*(n+1)
				axpy(u[at:at+len(rest)], -ratio, rest)
				row[k] = ratio
			}
		}
	}
	return true
}

// Root sets dst to √D·U, the upper triangular matrix with A = dstᵀ·dst.
func (c *Cholesky) Root(dst *Matrix) {
	dst.Copy(&c.packed)
	for j := range dst.Rows {
		row := dst.Row(j)
		root := math.Sqrt(row[j])
		clear(row[:j])
		row[j] = 1
		scale(row, root)
	}
}

// forward replaces b with U⁻ᵀ·b.
func (c *Cholesky) forward(b *Matrix) {
	n, cols, u, data := b.Rows, b.Cols, c.packed.Data, b.Data
	for i := 1; i < n; i++ {
		row := data[i*cols : i*cols+cols]
		for k := range i {
			axpy(row, -u[k*n+i], data[k*cols:k*cols+cols])
		}
	}
}

// Whiten replaces b with W·b, where Wᵀ·W = A⁻¹.
func (c *Cholesky) Whiten(b *Matrix) {
	c.forward(b)
	for i := range b.Rows {
		scale(b.Row(i), 1/math.Sqrt(c.packed.At(i, i)))
	}
}

// Solve replaces b with A⁻¹·b.
func (c *Cholesky) Solve(b *Matrix) {
	c.forward(b)
	n, cols, u, data := b.Rows, b.Cols, c.packed.Data, b.Data
	for i := n - 1; i >= 0; i-- {
		row := data[i*cols : i*cols+cols]
		scale(row, 1/u[i*n+i])
		for k := i + 1; k < n; k++ {
			axpy(row, -u[i*n+k], data[k*cols:k*cols+cols])
		}
	}
}

// Inverse sets dst to A⁻¹.
func (c *Cholesky) Inverse(dst *Matrix) {
	dst.Identity(c.packed.Rows)
	c.Solve(dst)
	dst.mirror()
}

// Distance returns the squared Mahalanobis distance vᵀ·A⁻¹·v.
func (c *Cholesky) Distance(v, scratch *Matrix) (sum float64) {
	scratch.reshape(v.Rows, 1)
	n, u, w := v.Rows, c.packed.Data, scratch.Data
	for i, value := range v.Data {
		for k, earlier := range w[:i] {
			value -= u[k*n+i] * earlier
		}
		w[i] = value
		sum += value * value / u[i*n+i]
	}
	return sum
}

// LogDet returns ln det A.
func (c *Cholesky) LogDet() float64 {
	// Logarithms are slow, so take one only when the product might overflow.
	sum, product := 0.0, 1.0
	for i := range c.packed.Rows {
		pivot := c.packed.At(i, i)
		if next := product * pivot; next > 1e-300 && next < 1e300 {
			product = next
		} else {
			sum += math.Log(pivot)
		}
	}
	return sum + math.Log(product)
}

// LowRankRoot writes the semidefinite a as Wᵀ·W, where W has as many rows as a
// has rank, and the vector b, which must lie in the range of a, as Wᵀ·w. It is
// Cholesky's method taking the largest pivot first, until no pivot exceeds the
// given share of its diagonal element.
func LowRankRoot(root, w, a, b *Matrix, share float64) {
	var rest, left, row Matrix
	rest.Copy(a)
	left.Copy(b)
	root.Zero(0, a.Cols)
	w.Zero(0, 1)
	for range a.Rows {
		best, bestShare := -1, share
		for i := range a.Rows {
			if a.At(i, i) > 0 && rest.At(i, i) > bestShare*a.At(i, i) {
				best, bestShare = i, rest.At(i, i)/a.At(i, i)
			}
		}
		if best < 0 {
			return
		}
		pivot := math.Sqrt(rest.At(best, best))
		row.Zero(a.Rows, 1)
		axpy(row.Data, 1/pivot, rest.Row(best))
		value := left.Data[best] / pivot
		rest.AddOuter(-1, &row, &row)
		left.Add(-value, &row)
		root.Rows, root.Data = root.Rows+1, append(root.Data, row.Data...)
		w.Rows, w.Data = w.Rows+1, append(w.Data, value)
	}
}
