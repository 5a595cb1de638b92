package small

import "math"

// Products spend their time on loop ends and bounds checks, not on arithmetic.
// So they are cut into strips of six, three and one, unrolled in registers.

// AddMul adds scale·a·b to m. Wide strips skip the zeros of a, which make up most of
// a transition or measurement matrix.
func (m *Matrix) AddMul(scale float64, a, b *Matrix) {
	if len(m.Data) == 0 || len(a.Data) == 0 {
		return
	}
	if b.Cols == 1 {
		addVector(m.Data, scale, a.Data, b.Data)
		return
	}
	j := 0
	for ; j+6 <= b.Cols; j += 6 {
		addColumns6(m.Data[j:], scale, a.Data, b.Data[j:], a.Cols, b.Cols)
	}
	if j+3 <= b.Cols {
		addColumns3(m.Data[j:], scale, a.Data, b.Data[j:], a.Cols, b.Cols)
		j += 3
	}
	for ; j < b.Cols; j++ {
		addColumn(m.Data[j:], scale, a.Data, b.Data[j:], a.Cols, b.Cols)
	}
}

func addColumns6(out []float64, scale float64, a, b []float64, inner, stride int) {
	for to := 0; len(a) >= inner; a, to = a[inner:], to+stride {
		o := out[to : to+6 : to+6]
		s0, s1, s2, s3, s4, s5 := o[0], o[1], o[2], o[3], o[4], o[5]
		for k, v := range a[:inner] {
			if math.Float64bits(v) != 0 {
				v, r := scale*v, b[k*stride:k*stride+6:k*stride+6]
				s0, s1, s2, s3, s4, s5 = s0+v*r[0], s1+v*r[1], s2+v*r[2], s3+v*r[3], s4+v*r[4], s5+v*r[5]
			}
		}
		o[0], o[1], o[2], o[3], o[4], o[5] = s0, s1, s2, s3, s4, s5
	}
}

func addColumns3(out []float64, scale float64, a, b []float64, inner, stride int) {
	for to := 0; len(a) >= inner; a, to = a[inner:], to+stride {
		o := out[to : to+3 : to+3]
		s0, s1, s2 := o[0], o[1], o[2]
		for k, v := range a[:inner] {
			v, r := scale*v, b[k*stride:k*stride+3:k*stride+3]
			s0, s1, s2 = s0+v*r[0], s1+v*r[1], s2+v*r[2]
		}
		o[0], o[1], o[2] = s0, s1, s2
	}
}

func addColumn(out []float64, scale float64, a, b []float64, inner, stride int) {
	for to := 0; len(a) >= inner; a, to = a[inner:], to+stride {
		sum := 0.0
		for k, v := range a[:inner] {
			sum += v * b[k*stride]
		}
		out[to] += scale * sum
	}
}

func addVector(out []float64, scale float64, a, x []float64) {
	n := len(x)
	for ; len(out) >= 3; out, a = out[3:], a[3*n:] {
		r0, r1, r2 := a[:n], a[n : 2*n][:n], a[2*n : 3*n][:n]
		var s0, s1, s2 float64
		for k, v := range x {
			s0, s1, s2 = s0+v*r0[k], s1+v*r1[k], s2+v*r2[k]
		}
		out[0], out[1], out[2] = out[0]+scale*s0, out[1]+scale*s1, out[2]+scale*s2
	}
	for i := range out {
		out[i] += scale * dot(x, a[i*n:(i+1)*n])
	}
}

// AddMulT adds a·bᵀ to m, where both m and that product are symmetric. It
// works out one triangle, so that rounding cannot make the result lopsided.
func (m *Matrix) AddMulT(a, b *Matrix) {
	if len(m.Data) == 0 {
		return
	}
	k := 0
	for ; k+6 <= a.Cols; k += 6 {
		addTerms6(m.Data, a.Data[k:], b.Data[k:], m.Rows, a.Cols)
	}
	if k+3 <= a.Cols {
		addTerms3(m.Data, a.Data[k:], b.Data[k:], m.Rows, a.Cols)
		k += 3
	}
	for ; k < a.Cols; k++ {
		addTerm(m.Data, a.Data[k:], b.Data[k:], m.Rows, a.Cols)
	}
}

func addTerms6(out, a, b []float64, n, stride int) {
	for i := range n {
		u := a[i*stride : i*stride+6 : i*stride+6]
		u0, u1, u2, u3, u4, u5 := u[0], u[1], u[2], u[3], u[4], u[5]
		at, below := i*stride, i*n+i
		for right := below; below < len(out); right, below, at = right+1, below+n, at+stride {
			v := b[at : at+6 : at+6]
			sum := out[right] + (u0*v[0] + u1*v[1] + u2*v[2]) + (u3*v[3] + u4*v[4] + u5*v[5])
			out[right], out[below] = sum, sum
		}
	}
}

func addTerms3(out, a, b []float64, n, stride int) {
	for i := range n {
		u := a[i*stride : i*stride+3 : i*stride+3]
		u0, u1, u2 := u[0], u[1], u[2]
		at, below := i*stride, i*n+i
		for right := below; below < len(out); right, below, at = right+1, below+n, at+stride {
			v := b[at : at+3 : at+3]
			sum := out[right] + (u0*v[0] + u1*v[1] + u2*v[2])
			out[right], out[below] = sum, sum
		}
	}
}

func addTerm(out, a, b []float64, n, stride int) {
	for i := range n {
		for j := i; j < n; j++ {
			sum := out[i*n+j] + a[i*stride]*b[j*stride]
			out[i*n+j], out[j*n+i] = sum, sum
		}
	}
}
