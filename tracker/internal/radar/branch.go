package radar

// branch gives a young track a copy of itself for each plot that it may have
// taken. Its velocity is still vague, and the average of several guesses at it
// would be none of them. The track itself goes on as the guess that it was missed.
func (a *Area) branch(w *workspace) {
	floor := w.sensor.tally.floor()
	for i := range len(w.views) {
		v, t := w.views[i], a.tracks[i]
		if v.best == none || t.identity != nil || !w.isVague(i, &t) || v.role == optional && !v.hit {
			continue
		}
		heir, missed := i, v.after-v.taken
		for k := v.from; k < v.to; k++ {
			if w.shares[k] < floor || len(a.tracks) >= a.settings.MaxTracks {
				continue
			}
			if child := a.sprout(w, i, k); k == v.best && w.claims(i) {
				heir = child
			}
		}
		if heir == i && v.hit && len(a.tracks) >= a.settings.MaxTracks {
			continue
		}
		a.tracks[i].swapNames(&a.tracks[heir])
		v.to, v.best, v.hit, v.taken, v.after = v.from, none, false, 0, missed
		v.role = due
		w.views[i] = v
	}
}

// isVague reports whether track i has only just begun, or is in doubt and known far less well than its best plot.
func (w *workspace) isVague(i int, t *track) bool {
	v := &w.views[i]
	p, st := &w.plots[w.pairs[v.best].Plot], stateOf(&w.summaries[i/lanes], i%lanes)
	return t.hits <= 2 || (!t.established || v.existence < 0.1) && st.pp.trace() > 4*(p.XX+p.YY)
}

// sprout adds a nameless copy of track i that has pair k alone, and returns its index.
func (a *Area) sprout(w *workspace, i int, k int32) int {
	t, v := a.tracks[i], w.views[i]
	t.name, t.status = "", 0
	child := a.addTrack(&t)
	for _, s := range a.active {
		s.looks[child] = s.looks[i]
	}
	w.predicted = withTiles(w.predicted, tilesFor(child+1))
	w.predicted[child/lanes].Copy(child%lanes, &w.predicted[i/lanes], i%lanes)
	v.from, v.to, v.best, v.hit, v.taken, v.after = k, k+1, k, true, w.shares[k], w.shares[k]
	w.views, w.pairs[k].Track = append(w.views, v), int32(child)
	return child
}
