package radar

import "github.com/trackline/trackline/gating"

// share finds the probability of each pair, and from those each track's
// existence, the plot that it stands by, and the weights of its update.
func (a *Area) share(w *workspace) {
	w.shares, w.chosen = w.solver.Marginals(w.shares, w.pairs), w.solver.Assign(w.chosen, w.pairs)
	w.findClaims()
	a.findShadows(w)
	for i := range w.views {
		v := &w.views[i]
		v.best = none
		for k := v.from; k < v.to; k++ {
			v.taken += w.shares[k]
			if w.shares[k] > 0 && (v.best == none || w.prefers(k, v.best)) {
				v.best = k
			}
		}
		v.after = gating.Existence(v.existence, v.visible*v.detection, v.taken)
		v.hit = v.taken > v.after/2
		if v.best != none && w.chosen[v.best] {
			v.hit = v.hit || a.settings.Hard
			w.keepApart(v)
		}
	}
}

// findClaims gives each plot the pair with the best claim to it.
func (w *workspace) findClaims() {
	for j := range w.fates {
		w.fates[j].pair = none
	}
	for k, p := range w.pairs {
		f := &w.fates[p.Plot]
		f.taken += w.shares[k]
		if p.Weight > 0 && (f.pair == none || w.prefers(int32(k), f.pair)) {
			f.pair = int32(k)
		}
	}
	for j := range w.fates { // a track has no claim to a plot that is likelier a new target's
		if f := &w.fates[j]; f.pair != none && w.shares[f.pair] < w.sensor.tally.chance*(1-f.taken) {
			f.pair = none
		}
	}
}

// A radar resolves far less finely than it measures, so two targets within about
// six deviations of each other often give one plot. This is that NIS, and that chance.
const (
	unresolvedWithin = 36
	unresolvedChance = 0.2
)

// findShadows marks the mature tracks that lie beside a plot which another has taken.
func (a *Area) findShadows(w *workspace) {
	for _, n := range w.neighbours {
		v, k := &w.views[n.Track], w.fates[n.Plot].pair
		if k != none && w.chosen[k] && w.pairs[k].Track != n.Track && a.tracks[w.pairs[k].Track].age() == mature && !v.shadowed {
			v.shadowed = true
			v.visible *= 1 - unresolvedChance
		}
	}
}

// prefers reports whether pair k has a better claim than pair o.
func (w *workspace) prefers(k, o int32) bool {
	if w.chosen[k] != w.chosen[o] {
		return w.chosen[k]
	}
	return w.shares[k] > w.shares[o]
}

// keepApart stops tracks that run side by side from coalescing. Averaging over
// which of them took which plot draws both to the middle, so a track that has a
// plot in the best assignment takes no share of those that others have there.
func (w *workspace) keepApart(v *view) {
	for k := v.from; k < v.to; k++ {
		if owner := w.fates[w.pairs[k].Plot].pair; k != v.best && owner != none && w.chosen[owner] {
			w.shares[v.best] += w.shares[k]
			w.shares[k] = 0
		}
	}
}
