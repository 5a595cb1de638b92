package radar

// A sensor whose period is not yet found is made to guess after this long: in a
// recording from its first plot, and live from its last.
const (
	recordedPatience = 120e9
	livePatience     = 15e9
)

// deadline returns the arrival time at which s next has something to do unasked.
func (a *Area) deadline(s *sensor) int64 {
	switch {
	case !s.scanning:
		return never
	case s.period == 0 && a.live:
		return s.heard + livePatience
	case s.period == 0:
		return s.start + recordedPatience
	case !a.live:
		return s.closingTime()
	case s.open:
		return s.heard + s.period
	}
	return s.heard + int64(s.empties+2)*s.period
}

func (a *Area) firstDeadline() int64 {
	first := a.sweepAt
	for _, s := range a.active {
		first = min(first, a.deadline(s))
	}
	return first
}

// Due returns the arrival time at which [Area.Advance] next has work, if ever.
func (a *Area) Due() (int64, bool) {
	first := a.firstDeadline()
	return first, first != never
}

// Advance moves the area's clock to now. What falls due is done in order of its
// deadline, so the result does not depend on how often the clock is moved.
func (a *Area) Advance(now int64, out Sink) {
	for now >= a.dueAt {
		if a.dueAt = a.firstDeadline(); now < a.dueAt || a.dueAt == never {
			return
		}
		if a.dueAt == a.sweepAt {
			a.sweepIdentified(out)
			continue
		}
		for _, s := range a.active {
			if a.deadline(s) == a.dueAt {
				a.step(s, out)
				break
			}
		}
	}
}

// End closes the open scans, oldest first, at the end of input.
func (a *Area) End(now int64, out Sink) {
	a.Advance(now, out)
	for {
		var oldest *sensor
		for _, s := range a.active {
			if (s.open || s.period == 0) && (oldest == nil || s.start < oldest.start) {
				oldest = s
			}
		}
		if oldest == nil {
			break
		}
		a.step(oldest, out)
	}
	a.dueAt, a.work = a.firstDeadline(), nil
}

// Settled returns a time, at most now, before which a recording's area will give
// no more updates.
func (a *Area) Settled(now int64) int64 {
	now = min(now, a.sweepAt)
	for _, s := range a.active {
		now = min(now, s.start-s.period) // a miss is dated when the beam passed, up to a turn ago
	}
	return now
}
