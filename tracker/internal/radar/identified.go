package radar

import (
	"math"
	"strings"

	"github.com/trackline/trackline/tracker/geo"
	"github.com/trackline/trackline/tracker/internal/radar/kernel"
)

// identified is the part of a track that comes from its target's own reports.
type identified struct {
	heard int64 // when it was last measured, on the area's clock

	last       int64 // the time of its newest report
	lastSensor int32
	reports    int32 // used since it began, up to a bound
	rejections int32 // in a row
	plots      int32 // taken since it began or woke, up to newcomerPlots

	// surveyed says that it has a fix: a report that is not a radar's.
	surveyed bool
	fix      struct {
		time           int64
		x, y, variance float64
	}
}

// mostRejections is how many reports in a row the gate may keep out. The next moves the track.
const mostRejections = 3

func (a *Area) addIdentified(s *sensor, arrival int64, r *Report, out Sink) {
	i, known := a.ids[r.ID]
	var from viewpoint
	if known {
		if outcome, reason := a.tracks[i].identity.order(s, r, a.settings.Timeout); outcome != 0 {
			out.Refuse(s.name, r, outcome, reason)
			return
		}
		from = a.viewpointOf(&a.tracks[i], r.Time)
	}
	a.moveSite(s, r)
	p, ok := a.locate(s, r, from)
	switch {
	case !ok:
		out.Refuse(s.name, r, Rejected, untrackable)
	case r.Geodetic && !r.Polar && r.Position[0] == 0 && r.Position[1] == 0:
		out.Refuse(s.name, r, Rejected, "latitude 0, longitude 0 is what a receiver with no fix reports")
	case !known && len(a.tracks) >= a.settings.MaxTracks:
		out.Refuse(s.name, r, Rejected, a.tooManyTracks())
	case !known:
		t := track{identity: &identified{heard: arrival}}
		a.christen(&t, strings.Clone(r.ID))
		a.ids[t.name] = a.addTrack(&t)
		a.sweepAt = min(a.sweepAt, arrival+a.settings.Timeout)
		a.dueAt = min(a.dueAt, a.sweepAt)
		a.restart(len(a.tracks)-1, s, r, &p, Accepted, out)
	default:
		a.tracks[i].identity.heard = arrival
		a.follow(i, s, r, &p, out)
	}
}

// order returns why r comes too late for the track, if it does. A track that
// rests on one report, from far in the future, gives way.
func (id *identified) order(s *sensor, r *Report, timeout int64) (Outcome, string) {
	switch gap := elapsed(id.last, r.Time); {
	case gap == 0 && int(id.lastSensor) == s.index:
		return Duplicate, "its track already has this sensor's report for this time"
	case gap < 0 && (gap >= -timeout || id.reports > 1):
		return Late, "its track has a later report"
	}
	return 0, ""
}

// follow updates track i with its target's own report.
func (a *Area) follow(i int, s *sensor, r *Report, p *plot, out Sink) {
	w, t, lane := a.workspace(), &a.tracks[i], i%lanes
	if abs(elapsed(t.measured, r.Time)) > a.settings.Timeout {
		a.restart(i, s, r, p, Reset, out)
		return
	}
	a.predict(&w.forecast, i, r.Time)
	st := stateOf(&w.summary[0], lane)
	t.time = max(t.time, r.Time)
	p.load(&w.plotTile[0], lane, t.time, square(s.Polar.Azimuth*radian)*(st.vx*st.vx+st.vy*st.vy+st.vv.trace()))
	kernel.Score(w.fitTile[:], w.mixture[:], w.plotTile[:], &a.model)
	fit, least, _ := p.fit(&w.fitTile[0], lane, &t.height, a.settings.climbNoise())

	id, passed := t.identity, least <= a.gates[fit.Dimension]
	switch {
	case passed && a.absorbOne(i):
		t.height.update(p, a.settings)
		if r.Polar {
			var sums biasSums
			a.compare(&sums, s, r, t, &st)
			s.fitBias(&sums, out)
		}
		a.accept(i, s, r, p, Accepted, fit, out)
	case passed || math.IsNaN(least) || !st.sound() || id.rejections >= mostRejections:
		a.restart(i, s, r, p, Reset, out)
	default:
		a.mixtures[i/lanes].Copy(lane, &w.mixture[0], lane)
		id.last, id.lastSensor, id.rejections = r.Time, int32(s.index), id.rejections+1
		t.status, t.sensor, fit.Information = Coasting, int32(s.index), 0
		out.Refuse(s.name, r, Rejected, "outside the gate")
		a.report(i, r.Time, Refused, fit, out)
	}
}

