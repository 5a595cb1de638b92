package tracker

import "time"

// What tells a live sender's wrong clock from a right one, in nanoseconds.
const (
	// clockSlack is how far it may be from the arrival time and still be current.
	clockSlack = int64(5 * time.Minute)
	// maxBacklog is how much older than a device's first fix its stored ones may be.
	maxBacklog = 30 * day
	gpsEra     = 1024 * 7 * day
	day        = int64(24 * time.Hour)
)

// wasMisdated reports whether a track's last fix was dated ahead, given an
// earlier time that arrives now. Otherwise the earlier one is late.
func (l *life) wasMisdated(earlier, now int64) bool {
	if l.time > now+clockSlack {
		return earlier <= now+clockSlack
	}
	// In an old recording that is sent as live, nothing vouches for a lone first fix.
	return l.hits == 1 && l.time < now-clockSlack && earlier < l.time-maxBacklog && !isRolledOver(earlier, now)
}

// isRolledOver reports whether a time is, to within a day, what a receiver whose
// week number has wrapped would give now.
func isRolledOver(t, now int64) bool {
	return t > now-gpsEra-day && t < now-gpsEra+day
}
