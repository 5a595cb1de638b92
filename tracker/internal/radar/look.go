package radar

import (
	"math"

	"github.com/trackline/trackline/gating"
	"github.com/trackline/trackline/tracker/internal/radar/kernel"
)

// A look is what one sensor last made of one track.
type look struct {
	time int64 // when the beam met it
	// visible is the probability that the sensor can see the target at all just
	// now. Misses come in runs, from fading and shadows, and a run says more about
	// this than about whether the target is still there.
	visible float64
	made    bool // the other fields are set
	hit     bool
	everHit bool
}

// reappearance is the chance, each scan, that a hidden target comes back into view.
const reappearance = 0.25

// A role is the part that a track has in a scan.
type role uint8

const (
	absent   role = iota // the scan has nothing to do with it
	optional             // the beam may not have reached it: it can take a plot, but cannot be missed
	due                  // the beam has passed it
)

// A view is one track in one scan.
type view struct {
	role     role
	covered  bool // it is within the sensor's range
	hit      bool // if it is real, it probably took a plot
	shadowed bool // another target is too near to be told from it
	merged   bool // into another track

	lookTime, stateTime int64 // when the beam met it, and the time of its prediction
	existence           float64
	visible, detection  float64 // detection is the chance of a plot if the target is visible
	crossVar            float64 // as for plot.load

	from, to int32 // its pairs
	best     int32 // the one that it stands by, or none
	taken    float64
	after    float64 // its existence after the scan
}

// lookAtTracks predicts each track to when the beam met it, and outlines where its plot may be.
func (a *Area) lookAtTracks(w *workspace) {
	n := len(a.tracks)
	w.views, w.outlines = sized(w.views, n), sized(w.outlines, n)
	w.predicted, w.summaries = withTiles(w.predicted[:0], tilesFor(n)), withTiles(w.summaries[:0], tilesFor(n))
	for k := range w.predicted {
		first, end := k*lanes, min(n, (k+1)*lanes)
		for i := first; i < end; i++ {
			w.views[i] = a.viewOf(w, i)
			w.step[0].Dt[i-first] = seconds(a.tracks[i].time, w.views[i].stateTime)
		}
		kernel.Predict(w.predicted[k:k+1], a.mixtures[k:], w.step[:], &a.model)
		kernel.Summarise(w.summaries[k:k+1], w.predicted[k:])
		for i := first; i < end; i++ {
			w.outlines[i] = a.outline(w, i)
		}
	}
}

func (a *Area) viewOf(w *workspace, i int) view {
	s, t := w.sensor, &a.tracks[i]
	l := &s.looks[i]
	v := view{stateTime: t.time, existence: t.existence, best: none}
	if !w.reaches(t) || t.identity != nil && t.existence < dormantBelow {
		return v
	}
	if !l.made || abs(elapsed(l.time, s.start)) > s.horizon() {
		// Where the beam is, is not known, so it gets a whole turn to find the track.
		*l = look{made: true, time: s.start - s.period/2, visible: 0.5}
	}
	if v.role, v.lookTime = w.timing(l); v.role == absent {
		return v
	}
	v.stateTime = max(t.time, v.lookTime)
	v.existence *= 1 - a.mortality[t.age()].value(priorMortality)*min(1, float64(v.stateTime-t.time)/float64(w.slowest))
	v.visible = l.visible + (1-l.visible)*reappearance
	if t.name != "" {
		v.visible -= l.visible * s.tally.fades[t.age()].value(priorFading[t.age()])
	}
	return v
}

// reaches reports whether the scan is near enough in time to bear on t. A sensor
// whose clock is wrong thus keeps to tracks of its own, and drags no other through time.
func (w *scan) reaches(t *track) bool {
	ahead := elapsed(t.time, w.sensor.start)
	if int(t.sensor) == w.sensor.index {
		return abs(ahead) <= w.sensor.horizon()
	}
	// A scan may well be behind: it waits to close, and at first for its period to be found.
	return ahead <= 3*w.slowest+2e9 && ahead >= -8*w.slowest-10e9
}

