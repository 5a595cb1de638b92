package nmea

import (
	"math"
	"time"

	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/feed/internal/units"
	"github.com/trackline/trackline/tracker"
)

// SkipNoFix is the reason for which an epoch without a position is left out.
const SkipNoFix = "no GPS fix"

// An epoch gathers the sentences that describe one fix.
type epoch struct {
	report
	line   int   // of its position
	logged int64 // a logger's time for it, or format.NoTime
	closed bool  // it has been passed on; more of its sentences change nothing
}

// includes reports whether the position sentence r belongs to e.
func (e *epoch) includes(r *report) bool {
	repeat := e.kinds&r.kinds != 0
	switch {
	case e.kinds == 0:
		return false
	case e.ofDay == format.NoTime && r.ofDay != format.NoTime:
		return !repeat && e.fixed && !e.closed
	case r.ofDay == format.NoTime:
		return !repeat
	case e.wholeSeconds != r.wholeSeconds && !repeat:
		return e.ofDay/int64(time.Second) == r.ofDay/int64(time.Second)
	}
	return e.ofDay == r.ofDay
}

// merge adds r to e. The position with the most decimals wins, and GGA on a tie.
func (e *epoch) merge(r *report, line int) {
	if r.fixed && (!e.fixed || r.decimals > e.decimals || r.decimals == e.decimals && r.kinds&^e.kinds == gga) {
		e.fixed, e.lat, e.lon, e.decimals, e.line = true, r.lat, r.lon, r.decimals, line
	}
	if r.ofDay != format.NoTime && (e.ofDay == format.NoTime || e.wholeSeconds) {
		e.ofDay, e.wholeSeconds = r.ofDay, r.wholeSeconds
	}
	if r.midnight != format.NoTime {
		e.midnight = r.midnight
	}
	if r.kinds == rmc { // it has a time, so it surely belongs here; a VTG may not
		e.knots, e.course = r.knots.or(e.knots), r.course.or(e.course)
	}
	e.knots, e.course = e.knots.or(r.knots), e.course.or(r.course)
	e.altitude, e.stated, e.estimated = e.altitude.or(r.altitude), e.stated.or(r.stated), e.estimated.or(r.estimated)
	e.kinds |= r.kinds
}

// measurement returns the fix of e, without its time.
func (e *epoch) measurement() tracker.Measurement {
	m := tracker.Measurement{Frame: tracker.Geodetic, Position: [3]float64{e.lat, e.lon}}
	if e.altitude.ok {
		m.Position[2] = e.altitude.value
		m.Has |= tracker.HasVertical
	}
	if e.knots.ok && e.knots.value >= 0 {
		m.Speed = e.knots.value * units.Knot
		m.Has |= tracker.HasSpeed
	}
	if e.course.ok && e.course.value >= 0 && e.course.value <= 360 {
		m.Course = math.Mod(e.course.value, 360)
		m.Has |= tracker.HasCourse
	}
	if sigma := e.stated.or(e.estimated); sigma.ok {
		// No fix is better than the digits that it is written with.
		rounding := units.NauticalMile * math.Pow10(-e.decimals) / math.Sqrt(12)
		m.Sigma = max(sigma.value, rounding)
		m.Has |= tracker.HasSigma
	}
	return m
}

// gather adds a GPS sentence to its epoch, and closes the epoch before it.
func (d *decoder) gather(r *report, logged int64) {
	e := &d.epoch
	switch r.kinds {
	case vtg:
		if e.kinds != 0 {
			e.merge(r, 0)
		}
	case gst, zda:
		// These have no position, and some receivers send them out of step with
		// those that do, so they neither open nor close an epoch.
		if r.kinds == zda && r.ofDay != format.NoTime && r.midnight != format.NoTime {
			d.lastDate = *r
		}
		if r.kinds == gst {
			d.gst = *r
		}
		if e.kinds != 0 && e.ofDay == r.ofDay {
			e.merge(r, 0)
		}
	default:
		if !e.includes(r) {
			d.closeEpoch()
			d.usual |= e.kinds
			d.openEpoch(r, logged)
		}
		e.merge(r, d.lines.Number())
		if e.closed && r.midnight != format.NoTime && r.ofDay != format.NoTime {
			d.lastDate = *r
		}
	}
	// A live receiver has finished when it has said all that it ever says.
	if d.o.Now != nil && !d.holding && d.usual != 0 && e.kinds&d.usual == d.usual {
		d.closeEpoch()
	}
}

func (d *decoder) openEpoch(r *report, logged int64) {
	d.epoch = epoch{report: report{ofDay: format.NoTime, midnight: format.NoTime}, logged: logged}
	if d.gst.kinds != 0 && d.gst.ofDay == r.ofDay {
		d.epoch.merge(&d.gst, 0)
	}
	if d.o.Now != nil && !d.holding {
		d.since = d.o.Now()
	}
}

// closeEpoch queues the fix of the open epoch, if there is one.
func (d *decoder) closeEpoch() {
	e := &d.epoch
	if e.kinds == 0 || e.closed {
		return
	}
	e.closed = true
	if !e.fixed {
		d.lastDate = report{} // without a fix its date may be the factory's
		d.o.Skip(SkipNoFix)
		return
	}
	m := e.measurement()
	m.Time = d.epochTime()
	d.queue = append(d.queue, queued{m: m, line: e.line, undated: d.holding && e.ofDay != format.NoTime})
}
