package radar

import "github.com/trackline/trackline/tracker/internal/radar/kernel"

// leastShare is the part of a track's probability below which a plot is left out of its update.
const leastShare = 1e-3

// update replaces each track that the scan bears on by the mixture of its
// prediction and its updates with each plot, and reports it.
func (a *Area) update(w *workspace, out Sink) {
	var drift correlation
	for k := range w.predicted {
		views, sum := w.tileViews(k), &w.sumTile[0]
		*sum = w.predicted[k]
		var next [lanes]int32 // each lane's next pair
		for lane := range views {
			next[lane] = views[lane].from
			missed := a.weigh(w, &views[lane])
			for mode := range sum.Weight {
				sum.Weight[mode][lane] *= missed
			}
		}
		for a.loadWave(w, views, &next) {
			kernel.Absorb(w.sumTile[:], w.predicted[k:], w.plotTile[:], &a.model)
		}
		for lane := range views {
			if !views[lane].counts() {
				sum.Copy(lane, &a.mixtures[k], lane)
			}
		}
		a.mixtures[k] = *sum
		kernel.Summarise(w.summary[:], w.sumTile[:])
		for lane := range views {
			a.noteDrift(w, k*lanes+lane, &drift)
			a.judge(w, k*lanes+lane, out)
		}
	}
	a.adaptNoise(drift)
}

// counts reports whether the scan changes the track.
func (v *view) counts() bool { return v.role == due || v.role == optional && v.hit }

// weigh turns the shares of a track's pairs into their probabilities given that
// it is real, and returns what is left for a miss.
func (a *Area) weigh(w *workspace, v *view) (missed float64) {
	total := max(0, v.after-v.taken)
	missed = total
	for k := v.from; k < v.to; k++ {
		if w.shares[k] < leastShare*v.after || a.settings.Hard && (!v.hit || k != v.best) {
			w.shares[k] = 0
		}
		total += w.shares[k]
	}
	switch {
	case total == missed:
		return 1
	case a.settings.Hard:
		w.shares[v.best] = 1
		return 0
	}
	for k := v.from; k < v.to; k++ {
		w.shares[k] /= total
	}
	return missed / total
}

// loadWave fills the plot tile with the next pair of each track that has a
// share, and reports whether any has.
func (a *Area) loadWave(w *workspace, views []view, next *[lanes]int32) (found bool) {
	plots := &w.plotTile[0]
	plots.Share = [lanes]float64{}
	for lane := range views {
		v, k := &views[lane], next[lane]
		for k < v.to && w.shares[k] == 0 {
			k++
		}
		if next[lane] = k + 1; k < v.to {
			p := a.plotOf(w, k)
			p.load(plots, lane, v.stateTime, v.crossVar)
			plots.Share[lane], found = w.shares[k], true
		}
	}
	return found
}
