package radar

// mergeTwins joins tracks that follow one target. Left alone they would share its
// plots, and neither would ever be sure.
//
// Two tracks are twins if they want the same plot most and have much the same
// state, and either they are not both likely to be real, or one has lately been
// identified. Two sure tracks that fly together are therefore left as two.
func (a *Area) mergeTwins(w *workspace) {
	for i := range w.views {
		v := &w.views[i]
		for k, most := v.from, 0.0; k < v.to; k++ {
			if w.pairs[k].Weight > most {
				v.best, most = k, w.pairs[k].Weight
			}
		}
		if v.best != none {
			if f := &w.fates[w.pairs[v.best].Plot]; f.pair == none || w.pairs[v.best].Weight > w.pairs[f.pair].Weight {
				f.pair = v.best
			}
		}
	}
	for i := range w.views {
		if best := w.views[i].best; best != none {
			if j := int(w.pairs[w.fates[w.pairs[best].Plot].pair].Track); j != i && a.areTwins(w, i, j) {
				a.mergePair(w, i, j)
			}
		}
	}
}

const (
	twinExistence  = 1.1 // the most that the existences of twins add up to
	twinSeparation = 4   // and the most NIS between their states

	// An identified track looks for a radar track of its own target until it has
	// taken newcomerPlots, and allows this NIS between their velocities.
	newcomerPlots, newcomerSeparation = 4, 25
)

func (a *Area) areTwins(w *workspace, i, j int) bool {
	t, u, v, x := &a.tracks[i], &a.tracks[j], &w.views[i], &w.views[j]
	if u.identity != nil {
		t, u = u, t
	}
	switch {
	case v.merged || x.merged || u.identity != nil:
		return false
	case t.identity != nil && t.identity.plots < newcomerPlots:
		// Their positions may differ by the radar's bias; the plot that both want vouches for them.
		_, velocity := w.separation(i, j)
		return velocity < newcomerSeparation
	case t.hits < 2 || u.hits < 2 || v.existence+x.existence > twinExistence:
		return false
	}
	position, velocity := w.separation(i, j)
	return position+velocity < twinSeparation
}

// separation returns the normalised squared differences of two predictions.
func (w *workspace) separation(i, j int) (position, velocity float64) {
	s := stateOf(&w.summaries[i/lanes], i%lanes)
	o := stateOf(&w.summaries[j/lanes], j%lanes).shifted(seconds(w.views[j].stateTime, w.views[i].stateTime))
	return s.pp.plus(1, o.pp).inverse().along(s.x-o.x, s.y-o.y), s.vv.plus(1, o.vv).inverse().along(s.vx-o.vx, s.vy-o.vy)
}

// mergePair keeps the track with the better name. It takes the state of j, which
// suits the plot better, unless it is identified.
func (a *Area) mergePair(w *workspace, i, j int) {
	if a.tracks[i].identity != nil {
		i, j = j, i
	}
	if a.tracks[j].identity == nil && a.tracks[i].outranks(&a.tracks[j], i < j) {
		a.tracks[i].swapNames(&a.tracks[j])
	}
	lost, kept := &w.views[i], &w.views[j]
	lost.merged = true
	for k := lost.from; k < lost.to; k++ {
		w.pairs[k].Weight = 0
	}
	sum := max(kept.existence, min(kept.existence+lost.existence, 0.99))
	seen := kept.visible * kept.detection
	for k := kept.from; k < kept.to; k++ {
		w.pairs[k].Weight *= sum / kept.existence * (1 - kept.existence*seen) / (1 - sum*seen)
	}
	kept.existence = sum
}
