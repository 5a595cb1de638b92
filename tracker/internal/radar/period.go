package radar

import (
	"math"
	"math/bits"
	"slices"
)

// boundPeriod keeps multiples of a period finite, and its fractions above zero.
func boundPeriod(period int64) int64 { return max(100e3, min(period, 86_400e9)) }

// awaitPeriod holds a plot of a sensor whose period is not known, and tries to
// find the period each time that the number of distinct times has grown by about half.
func (a *Area) awaitPeriod(s *sensor, r *Report, out Sink) {
	isNew := len(s.plots) == 0 || r.Time > s.newest
	s.keep(r)
	if isNew {
		s.newest = r.Time
		s.times++
	}
	full := len(s.plots) > a.settings.MaxPlots
	if full || s.Period != 0 || isNew && s.times>>bits.TrailingZeros(uint(s.times)) <= 3 {
		a.settlePeriod(s, full, out)
	}
}

// settlePeriod tracks the held plots if their period can be found, or must be.
func (a *Area) settlePeriod(s *sensor, force bool, out Sink) {
	period, staring := s.Period, false
	if period == 0 {
		period, staring = a.findPeriod(s, force)
	}
	if period == 0 {
		return
	}
	held := s.plots
	s.plots, s.period, s.staring = nil, boundPeriod(period), staring
	s.gaps = [...]int64{s.period, s.period, s.period, s.period, s.period}
	s.open, s.newest = true, s.start
	for i := range held {
		a.place(s, s.heard, &held[i], out)
	}
}

// findPeriod returns zero if the held plots do not yet show their period.
func (a *Area) findPeriod(s *sensor, force bool) (period int64, staring bool) {
	gaps, together := timeGaps(s.plots)
	if len(gaps) == 0 {
		if force {
			return livePatience, true
		}
		return 0, false
	}
	gap, _ := typical(gaps)
	if together {
		return int64(gap), true
	}
	span := float64(elapsed(s.start, s.newest))
	// Read the wrong way round, each small step of the beam looks like most of a quick turn.
	longest := 0.0
	for _, direction := range []float64{1, -1} {
		if turn, agreed := typical(turnTimes(s.plots, direction)); agreed {
			longest = max(longest, turn)
		}
	}
	if longest > 0 {
		if span < 1.5*longest && !force {
			return 0, false
		}
		return int64(longest), false
	}
	if revisit, agreed := typical(a.revisitTimes(s)); agreed && span >= 3*revisit {
		return int64(revisit), revisit < 1.25*gap
	}
	if force {
		return int64(gap), true
	}
	return 0, false
}

// typical returns the lower median of some times, and whether there are several
// and most of them lie near it.
func typical(times []float64) (median float64, agreed bool) {
	if len(times) == 0 {
		return 0, false
	}
	slices.Sort(times)
	median = times[(len(times)-1)/2]
	near := 0
	for _, t := range times {
		if math.Abs(t-median) <= median/20 {
			near++
		}
	}
	return median, near >= 4 && 5*near >= 3*len(times)
}

// timeGaps returns the steps from each time to the next, and whether plots
// often share a time with one that a rotating beam could not have seen at once.
func timeGaps(plots []Report) (gaps []float64, together bool) {
	first, shared := &plots[0], 0
	for i := range plots[1:] {
		switch p := &plots[i+1]; {
		case p.Time > first.Time:
			gaps, first = append(gaps, float64(elapsed(first.Time, p.Time))), p
		case p.Time < first.Time:
		case p.Polar && math.Abs(wrap(p.Position[1]-first.Position[1])) > 45, !p.Polar && p.Position != first.Position:
			shared++
		}
	}
	return gaps, 4*shared >= len(plots)
}

// periodSamples is about how many plots the searches below start from.
const periodSamples = 64

// turnTimes returns the periods implied by the time that the beam took from one
// plot to the next at another azimuth, if it turns in this direction.
func turnTimes(plots []Report, direction float64) (times []float64) {
	for i := 0; i < len(plots) && plots[i].Polar; i += 1 + len(plots)/periodSamples {
		for j := i + 1; j < len(plots); j++ {
			if step := wrap(direction * (plots[j].Position[1] - plots[i].Position[1])); math.Abs(step) > 20 {
				times = append(times, float64(elapsed(plots[i].Time, plots[j].Time))*360/math.Mod(step+360, 360))
				break
			}
		}
	}
	return slices.DeleteFunc(times, func(t float64) bool { return t <= 0 })
}

// revisitTimes returns the times from plots to the next that could be of the same target.
func (a *Area) revisitTimes(s *sensor) (times []float64) {
	places := make([]plot, len(s.plots))
	for i := range places {
		places[i], _ = a.locate(s, &s.plots[i], viewpoint{})
	}
	for i := 0; i < len(places); i += 1 + len(places)/periodSamples {
		p := &places[i]
		for j := i + 1; j < len(places); j++ {
			dt := seconds(p.time, places[j].time)
			if dt > 0 && math.Hypot(places[j].X-p.X, places[j].Y-p.Y) < a.settings.TopSpeed*dt+4*math.Sqrt(p.XX+p.YY) {
				times = append(times, dt*1e9)
				break
			}
		}
	}
	return times
}

// noteGap keeps the period of a staring sensor at the median of its last gaps.
func (s *schedule) noteGap(gap int64) {
	if s.staring {
		copy(s.gaps[:], s.gaps[1:])
		s.gaps[len(s.gaps)-1] = gap
		sorted := s.gaps
		slices.Sort(sorted[:])
		s.period = boundPeriod(sorted[len(sorted)/2])
	}
}

// wrap returns an angle in degrees as one from -180 to 180.
func wrap(degrees float64) float64 { return math.Remainder(degrees, 360) }
