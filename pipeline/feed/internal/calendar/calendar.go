// Package calendar turns receivers' times into Unix nanoseconds: it finds the
// day of a time of day, mends the GPS week rollover, and reads the stamps that
// loggers put on lines.
package calendar

import (
	"time"

	"github.com/trackline/trackline/pipeline/feed/internal/format"
)

// Day is the length of a day, in nanoseconds.
const Day = int64(24 * time.Hour)

// NoDate is the warning for a recording that is dated from 1970-01-01.
const NoDate = "the recording has times of day but no date, so it starts on 1970-01-01: give its first day with --date"

const (
	// A time of day is taken to lie at most this far before the last one, and
	// so up to 18 hours after it: long pauses are commoner than long delays.
	maxStepBack = int64(6 * time.Hour)
	// A larger step moves a Clock only once a second time confirms it.
	maxTrustedStep = int64(time.Hour)
	// GPS counts weeks in ten bits.
	gpsEra = 1024 * 7 * Day
)

// A Clock finds the day of each time of day in a stream, from the times before it.
type Clock struct {
	last    int64
	doubted int64 // the last time, if it was too far from last to be trusted
	doubt   bool
	started bool
	heard   time.Time // on a live feed, when the last time of day came
}

// Set tells c the whole time.
func (c *Clock) Set(t int64) { c.last, c.started, c.doubt = t, true, false }

// Last returns the time that c has reached, or [format.NoTime].
func (c *Clock) Last() int64 {
	if !c.started {
		return format.NoTime
	}
	return c.last
}

// At returns the time that is ofDay nanoseconds after a UTC midnight. The first
// is on o.Date, else near the clock of a live feed, else on 1970-01-01.
func (c *Clock) At(ofDay int64, o *format.Options) int64 {
	if o.Now != nil {
		now := o.Now()
		silent := !c.heard.IsZero() && now.Sub(c.heard) > time.Duration(maxStepBack)
		if o.Date.IsZero() && (!c.started || silent) {
			c.Set(Nearest(ofDay, now.UnixNano()))
		}
		c.heard = now
	}
	if !c.started {
		c.Set(ofDay)
		if !o.Date.IsZero() {
			c.Set(o.Date.UnixNano() + ofDay)
		}
	}
	t := after(ofDay, c.last-maxStepBack)
	if near(t, c.last) || c.doubt && near(t, c.doubted) {
		c.Set(t)
	} else {
		c.doubted, c.doubt = t, true
	}
	return t
}

// Nearest returns the time within 12 hours of t that has the given time of day.
func Nearest(ofDay, t int64) int64 { return after(ofDay, t-Day/2) }

// after returns the first time from t on that has the given time of day.
func after(ofDay, t int64) int64 { return t + ((ofDay-t)%Day+Day)%Day }

func near(a, b int64) bool { return max(a-b, b-a) <= maxTrustedStep }

// Midnight returns the start of a UTC day, and whether there is such a day in
// the years 1970 to 2200.
func Midnight(year, month, day int) (int64, bool) {
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	y, m, d := t.Date()
	return t.UnixNano(), y == year && int(m) == month && d == day && year >= 1970 && year <= 2200
}

// Rollover is the reason under which [MendRollover] counts.
const Rollover = "date 1,024 weeks early (GPS week rollover)"

// MendRollover corrects and counts a time on a live feed that is, to within a
// day, one or two times 1,024 weeks ago. Any other time is kept, so an old log
// that is played into a live feed keeps its dates.
func MendRollover(t int64, o *format.Options) int64 {
	if o.Now == nil || t == format.NoTime {
		return t
	}
	now := o.Now().UnixNano()
	for _, shift := range [...]int64{gpsEra, 2 * gpsEra} {
		if then := now - shift; t > then-Day && t < then+Day {
			o.Note("the receiver's dates are 1,024 weeks early (GPS week rollover), and are corrected")
			o.Mend(Rollover)
			return t + shift
		}
	}
	return t
}

// Arrival is the time of a record that has none of its own: now on a live feed,
// and otherwise [format.NoTime].
func Arrival(o *format.Options) int64 {
	if o.Now == nil {
		return format.NoTime
	}
	return o.Now().UnixNano()
}
