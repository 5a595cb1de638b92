package filter

import "math"

// Step does for one track what a [Wave] does for many, and also takes its second
// fix and its first height. The fix must be in the track's frame.
func (m *Model) Step(t Track, f *Fix, r *Result) {
	if f.Vertical && !t.Vertical {
		m.raise(t, f.Position[up])
	}
	if !t.Moving {
		m.second(t, f, m.reach(f), r)
		return
	}
	l := m.alone(t, f)
	m.solo.Run()
	m.solo.Finish(l, t, f, r)
}

// alone makes t the only track of the model's own wave.
func (m *Model) alone(t Track, f *Fix) Lane {
	m.solo.Reset()
	return m.solo.Add(t, f)
}

// look shows t as it is, in lane 0 of the group returned.
func (m *Model) look(t Track) *group {
	g := m.solo.groups[m.alone(t, new(t.Pause(0))).group]
	g.gather()
	g.show()
	return g
}

// View sets the estimate in r to t's.
func (m *Model) View(t Track, r *Result) { m.look(t).read(0, r) }

// Gaussian returns t's whole estimate, as [Wave.Gaussian] does.
func (m *Model) Gaussian(t Track) Gaussian {
	x, east := m.look(t).gaussian(0)
	x.Recentre([2]float64(x.X[:]), east)
	return x
}

// place returns a fix in t's plane: its position and R as a Gaussian.
func (m *Model) place(t Track, f *Fix) Gaussian {
	g := m.solo.groups[m.alone(t, f).group]
	m.solo.project()
	var x Gaussian
	report := g.report(0)
	block{1, 0, g.axes, 1}.read(&x, func(at int) float64 { return report[at][0] })
	if len(g.layout) > 1 {
		x.X[up], x.P[up][up] = g.heights[0].Z[0], g.heights[0].R[0]
	}
	return x
}

// Distance returns the horizontal metres from t's estimate to a fix in its frame.
// Past a few thousand kilometres it is overstated.
func (m *Model) Distance(t Track, f *Fix) float64 {
	x, _ := m.look(t).gaussian(0)
	level := *f
	level.Vertical = false
	z := m.place(t, &level)
	return math.Hypot(z.X[0]-x.X[0], z.X[1]-x.X[1])
}

// planeRadius is how far a track may stray from its anchor, in metres.
const planeRadius = 30_000

// settle holds t, whose estimate is in r and lies about this far from its anchor,
// to the speed limit and near its anchor.
func (m *Model) settle(t Track, r *Result, strayed float64) {
	if m.HoldSpeed && r.Velocity[0]*r.Velocity[0]+r.Velocity[1]*r.Velocity[1] > m.MaxSpeed*m.MaxSpeed {
		m.eachMode(t, func(_ int, x *Gaussian) { x.holdSpeed(m.MaxSpeed) })
		m.View(t, r)
	}
	if t.Geodetic && strayed > planeRadius {
		m.moveAnchor(t, r)
	}
}

// eachMode lets do change each of t's horizontal modes.
func (m *Model) eachMode(t Track, do func(mode int, x *Gaussian)) {
	for mode, b := range (*m.layout(t))[0].modes {
		m.scratch = b.load(t)
		do(mode, &m.scratch)
		b.store(t, &m.scratch)
	}
}

// moveAnchor puts t's plane at its estimate, which is in r.
func (m *Model) moveAnchor(t Track, r *Result) {
	x, east := m.look(t).gaussian(0)
	origin := [2]float64(x.X[:])
	m.eachMode(t, func(_ int, x *Gaussian) { x.Recentre(origin, east) })
	if m.Kind == Auto {
		t.numbers()[bankAt.reckoned] -= origin[0]
		t.numbers()[bankAt.reckoned+1] -= origin[1]
		for _, at := range [...]int{bankAt.reported, bankAt.change, bankAt.reckoned} {
			t.numbers()[at], t.numbers()[at+1] = axes(east).turn(t.numbers()[at], t.numbers()[at+1])
		}
	}
	t.Anchor = [2]float64(r.Position[:])
}

// reweigh multiplies the weights of t's horizontal modes by their likelihoods,
// given as -2·ln.
func (m *Model) reweigh(t Track, costs *[4]float64) {
	if m.Kind != Auto {
		return
	}
	weights, least, sum := t.numbers()[:len(costs)], min(costs[0], costs[1], costs[2], costs[3]), 0.0
	for i, cost := range costs {
		weights[i] *= math.Exp(max((least-cost)/2, -50))
		sum += weights[i]
	}
	for i := range weights {
		weights[i] /= sum
	}
}
