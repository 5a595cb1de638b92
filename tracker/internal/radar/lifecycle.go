package radar

import "math"

// The probabilities of existence at which a track changes its standing.
const (
	namedAbove       = 0.05 // it is reported, as tentative
	confirmedAbove   = 0.6
	keptAbove        = 0.5  // once confirmed, it stays so
	establishedAbove = 0.95 // it counts as a target when births and deaths are tallied
	dormantBelow     = 0.01 // an identified track takes no plots until it reports again
	lostBelow        = 1e-5 // it ends
	deadBelow        = 0.2  // it is tallied as a death
)

// The most scans that a track lasts with no measurement.
const (
	longestCoast     = 30
	longestUncovered = 10 // outside every sensor's range
	longestUnnamed   = 4  // as a candidate
	longestDoubt     = 6  // once it is more likely gone than not
)

// judge records what the scan made of track i, and reports it. The workspace
// holds its tile's summary.
func (a *Area) judge(w *workspace, i int, out Sink) {
	s, t, v := w.sensor, &a.tracks[i], &w.views[i]
	if !v.counts() {
		if v.merged || a.isOrphan(s, t) {
			a.end(i, max(t.reported, min(w.first, t.reported+s.horizon())), out)
		}
		return
	}
	previous := s.looks[i].time
	var verdict Verdict
	var fit Fit
	if v.hit {
		verdict, fit = a.takePlot(w, i)
	}
	a.noteLook(w, i)
	t.time, t.existence = v.stateTime, v.after
	st := stateOf(&w.summary[0], i%lanes)
	if t.ended = !st.sound() || t.identity == nil && (v.merged || a.isLost(w, i)); !t.ended {
		a.promote(s, t, &st, verdict != 0 || t.measured > previous && !v.hit && t.status == Confirmed)
	}
	if t.name == "" || !st.sound() || !v.hit && !t.ended && !a.reportsMiss(s, t, v) {
		return
	}
	if t.ended {
		t.status, verdict, fit = Deleted, 0, Fit{}
	}
	if verdict != 0 {
		w.fates[w.pairs[v.best].Plot].used = true
		out.Use(s.name, fit)
	}
	e := &w.estimate
	t.reported = max(t.reported, v.lookTime)
	a.estimate(e, t, t.reported, t.time, &w.sumTile[0], &w.summary[0], i%lanes)
	e.Sensor, e.Verdict, e.Fit = s.name, verdict, fit
	out.Update(e)
}

// takePlot notes the plot that track i stands by. It returns no verdict if
// another track has a better claim to that plot.
func (a *Area) takePlot(w *workspace, i int) (Verdict, Fit) {
	t, v := &a.tracks[i], &w.views[i]
	f, p := &w.fates[w.pairs[v.best].Plot], a.plotOf(w, v.best)
	v.lookTime = p.time
	t.measured, t.sensor, t.hits = max(t.measured, p.time), int32(w.sensor.index), min(t.hits+1, math.MaxInt16)
	t.height.update(&p, a.settings)
	if id := t.identity; id != nil {
		id.plots, id.heard = min(id.plots+1, newcomerPlots), max(id.heard, w.sensor.heard)
	}
	t.lastPlot, t.claimed = w.keyOf(w.pairs[v.best].Plot), f.pair == v.best
	if !t.claimed {
		return 0, Fit{}
	}
	if f.report.Label != "" {
		t.label = f.report.Label
	}
	return Accepted, w.fits[v.best]
}

// noteLook updates what the sensor knows of track i, and tallies it.
func (a *Area) noteLook(w *workspace, i int) {
	v, l := &w.views[i], &w.sensor.looks[i]
	a.tallyLook(w, i)
	unseen := v.visible * (1 - v.detection) / (1 - v.visible*v.detection)
	*l = look{time: v.lookTime, visible: unseen, made: true, hit: v.hit, everHit: l.everHit || v.hit}
	if v.after > 0 {
		l.visible += (1 - unseen) * min(1, v.taken/v.after)
	}
}

// isLost reports whether radar track i is to be ended.
func (a *Area) isLost(w *workspace, i int) bool {
	t, v := &a.tracks[i], &w.views[i]
	unseen := float64(elapsed(t.measured, v.lookTime))/float64(w.slowest) + 0.5
	switch {
	case unseen > longestCoast:
		return true
	case t.name == "":
		return t.existence < w.sensor.tally.floor() || unseen > longestUnnamed
	case t.existence < min(lostBelow, w.sensor.tally.floor()), t.existence < keptAbove && unseen > longestDoubt:
		return true
	}
	return !v.covered && unseen > longestUncovered && !a.coveredByAny(w.outlines[i].X, w.outlines[i].Y)
}

func (a *Area) coveredByAny(x, y float64) bool {
	for _, s := range a.active {
		if !s.site.known || s.MaxRange == 0 || math.Hypot(x-s.site.x, y-s.site.y) < s.MaxRange*s.site.scale {
			return true
		}
	}
	return false
}

// promote sets the status of a track that lives on, and names it when it has earned that.
func (a *Area) promote(s *sensor, t *track, st *state, fresh bool) {
	if t.name == "" {
		if t.existence < namedAbove || !fresh {
			return
		}
		a.christen(t, a.newName())
	}
	believed := t.identity != nil || t.existence > confirmedAbove && fresh || t.status > Tentative && t.existence > keptAbove
	switch {
	case !believed:
		t.status = Tentative
	case fresh:
		t.status = Confirmed
	default:
		t.status = Coasting
	}
	if !t.established && t.existence > establishedAbove && t.hits >= 3 {
		a.noteSpeed(st)
		if t.established = true; !t.founder && t.identity == nil {
			s.tally.births.events++
		}
	}
}

func (a *Area) christen(t *track, name string) {
	t.name = name
	a.named++
	a.started++
}

// reportsMiss says whether a scan that did not see t gives an update. One that
// could not have seen it does only if no other sensor has since.
func (a *Area) reportsMiss(s *sensor, t *track, v *view) bool {
	if t.identity != nil {
		return v.covered && t.existence > keptAbove
	}
	return v.covered || int(t.sensor) == s.index
}

// isOrphan reports whether t is a radar track that was left behind by a jump of its sensor's clock.
func (a *Area) isOrphan(s *sensor, t *track) bool {
	keeper := a.sensors[t.sensor]
	return t.identity == nil && (keeper == s || !keeper.scanning) && abs(elapsed(t.time, s.start)) > s.horizon()
}

// end ends track i outside the update of a scan, with a last update at this time.
func (a *Area) end(i int, time int64, out Sink) {
	t := &a.tracks[i]
	if t.ended = true; t.name == "" {
		return
	}
	t.status = Deleted
	f, e := new(forecast), &a.workspace().estimate
	a.predict(f, i, time)
	a.foretell(e, f, i, time)
	out.Update(e)
}

// endRadarTracks ends the tracks that only plots could keep up, when the last sensor stops.
func (a *Area) endRadarTracks(last *sensor, out Sink) {
	for i := range a.tracks {
		if t := &a.tracks[i]; t.identity == nil {
			a.end(i, max(t.reported, min(last.start, t.reported+last.horizon())), out)
		}
	}
	a.removeEnded()
}
