package radar

import (
	"slices"

	"github.com/trackline/trackline/gating"
	"github.com/trackline/trackline/tracker/internal/radar/kernel"
)

// A scan has at most about pairBudget pairs, shared equally among its tracks
// within these bounds, which limits the work in a knot of any size.
const (
	pairBudget             = 4_000_000
	fewestPairs, mostPairs = 4, 160
)

// pairUp finds the plots near each track, and weighs each pair.
func (a *Area) pairUp(w *workspace) {
	w.gate.Limit = max(fewestPairs, min(pairBudget/(len(a.tracks)+1), mostPairs))
	w.pairs = w.gate.Pairs(w.pairs[:0], w.outlines, w.places, max(a.searchGate(), unresolvedWithin))
	w.neighbours = w.neighbours[:0]
	w.pairs = slices.DeleteFunc(w.pairs, func(p gating.Pair) bool {
		if a.tracks[p.Track].age() == mature && p.NIS < unresolvedWithin {
			w.neighbours = append(w.neighbours, p)
		}
		return p.NIS > a.searchGate()
	})
	w.fits = sized(w.fits, len(w.pairs))
	for k, p := range w.pairs {
		v := &w.views[p.Track]
		if v.to == 0 {
			v.from = int32(k)
		}
		v.to = int32(k + 1)
	}
	for k := range w.predicted {
		for wave := int32(0); a.scoreWave(w, k, wave); {
			wave++
		}
	}
}

// tileViews returns the views of the tracks in tile k.
func (w *workspace) tileViews(k int) []view { return w.views[k*lanes : min(len(w.views), (k+1)*lanes)] }

// scoreWave weighs one pair of each track in tile k, and reports whether there were any.
func (a *Area) scoreWave(w *workspace, k int, wave int32) bool {
	var plots [lanes]plot
	views, found := w.tileViews(k), false
	for lane := range views {
		if v := &views[lane]; v.from+wave < v.to {
			plots[lane], found = a.plotOf(w, v.from+wave), true
			plots[lane].load(&w.plotTile[0], lane, v.stateTime, v.crossVar)
		}
	}
	if !found {
		return false
	}
	kernel.Score(w.fitTile[:], w.predicted[k:], w.plotTile[:], &a.model)
	for lane := range views {
		v, i, p := &views[lane], k*lanes+lane, &plots[lane]
		if v.from+wave >= v.to {
			continue
		}
		fit, least, density := p.fit(&w.fitTile[0], lane, &a.tracks[i].height, a.settings.climbNoise())
		if l := &w.sensor.looks[i]; !(least <= a.gates[fit.Dimension]) || l.hit && w.sensor.tooSoon(l.time, p.time) {
			continue
		}
		if p.rateVar > 0 { // against any range rate alike; see crowding
			density *= 2 * a.settings.TopSpeed
		}
		pair := &w.pairs[v.from+wave]
		// A plot is itself evidence that a track at the edge is within range.
		detection := max(v.detection, w.sensor.Detection/100)
		pair.Weight = gating.Odds(v.existence, v.visible*detection, density/w.fates[pair.Plot].clutter)
		w.fits[v.from+wave] = fit
	}
	return true
}

// plotOf returns the plot of a pair, as it lies given what its track knows.
func (a *Area) plotOf(w *workspace, pair int32) plot {
	j := w.pairs[pair].Plot
	t, r := &a.tracks[w.pairs[pair].Track], w.fates[j].report
	if (t.identity != nil || t.height.known && w.plots[j].zVar == 0) && r.Polar {
		if p, ok := a.locate(w.sensor, r, a.viewpointOf(t, r.Time)); ok {
			return p
		}
	}
	return w.plots[j]
}

func (a *Area) viewpointOf(t *track, time int64) viewpoint {
	from := viewpoint{hasHeight: t.height.known, surveyed: t.identity != nil && t.identity.surveyed}
	if from.hasHeight {
		h := t.height.at(time, a.settings.climbNoise())
		from.z, from.zVar = h.z, h.zz
	}
	return from
}
