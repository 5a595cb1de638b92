package formula

import "github.com/trackline/trackline/kfcore/internal/gen/sym"

// modes are the hypotheses of an interacting multiple model filter (Blom and
// Bar-Shalom), with their probabilities. Their states may differ in size.
type modes struct {
	weights sym.Vector
	states  []gaussian
}

// leastWeight keeps a mode that the data has ruled out able to come back, and
// keeps subnormal numbers, which are slow, out of the kernels.
const leastWeight = 1e-30

// merged returns the moments of the first n states of the mixture.
func (m modes) merged(n int) gaussian {
	parts := make([]gaussian, len(m.states))
	for i, g := range m.states {
		parts[i] = g.resize(n)
	}
	return merge(m.weights, parts)
}

// mix is the interaction step, for a chain in which the target draws its mode
// afresh with probability redraw, and then takes mode j with probability to[j].
// All who enter a mode then come from one mixture, so the step merges each mode
// with one Gaussian, entering[j], rather than with every other mode.
func (m modes) mix(redraw sym.Value, to sym.Vector, entering []gaussian) modes {
	var mixed modes
	for j, g := range m.states {
		enter := redraw.Mul(to[j])
		weight := m.weights[j].Mul(sym.One.Sub(redraw)).Add(enter).Max(sym.Const(leastWeight))
		mixed.weights = append(mixed.weights, weight)
		mixed.states = append(mixed.states, g.blend(enter.Div(weight), entering[j]))
	}
	return mixed
}

// blend is merge for two parts, of which other has the weight w.
func (g gaussian) blend(w sym.Value, other gaussian) gaussian {
	apart, keep := other.x.Sub(g.x), sym.One.Sub(w)
	spread := apart.Mul(w.Mul(keep))
	return gaussian{g.x.Add(apart.Mul(w)), sym.NewSymmetric(len(g.x), func(i, j int) sym.Value {
		return keep.Mul(g.p[i][j]).Add(w.Mul(other.p[i][j])).Add(spread[i].Mul(apart[j]))
	})}
}

// evidence is one measurement set against every mode.
type evidence struct {
	prior       modes
	innovations []innovation
	least       sym.Value  // the NIS of the mode that fits best
	weights     sym.Vector // after the measurement
}

func (m modes) weigh(innovate func(g gaussian) innovation) evidence {
	e := evidence{prior: m}
	for j, g := range m.states {
		in := innovate(g)
		e.innovations = append(e.innovations, in)
		if j == 0 {
			e.least = in.nis()
		} else {
			e.least = e.least.Min(in.nis())
		}
	}
	// Likelihoods are taken relative to the best, so that they cannot all underflow.
	e.weights = normalise(sym.NewVector(len(m.states), func(j int) sym.Value {
		in := e.innovations[j]
		relative := e.least.Sub(in.nis()).Scale(0.5).Max(sym.Const(-100)).Exp()
		return m.weights[j].Mul(relative).Div(in.s.Det().Sqrt())
	}))
	return e
}

func normalise(v sym.Vector) sym.Vector { return v.Mul(v.Sum().Inverse()) }

// mean returns the mean of f over the modes, by their weights after the measurement.
func (e evidence) mean(f func(in innovation) sym.Value) sym.Value {
	return e.weights.Dot(sym.NewVector(len(e.weights), func(j int) sym.Value { return f(e.innovations[j]) }))
}

// update returns the posterior where pass is set, and the prior elsewhere.
func (e evidence) update(pass sym.Mask) modes {
	after := modes{weights: pass.SelectVector(e.weights, e.prior.weights)}
	for j, in := range e.innovations {
		after.states = append(after.states, choose(pass, in.update(), e.prior.states[j]))
	}
	return after
}

// storeVerdict writes a NIS that is within the gate exactly where pass is set.
// There it is the mean over the modes, which is chi-square if the bank fits.
// Elsewhere it is distance, the figure that failed the gate.
func (e evidence) storeVerdict(verdicts sym.Arg, pass sym.Mask, distance, gate sym.Value) {
	verdicts.Store("NIS", pass.Select(e.mean(innovation.nis).Min(gate), distance))
	verdicts.Store("DetS", e.mean(func(in innovation) sym.Value { return in.s.Det() }))
}

func loadModes(a sym.Arg, names []string) modes {
	m := modes{weights: a.Vector("Weights")}
	for _, name := range names {
		m.states = append(m.states, loadGaussian(a, name))
	}
	return m
}

func (m modes) store(a sym.Arg, names []string) {
	a.Store("Weights", m.weights...)
	for j, name := range names {
		m.states[j].store(a, name)
	}
}

// redrawn returns the probability that a mode which lasts about this long is
// drawn afresh within dt.
func redrawn(dt, lasts sym.Value) sym.Value { return dt.Div(dt.Add(lasts)) }
