package radar

import (
	"fmt"
	"slices"
	"strings"
)

// schedule gathers a sensor's plots into scans.
//
// A scan here is the plots of half a period from the first. That is the whole
// of a scan whose plots share one time, however much those times jitter, and half
// a turn of a rotating antenna, so that it never holds one target twice. Each
// track remembers when the beam last met it (see look), and so gets one update
// for each turn, whichever way the antenna goes round and wherever north is.
type schedule struct {
	scanning bool
	period   int64 // zero while it is being found
	staring  bool  // it was found that each new time is a new scan
	gaps     [5]int64

	plots   []Report // of the open scan, or all of them while the period is being found
	times   int32    // how many times they have, while the period is being found
	open    bool
	refused bool  // the open scan is past the limit
	start   int64 // of the open scan, or else of the last, even if that was empty
	newest  int64 // the latest time of any plot
	heard   int64 // when the last plot arrived
	empties int32 // scans with no plots since then

	straying bool // the plots since the time strayed have all been far from the sensor's time
	strayed  int64
}

const (
	maxScanning = 256 // sensors of one area at once
	// maxEmpties is how many empty scans a silent sensor makes before it is taken to have stopped.
	maxEmpties = longestCoast + 2
)

func (a *Area) addPlot(s *sensor, arrival int64, r *Report, out Sink) {
	if !s.scanning && len(a.active) == maxScanning {
		out.Refuse(s.name, r, Rejected, fmt.Sprintf("%d sensors are already scanning in its area", maxScanning))
		return
	}
	if a.live && s.scanning && a.isStray(s, arrival, r, out) {
		return
	}
	a.place(s, arrival, r, out)
	a.dueAt = min(a.dueAt, a.deadline(s))
}

// place puts a plot in its scan, after closing those before it.
func (a *Area) place(s *sensor, arrival int64, r *Report, out Sink) {
	if s.scanning && s.period != 0 {
		if s.isLate(r.Time) {
			out.Refuse(s.name, r, Late, "its scan has closed")
			return
		}
		if s.open && s.staring && r.Time != s.start {
			a.step(s, out)
		}
		for s.scanning && r.Time >= s.closingTime() {
			a.step(s, out)
		}
	}
	if !s.scanning {
		a.startScanning(s, r.Time)
	}
	s.heard, s.empties = arrival, 0
	if s.period == 0 {
		a.awaitPeriod(s, r, out)
		return
	}
	if !s.open {
		s.noteGap(elapsed(s.newest, r.Time))
		s.open, s.start = true, r.Time
	}
	s.newest = max(s.newest, r.Time)
	s.keep(r)
	if s.refused = s.refused || len(s.plots) > a.settings.MaxPlots; s.refused {
		reason := fmt.Sprintf("its scan has more than %d plots (limits.plots_per_scan)", a.settings.MaxPlots)
		for i := range s.plots {
			out.Refuse(s.name, &s.plots[i], Rejected, reason)
		}
		s.plots = s.plots[:0]
	}
}

func (s *schedule) keep(r *Report) {
	s.plots = append(s.plots, *r)
	s.plots[len(s.plots)-1].Label = strings.Clone(r.Label)
}

// isLate allows a rotating antenna's plots to come a little out of order.
func (s *schedule) isLate(t int64) bool {
	switch {
	case !s.open:
		return t <= s.newest
	case s.staring:
		return t < s.start
	}
	return t < s.start-s.period/4
}

// closingTime returns the time of plots at which the open scan is over, or at
// which the next one is known to have been empty.
func (s *schedule) closingTime() int64 {
	if s.open {
		return s.start + s.period/2
	}
	return s.start + s.period + s.period/2
}

// isStray refuses a live plot whose time is far from its sensor's, so that one
// wrong date cannot end every track. A clock that stays there for a whole scan is followed.
func (a *Area) isStray(s *sensor, arrival int64, r *Report, out Sink) bool {
	ahead, horizon := elapsed(s.newest, r.Time), s.horizon()
	if ahead >= -horizon && ahead-elapsed(s.heard, arrival) <= horizon {
		s.straying = false
		return false
	}
	if !s.straying || abs(elapsed(s.strayed, r.Time)) > horizon {
		s.straying, s.strayed = true, r.Time
	}
	switch {
	case elapsed(s.strayed, r.Time) > s.period/2:
		a.flush(s, out)
		a.stopScanning(s, out)
		return false
	case ahead < 0:
		out.Refuse(s.name, r, Late, "its scan has closed")
	default:
		out.Refuse(s.name, r, Rejected, "its time is far ahead of its sensor's last")
	}
	return true
}

// horizon is the distance in time beyond which a sensor has nothing to do with a track or a plot.
func (s *schedule) horizon() int64 { return max(2*maxEmpties*s.period, 600e9) }

func (a *Area) startScanning(s *sensor, now int64) {
	s.schedule = schedule{scanning: true, plots: s.plots, start: now, newest: now}
	if s.Period != 0 {
		s.period = boundPeriod(s.Period)
	}
	s.looks = make([]look, len(a.tracks))
	s.tally.age = 0
	a.active = append(a.active, s)
}

func (a *Area) stopScanning(s *sensor, out Sink) {
	s.schedule, s.looks = schedule{start: s.start}, nil
	a.active = slices.DeleteFunc(a.active, func(o *sensor) bool { return o == s })
	if len(a.active) == 0 {
		a.endRadarTracks(s, out)
	}
}

// flush tracks whatever plots s holds.
func (a *Area) flush(s *sensor, out Sink) {
	if s.period == 0 {
		a.step(s, out)
	}
	if s.open {
		a.step(s, out)
	}
}

// step does what a sensor's deadline is for.
func (a *Area) step(s *sensor, out Sink) {
	switch {
	case s.period == 0:
		a.settlePeriod(s, true, out)
	case s.open:
		a.closeScan(s, out)
		s.open, s.refused, s.plots = false, false, s.plots[:0]
	case s.empties < maxEmpties:
		s.start += s.period
		s.empties++
		a.closeScan(s, out)
	default:
		a.stopScanning(s, out)
	}
}
