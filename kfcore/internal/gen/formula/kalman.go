package formula

import "github.com/trackline/trackline/kfcore/internal/gen/sym"

// A gaussian is a mean and its covariance. A state lists the position on each
// axis, then the velocity on each, then any acceleration.
type gaussian struct {
	x sym.Vector
	p sym.Matrix
}

// gaussianFields returns the fields of a tile that hold a gaussian of n states:
// prefix+"X" and prefix+"P".
func gaussianFields(prefix string, n int, doc string) []sym.Field {
	return []sym.Field{
		{Name: prefix + "X", Len: n, Doc: doc},
		{Name: prefix + "P", Len: sym.Triangle(n), Doc: "its covariance: the lower triangle, row by row"},
	}
}

func loadGaussian(a sym.Arg, prefix string) gaussian {
	return gaussian{a.Vector(prefix + "X"), sym.Symmetric(a.Vector(prefix + "P"))}
}

// store writes g a row at a time, which is the order that needs fewest registers.
func (g gaussian) store(a sym.Arg, prefix string) {
	for i := range g.x {
		a.StoreAt(prefix+"X", i, g.x[i])
		a.StoreAt(prefix+"P", sym.Triangle(i), g.p[i][:i+1]...)
	}
}

// resize returns g with n states: the first of its own, then any more known to be zero.
func (g gaussian) resize(n int) gaussian {
	x := make(sym.Vector, n)
	copy(x, g.x)
	return gaussian{x, sym.NewSymmetric(n, func(i, j int) sym.Value {
		if i >= len(g.x) {
			return sym.Value{}
		}
		return g.p[i][j]
	})}
}

// choose returns yes in the lanes where m is set, and no in the others.
func choose(m sym.Mask, yes, no gaussian) gaussian {
	return gaussian{m.SelectVector(yes.x, no.x), sym.Symmetric(m.SelectVector(yes.p.Lower(), no.p.Lower()))}
}

// predict returns F·x and F·P·Fᵀ + Q.
func (g gaussian) predict(f, q sym.Matrix) gaussian {
	return gaussian{f.Apply(g.x), f.Sandwich(g.p, q)}
}

// merge returns the gaussian with the mean and covariance of a mixture whose
// weights sum to 1. The parts have one size.
func merge(weights sym.Vector, parts []gaussian) gaussian {
	n := len(parts[0].x)
	across := func(f func(part gaussian) sym.Value) sym.Value {
		return weights.Dot(sym.NewVector(len(parts), func(k int) sym.Value { return f(parts[k]) }))
	}
	x := sym.NewVector(n, func(i int) sym.Value { return across(func(g gaussian) sym.Value { return g.x[i] }) })
	return gaussian{x, sym.NewSymmetric(n, func(i, j int) sym.Value {
		return across(func(g gaussian) sym.Value { return g.p[i][j].Add(g.x[i].Sub(x[i]).Mul(g.x[j].Sub(x[j]))) })
	})}
}

// An innovation is a measurement set against a prediction. With S = L·D·Lᵀ the
// gain is W·D⁻¹·L⁻¹, where W = P·Hᵀ·L⁻ᵀ, so no inverse is formed.
type innovation struct {
	prior gaussian
	s     sym.LDL
	white sym.Vector // L⁻¹·y
	w     sym.Matrix
	// noise is R when the measurement is the leading states themselves, else nil.
	noise sym.Matrix
}

// innovate sets the residual y of a measurement H·x with noise R against g.
func (g gaussian) innovate(y sym.Vector, h, r sym.Matrix) innovation {
	in := innovation{prior: g, s: h.Sandwich(g.p, r).Factor()}
	in.white = in.s.Forward(y)
	for _, row := range g.p.MulT(h) {
		in.w = append(in.w, in.s.Forward(row))
	}
	return in
}

// innovatePosition sets a measurement z of the leading states, with noise R, against g.
func (g gaussian) innovatePosition(z sym.Vector, r sym.Matrix) innovation {
	in := g.innovate(z.Sub(g.x), selector(len(z), len(g.x), 0), r)
	in.noise = r
	return in
}

// selector returns the m rows of the n by n identity that begin at row from.
func selector(m, n, from int) sym.Matrix {
	return sym.NewMatrix(m, n, func(i, j int) sym.Value {
		if i+from == j {
			return sym.One
		}
		return sym.Value{}
	})
}

// nis returns yᵀ·S⁻¹·y.
func (in innovation) nis() sym.Value { return in.s.Weigh(in.white).Dot(in.white) }

// update returns the posterior.
//
// P - K·S·Kᵀ cancels when P is far above R. For the columns of the states that
// are measured it equals K·R, which subtracts nothing, so those take that form.
func (in innovation) update() gaussian {
	g := in.prior
	gain := make(sym.Matrix, len(g.x))
	for i := range gain {
		gain[i] = in.s.Weigh(in.w[i])
	}
	return gaussian{
		sym.NewVector(len(g.x), func(i int) sym.Value { return gain[i].AddDot(g.x[i], in.white) }),
		sym.NewSymmetric(len(g.x), func(i, j int) sym.Value {
			if j < len(in.noise) {
				return gain[i].Dot(in.s.Forward(in.noise[j]))
			}
			return gain[i].SubDot(g.p[i][j], in.w[j])
		}),
	}
}
