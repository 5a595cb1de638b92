package filter

// raise gives a track a height near z, of which nothing is known yet.
func (m *Model) raise(t Track, z float64) {
	if m.Kind == Auto {
		t.Vertical = true
		m.forgetHeight(t, z, unknownHeight)
		return
	}
	x := m.level[0].merged.load(t)
	vagueHeight(&x, z, unknownHeight)
	t.Vertical = true
	m.seed(t, &x)
}

func vagueHeight(x *Gaussian, z, deviation float64) {
	x.X[up], x.P[up][up] = z, deviation*deviation
	x.P[velocity+up][velocity+up] = startClimb * startClimb
	x.P[acceleration+up][acceleration+up] = startAcceleration * startAcceleration
}

// forgetHeight leaves the bank with only a vague height.
func (m *Model) forgetHeight(t Track, z, deviation float64) {
	var x Gaussian
	vagueHeight(&x, z, deviation)
	height := &m.tall[1]
	for i, b := range height.modes {
		t.numbers()[height.at+i] = 1 / float64(len(height.modes))
		b.store(t, &x)
	}
}