// timing returns the role of a track that the sensor last met at l, and when it met it this time.
func (w *scan) timing(l *look) (role, int64) {
	s := w.sensor
	expected := l.time + s.period
	if behind := s.start - s.period - expected; behind > 0 {
		expected += (behind/s.period + 1) * s.period
	}
	switch {
	case l.hit && s.tooSoon(l.time, w.last):
		return absent, 0
	case w.whole, w.first == w.last && abs(expected-w.first) < s.period/4:
		return due, w.first
	case expected <= s.start+s.period/4:
		return due, expected
	}
	return optional, min(expected, w.last)
}

// tooSoon reports whether a target seen at one time cannot be seen again at another.
func (s *schedule) tooSoon(seen, again int64) bool {
	if s.staring {
		return again == seen
	}
	return again-seen < s.period/2
}

// outline returns an ellipse that holds every plot that could pass the track's
// gate, and finishes its view.
func (a *Area) outline(w *workspace, i int) gating.Ellipse {
	v, t, s := &w.views[i], &a.tracks[i], w.sensor
	if v.role == absent {
		return gating.Ellipse{X: math.NaN()}
	}
	sum, lane := &w.summaries[i/lanes], i%lanes
	st := stateOf(sum, lane)
	reach := symmetric(sum.Reach[0][lane], sum.Reach[1][lane], sum.Reach[2][lane])
	v.crossVar = square(s.Polar.Azimuth*radian) * (st.vx*st.vx + st.vy*st.vy + st.vv.trace())

	// The plots are spread over half on either side of lag from the prediction.
	half := float64(w.last-w.first) / 2e9
	lag := seconds(v.stateTime, w.first) + half
	if far := math.Abs(lag) + half; far > 0 {
		reach = reach.plus(1, reach).plus(2*far*far, st.vv).plus(square(far*far/2)*a.model.Onset, identity).
			plus(4*half*half/a.searchGate(), symmetric(st.vx*st.vx, st.vx*st.vy, st.vy*st.vy))
	}
	x, y := st.x+st.vx*lag, st.y+st.vy*lag
	cover := 1.0
	if s.site.known {
		x, y, reach, cover = a.fromSite(w, t, x, y, reach)
	}
	if v.covered = cover > 0.5; !s.refused && !math.IsNaN(cover) { // an unsound track is about to be ended
		v.detection = s.Detection * a.settings.GateProbability * cover
	}
	return gating.Ellipse{X: x, Y: y, XX: reach[0], XY: reach[1], YY: reach[3]}
}

// fromSite returns where a track at (x, y) will appear among the plots, with what
// reach, and the probability that it is within range.
func (a *Area) fromSite(w *workspace, t *track, x, y float64, reach matrix) (_, _ float64, _ matrix, cover float64) {
	s := w.sensor
	dt := seconds(s.site.time, w.first)
	dx, dy := x-s.site.x-s.site.vx*dt, y-s.site.y-s.site.vy*dt
	ground := math.Sqrt(dx*dx + dy*dy + leastVariance)
	slant := ground
	if t.height.known {
		rise := t.height.z - s.site.z
		if a.plane.geodetic { // the arc is longer up there
			slant *= math.Sqrt(max(0, 1+(t.height.z+s.site.z)/planeRadius))
		}
		slant = math.Sqrt(slant*slant + square(rise*s.site.scale))
	}
	if cover = 1; s.MaxRange > 0 {
		deviation := math.Sqrt(reach.along(dx, dy))/ground + leastVariance
		cover = clamp(0.5+(s.MaxRange*s.site.scale-slant)/(2*deviation), 0, 1)
	}
	if len(w.fates) == 0 || !w.fates[0].report.Polar {
		return x, y, reach, cover
	}
	if !w.fates[0].report.HasVertical && t.height.known { // the plots stand at their slant range
		x, y = x+dx*(slant/ground-1), y+dy*(slant/ground-1)
		reach = reach.plus((square(slant/ground)-1)*reach.trace(), identity)
	}
	if t.identity != nil {
		reach = reach.plus(s.bias.variance[0]+s.bias.variance[1]*square(ground*radian), identity)
	}
	return x, y, reach, cover
}

// searchGate is the threshold of the search for pairs. Even with the gate off
// it is finite, as a plot farther off than this has no weight to speak of.
func (a *Area) searchGate() float64 { return min(a.gates[3], 60) }
