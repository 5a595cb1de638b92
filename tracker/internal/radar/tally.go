package radar

import "math"

// A rate is events for each unit of exposure, learned by counting.
type rate struct{ events, exposure float64 }

// Until they have been counted, an established target is taken to end, and to
// fade from a sensor's view at each age, this often each scan.
const priorMortality = 0.01

var priorFading = [ages]float64{young: 0.03, mature: 0.001}

// value returns the rate. The prior weighs less than one event, so that the first is felt.
func (r *rate) value(prior float64) float64 {
	const priorEvents = 0.3
	return min((r.events+priorEvents)/(r.exposure+priorEvents/prior), 0.25)
}

func (r *rate) forget(keep float64) { r.events, r.exposure = r.events*keep, r.exposure*keep }

// tally is what a sensor has learned of its surroundings.
type tally struct {
	age     float64 // scans since it began
	backlog float64 // targets that were there when it began, and may still have no track
	chance  float64 // that a plot which no track explains is a new target

	births      rate       // tracks established, each scan
	unexplained rate       // plots that no track explains, each scan
	fades       [ages]rate // for each scan of a visible target
	doppler     rate       // the size of the range rate, for each unexplained plot that has one
	revisits    rate       // nanoseconds from a target's plot to its next, since the last scan
}

const (
	// foundingScans is how long a sensor takes to find the targets that were there before it.
	foundingScans = 3
	// memoryScans is how long it remembers what it counts.
	memoryScans = 300
	// mortalityScans is how long an area remembers deaths, which come in waves as traffic does.
	mortalityScans = 12
	// leastBacklog is how many targets a sensor expects to find when it begins, however thick the clutter.
	leastBacklog = 3
	// mostChance keeps one plot from confirming a track, which would have no velocity.
	mostChance = 0.4
)

// floor is the existence below which a candidate is dropped: well below that of a new one.
func (t *tally) floor() float64 { return clamp(t.chance/10, 1e-9, 1e-3) }

// newTargets returns how many targets with no track are expected in a scan with this much clutter.
func (w *scan) newTargets(clutter float64) float64 {
	const priorScans = 20
	t := &w.sensor.tally
	prior := (0.05 + clutter/5000) * w.anonymous
	backlog := t.backlog * w.anonymous * math.Pow(1-w.sensor.Detection, math.Floor(t.age))
	return (t.births.events+prior*priorScans)/(t.births.exposure+priorScans) + backlog
}

// anonymousShare returns about what share of the area's targets do not identify themselves.
func (a *Area) anonymousShare() float64 {
	if len(a.ids) == 0 {
		return 1
	}
	anonymous := 3.0 // so that a few identified targets say little
	for i := range a.tracks {
		if t := &a.tracks[i]; t.established && t.identity == nil {
			anonymous++
		}
	}
	return anonymous / (anonymous + float64(len(a.ids)))
}

// learn tallies a scan, and returns the chance that an unexplained plot of it is a new target.
func (a *Area) learn(w *workspace) float64 {
	s, t := w.sensor, &w.sensor.tally
	if s.refused {
		return 0
	}
	scans := 1.0
	if !w.whole && t.age > 0 {
		scans = clamp(float64(elapsed(s.clutter.last, s.start))/float64(s.period), 0.5, 1.5)
	} else if !w.whole {
		scans = 0.5
	}
	unexplained := 0.0
	for j := range w.fates {
		free := 1 - w.fates[j].taken
		if unexplained += free; w.plots[j].rateVar > 0 {
			t.doppler.events += free * min(math.Abs(w.plots[j].rate), a.settings.TopSpeed)
			t.doppler.exposure += free
		}
	}
	now, stated := unexplained/scans, s.statedClutter()
	if t.age == 0 {
		// What exceeds the clutter by more than chance is targets.
		if t.backlog = leastBacklog + now/50; stated > 0 {
			t.backlog = max(leastBacklog, now-stated-math.Sqrt(stated))
		}
	}
	if stated == 0 {
		stated = now
	}
	targets := w.newTargets(stated)
	if t.age >= foundingScans {
		t.unexplained.events += unexplained
		t.unexplained.exposure += scans
		t.births.exposure += scans
	}
	clutter := (t.unexplained.events + stated) / (t.unexplained.exposure + 1)
	t.chance = min(targets/(clutter+targets), mostChance)
	t.age += scans

	a.forget(w, scans)
	s.clutter.add(w, scans)
	if r := t.revisits; r.exposure > 0 {
		s.period = boundPeriod(s.period + int64((r.events-r.exposure*float64(s.period))/(r.exposure+10)))
		t.revisits = rate{}
	}
	return t.chance
}

// statedClutter returns the false plots in a scan, if the settings tell.
func (s *sensor) statedClutter() float64 {
	return s.ClutterPerScan + s.ClutterDensity*math.Pi*square(s.MaxRange)
}

// forget ages the tallies by some scans.
func (a *Area) forget(w *workspace, scans float64) {
	t := &w.sensor.tally
	for _, r := range [...]*rate{&t.births, &t.unexplained, &t.doppler, &t.fades[young], &t.fades[mature]} {
		r.forget(1 - scans/memoryScans)
	}
	for age := range a.mortality {
		a.mortality[age].forget(1 - scans/mortalityScans*float64(w.sensor.period)/float64(w.slowest))
	}
}

// tallyLook counts what the scan shows of the death, fading and revisits of track i.
func (a *Area) tallyLook(w *workspace, i int) {
	s, t, v := w.sensor, &a.tracks[i], &w.views[i]
	l := &s.looks[i]
	if deaths := &a.mortality[t.age()]; t.established && t.identity == nil && v.detection > 0 {
		switch was, is := t.existence < deadBelow, v.after < deadBelow; {
		case is && !was:
			deaths.events++
		case was && !is:
			deaths.events = max(0, deaths.events-1)
		}
		deaths.exposure += v.existence * min(1, float64(v.stateTime-t.time)/float64(w.slowest))
	}
	if fades := &s.tally.fades[t.age()]; l.everHit && t.name != "" && v.detection > 0 && !v.shadowed {
		fades.exposure += v.existence * l.visible
		fades.events += v.taken * (1 - l.visible) * reappearance / v.visible
	}
	if revisit := v.lookTime - l.time; v.hit && l.hit && t.established && s.Period == 0 && !s.staring && revisit < s.period*3/2 {
		s.tally.revisits.events += float64(revisit)
		s.tally.revisits.exposure++
	}
}

// crowding returns how much commoner p's range rate is among unexplained plots
// than it would be if they had any alike. Most clutter hardly moves.
func (t *tally) crowding(p *plot, topSpeed float64) float64 {
	if p.rateVar == 0 {
		return 1
	}
	const anyRate = 0.05 // the share of them that is taken to have any
	spread := (t.doppler.events+topSpeed)/(t.doppler.exposure+1) + math.Sqrt(p.rateVar)
	return anyRate + (1-anyRate)*topSpeed/spread*math.Exp(-math.Abs(p.rate)/spread)
}
