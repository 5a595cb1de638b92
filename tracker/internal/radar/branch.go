package radar

// branch gives a young track a copy of itself for each plot that it may have
// taken. Its velocity is still vague, and the average of several guesses at it
// would be none of them. The track itself goes on as the guess that it was missed.
func (a *Area) branch(w *workspace) {
	for i := range len(w.views) {
		if v, t := &w.views[i], &a.tracks[i]; v.best != none && t.identity == nil && v.counts() && w.isVague(i, t) {
			a.branchTrack(w, i)
		}
	}
}

func (a *Area) branchTrack(w *workspace, i int) {
	v, floor, claims := w.views[i], w.sensor.tally.floor(), w.claims(i)
	missed, heir := v.after-v.taken, i
	// With no room for a copy, or no reason to keep the miss, the track is itself its best guess.
	inPlace := claims && (missed < floor || len(a.tracks)+int(v.to-v.from) > a.settings.MaxTracks)
	for k := v.from; k < v.to; k++ {
		if w.shares[k] < floor || len(a.tracks) >= a.settings.MaxTracks || inPlace && k == v.best {
			continue
		}
		if child := a.sprout(w, i, k); k == v.best && claims {
			heir = child
		}
	}
	if inPlace {
		w.views[i] = w.narrowed(v, v.best)
		return
	}
	a.tracks[i].swapNames(&a.tracks[heir])
	v.role, v.to, v.best, v.hit, v.taken, v.after = due, v.from, none, false, 0, missed
	w.views[i] = v
}

// narrowed returns v as the guess that pair k is right.
func (w *workspace) narrowed(v view, k int32) view {
	v.from, v.to, v.best, v.hit, v.taken, v.after = k, k+1, k, true, w.shares[k], w.shares[k]
	return v
}

// isVague reports whether track i has only just begun, or is in doubt and known far less well than its best plot.
func (w *workspace) isVague(i int, t *track) bool {
	v := &w.views[i]
	p, st := &w.plots[w.pairs[v.best].Plot], stateOf(&w.summaries[i/lanes], i%lanes)
	return t.hits <= 2 || (!t.established || v.existence < 0.1) && st.pp.trace() > 4*(p.XX+p.YY)
}

// sprout adds a nameless copy of track i that has pair k alone, and returns its index.
func (a *Area) sprout(w *workspace, i int, k int32) int {
	t := a.tracks[i]
	t.name, t.status = "", 0
	child := a.addTrack(&t)
	for _, s := range a.active {
		s.looks[child] = s.looks[i]
	}
	w.predicted = withTiles(w.predicted, tilesFor(child+1))
	w.predicted[child/lanes].Copy(child%lanes, &w.predicted[i/lanes], i%lanes)
	w.views, w.pairs[k].Track = append(w.views, w.narrowed(w.views[i], k)), int32(child)
	return child
}