// absorbOne sets track i to its prediction in the workspace, updated with its
// plot there, and reports whether the result is sound.
func (a *Area) absorbOne(i int) bool {
	w, lane := a.work, i%lanes
	sum := &w.sumTile[0]
	*sum = w.mixture[0]
	sum.Weight, w.plotTile[0].Share = [len(sum.Weight)][lanes]float64{}, [lanes]float64{}
	w.plotTile[0].Share[lane] = 1
	kernel.Absorb(w.sumTile[:], w.mixture[:], w.plotTile[:], &a.model)
	a.mixtures[i/lanes].Copy(lane, sum, lane)
	kernel.Summarise(w.summary[:], w.sumTile[:])
	st := stateOf(&w.summary[0], lane)
	return st.sound()
}

// restart moves track i to a report and forgets its past.
func (a *Area) restart(i int, s *sensor, r *Report, p *plot, verdict Verdict, out Sink) {
	_, first := a.firstStates(p)
	if r.HasSpeed && r.HasCourse && r.Speed >= 0 && r.Speed <= a.settings.TopSpeed && r.Course >= 0 && r.Course < 360 && !r.Polar {
		steps := identity
		if r.Geodetic {
			at := geo.NewLocal(r.Position)
			_, _, steps = a.plane.project(&at)
		}
		sin, cos := math.Sincos(r.Course * radian)
		first.vx, first.vy = steps.apply(r.Speed*sin, r.Speed*cos)
		// Wide enough that the next positions can overrule a wrong unit or a stale course.
		spread := square(r.Speed/2 + a.settings.TopSpeed/20)
		first.vv = steps.sandwich(symmetric(spread, 0, spread))
	}
	t := &a.tracks[i]
	reported := t.reported
	a.begin(i, s, p, &first, &first)
	if verdict == Reset && abs(elapsed(reported, r.Time)) <= a.settings.Timeout {
		t.reported = max(t.reported, reported)
	}
	*t.identity = identified{heard: t.identity.heard}
	a.accept(i, s, r, p, verdict, Fit{}, out)
}

// accept records and reports that track i has used r.
func (a *Area) accept(i int, s *sensor, r *Report, p *plot, verdict Verdict, fit Fit, out Sink) {
	t := &a.tracks[i]
	id := t.identity
	if t.existence < dormantBelow {
		id.plots = 0
	}
	id.last, id.lastSensor, id.reports, id.rejections = r.Time, int32(s.index), min(id.reports+1, math.MaxInt16), 0
	if !r.Polar {
		id.surveyed = true
		id.fix.time, id.fix.x, id.fix.y, id.fix.variance = p.time, p.X, p.Y, (p.XX+p.YY)/2
	}
	if s.scanning { // the sensor gives plots too, and this is the target's for this turn
		s.looks[i] = look{time: r.Time, visible: 1, made: true, hit: true, everHit: true}
	}
	if r.Label != "" && r.Label != t.label {
		t.label = strings.Clone(r.Label)
	}
	t.existence, t.status, t.measured, t.sensor = 1, Confirmed, max(t.measured, r.Time), int32(s.index)
	out.Use(s.name, fit)
	a.report(i, r.Time, verdict, fit, out)
}

// sweepIdentified ends the identified tracks whose timeout has run out.
func (a *Area) sweepIdentified(out Sink) {
	now, timeout := a.sweepAt, a.settings.Timeout
	a.sweepAt = never
	for i := range a.tracks {
		switch t := &a.tracks[i]; {
		case t.identity == nil:
		case elapsed(t.identity.heard, now) < timeout:
			// Sweeps are spaced, so that their cost stays in proportion to the input.
			a.sweepAt = min(a.sweepAt, max(t.identity.heard+timeout, now+timeout/64))
		case a.live:
			a.end(i, t.measured+timeout, out)
		default:
			a.end(i, now, out)
		}
	}
	a.removeEnded()
}
