package small

// Add adds scale·a to m.
func (m *Matrix) Add(scale float64, a *Matrix) { axpy(m.Data, scale, a.Data) }

// Scale multiplies m by s.
func (m *Matrix) Scale(s float64) {
	for i := range m.Data {
		m.Data[i] *= s
	}
}

// Dot returns the sum of the products of the elements of m and a.
func (m *Matrix) Dot(a *Matrix) float64 { return dot(m.Data, a.Data) }

// Mul sets m to a·b.
func (m *Matrix) Mul(a, b *Matrix) {
	m.Zero(a.Rows, b.Cols)
	m.AddMul(1, a, b)
}

// AddMul adds scale·a·b to m. It skips the zeros of a, which make up most of
// a transition or measurement matrix.
func (m *Matrix) AddMul(scale float64, a, b *Matrix) {
	if b.Cols == 1 {
		for i := range m.Data {
			m.Data[i] += scale * dot(a.Row(i), b.Data)
		}
		return
	}
	for i := range a.Rows {
		out := m.Row(i)
		for k, v := range a.Row(i) {
			if v != 0 {
				axpy(out, scale*v, b.Row(k))
			}
		}
	}
}

// AddMulT adds a·bᵀ to m, where both m and that product are symmetric. It
// works out one triangle, so that rounding cannot make the result lopsided.
func (m *Matrix) AddMulT(a, b *Matrix) {
	n, data := m.Rows, m.Data
	for i := range n {
		row := a.Row(i)
		for j := i; j < n; j++ {
			v := data[i*n+j] + dot(row, b.Row(j))
			data[i*n+j], data[j*n+i] = v, v
		}
	}
}

// AddSandwich adds a·p·aᵀ to m, both m and p symmetric, and leaves a·p in ap.
func (m *Matrix) AddSandwich(a, p, ap *Matrix) {
	ap.Mul(a, p)
	m.AddMulT(ap, a)
}

// AddOuter adds scale·a·bᵀ to m, for vectors a and b.
func (m *Matrix) AddOuter(scale float64, a, b *Matrix) {
	for i, u := range a.Data {
		row := m.Row(i)
		for j, v := range b.Data {
			row[j] += scale * (u * v) // In this order, a·aᵀ is exactly symmetric.
		}
	}
}

func axpy(y []float64, a float64, x []float64) {
	x = x[:len(y)]
	for i := range y {
		y[i] += a * x[i]
	}
}

func dot(x, y []float64) (sum float64) {
	y = y[:len(x)]
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}
