package small

// Add adds scale·a to m.
func (m *Matrix) Add(scale float64, a *Matrix) { axpy(m.Data, scale, a.Data) }

// Scale multiplies m by s.
func (m *Matrix) Scale(s float64) { scale(m.Data, s) }

// Dot returns the sum of the products of the elements of m and a.
func (m *Matrix) Dot(a *Matrix) float64 { return dot(m.Data, a.Data) }

// Mul sets m to a·b.
func (m *Matrix) Mul(a, b *Matrix) {
	m.Zero(a.Rows, b.Cols)
	m.AddMul(1, a, b)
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

func scale(x []float64, by float64) {
	for i := range x {
		x[i] *= by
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
