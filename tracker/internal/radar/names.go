package radar

// outranks reports whether t's name has the better claim to last.
func (t *track) outranks(o *track, older bool) bool {
	switch {
	case t.name == "" || o.name == "":
		return t.name != ""
	case t.established && o.established && t.measured != o.measured:
		return t.measured > o.measured
	case t.age() != o.age():
		return t.age() == mature
	case t.claimed != o.claimed:
		return t.claimed
	case t.measured != o.measured:
		return t.measured > o.measured
	}
	return older
}

// swapNames exchanges all that a user knows two radar tracks by.
func (t *track) swapNames(o *track) {
	t.name, o.name = o.name, t.name
	t.label, o.label = o.label, t.label
	t.status, o.status = o.status, t.status
	t.claimed, o.claimed = o.claimed, t.claimed
	t.reported, o.reported = o.reported, t.reported
	t.established, o.established = o.established, t.established
}

// A plotKey tells one plot from all others of its area.
type plotKey struct {
	time          int64
	sensor, index int32
}

func (w *workspace) keyOf(plot int32) plotKey {
	return plotKey{w.plots[plot].time, int32(w.sensor.index), plot}
}

// passNames lets a name follow its plots. A plot may go to one young track and
// then turn out to belong with a rival that took it too. The rival then gets the
// name under which that plot was reported.
func (a *Area) passNames(w *workspace) {
	clear(w.claimants)
	for i := range a.tracks {
		if t := &a.tracks[i]; t.name != "" && t.claimed && t.identity == nil && (t.age() == young || t.status == Tentative) && !w.claims(i) {
			w.claimants[t.lastPlot] = i
		}
	}
	if len(w.claimants) == 0 {
		return
	}
	for i := range a.tracks {
		if t := &a.tracks[i]; !t.established && t.identity == nil && w.claims(i) {
			if j, found := w.claimants[t.lastPlot]; found {
				delete(w.claimants, t.lastPlot)
				t.swapNames(&a.tracks[j])
			}
		}
	}
}

// claims reports whether track i has taken a plot, and has the best claim to it.
func (w *workspace) claims(i int) bool {
	v := &w.views[i]
	return v.hit && w.fates[w.pairs[v.best].Plot].pair == v.best
}
