package radar

import "math"

// correlation sums the products of tracks' innovations with their earlier ones.
//
// A filter with the right process noise has innovations that are not correlated.
// With too little it lags, and errs twice to the same side; with too much it
// overshoots. An area steers the noise of its steady mode by that sign.
type correlation struct{ sum, count float64 }

const (
	driftMemory = 0.7 // the share of a track's drift that outlasts a scan
	// A scan of many tracks moves the logarithm of the noise by unrestGain times
	// their mean product, and a scan of unrestDamping tracks by half of that.
	unrestGain, unrestDamping = 5, 20
	leastUnrest, mostUnrest   = 0.001, 30
)

// noteDrift adds track i, if it is steady and took its plot beyond doubt.
func (a *Area) noteDrift(w *workspace, i int, c *correlation) {
	t, v := &a.tracks[i], &w.views[i]
	if !v.counts() {
		return
	}
	last := t.drift
	t.drift = [2]float64{}
	if !t.established || t.identity != nil || !v.hit || w.shares[v.best] < 0.9 || w.predicted[i/lanes].Weight[Steady-1][i%lanes] < 0.5 {
		return
	}
	p, m, lane := a.plotOf(w, v.best), &w.predicted[i/lanes], i%lanes
	lag := seconds(v.stateTime, p.time)
	dx, dy := p.X-m.SteadyX[0][lane]-lag*m.SteadyX[2][lane], p.Y-m.SteadyX[1][lane]-lag*m.SteadyX[3][lane]
	xx, xy, yy := m.SteadyP[0][lane]+p.XX, m.SteadyP[1][lane]+p.XY, m.SteadyP[2][lane]+p.YY
	now := [2]float64{dx / math.Sqrt(xx), (dy - dx*xy/xx) / math.Sqrt(yy-xy*xy/xx)}
	if !(now[0]*now[0]+now[1]*now[1] < a.gates[2]) { // a manoeuvre is the other modes' business
		return
	}
	t.drift = [2]float64{driftMemory*last[0] + (1-driftMemory)*now[0], driftMemory*last[1] + (1-driftMemory)*now[1]}
	if last != [2]float64{} {
		c.sum, c.count = c.sum+now[0]*last[0]+now[1]*last[1], c.count+1
	}
}

func (a *Area) adaptNoise(c correlation) {
	if c.count > 0 && a.settings.Only == 0 {
		a.unrest = clamp(a.unrest*math.Exp(unrestGain*c.sum/(c.count+unrestDamping)), leastUnrest, mostUnrest)
		a.model = a.motionModel()
	}
}
