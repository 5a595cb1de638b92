package nmea

import (
	"fmt"
	"time"

	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
)

const (
	// maxHeld is how many measurements wait for the stream's first date.
	maxHeld = 4096
	// minWitnesses is how many damaged RMC sentences in a row must agree on a
	// date before it is believed.
	minWitnesses = 3
)

// dates is what a decoder knows of the day. Only RMC and ZDA have a date, and
// fixes may come before the first of them. These are held, on the clock's
// assumed day, and moved once the true one is known.
type dates struct {
	clock   calendar.Clock
	dated   bool // the stream has stated its date
	holding bool
	gaveUp  bool // fixes have been passed on with the assumed day

	witnesses    int
	witnessShift int64 // what they would add to the clock
	witnessed    int64 // the time by the first of them
}

// epochTime returns the time of the open epoch.
func (d *decoder) epochTime() int64 {
	e := &d.epoch
	if e.ofDay == format.NoTime {
		if e.logged != format.NoTime {
			return e.logged
		}
		return calendar.Arrival(&d.o)
	}
	switch {
	case e.midnight != format.NoTime:
		d.setDate(e.ofDay, e.midnight+e.ofDay)
	case d.lastDate.kinds != 0:
		d.setDate(e.ofDay, calendar.Nearest(e.ofDay, d.lastDate.midnight+d.lastDate.ofDay))
	case e.logged != format.NoTime && !d.dated && d.o.Date.IsZero():
		d.clock.Set(calendar.Nearest(e.ofDay, e.logged))
	default:
		d.holding = !d.dated && !d.gaveUp
	}
	d.lastDate = report{}
	return calendar.MendRollover(d.clock.At(e.ofDay, &d.o), &d.o)
}

// setDate takes the stream's word that the time of day ofDay is the time t.
func (d *decoder) setDate(ofDay, t int64) {
	switch {
	case d.holding:
		d.release(t - d.clock.At(ofDay, &d.o))
	case d.gaveUp && !d.dated && d.clock.At(ofDay, &d.o) != t:
		d.o.Note(fmt.Sprintf("the first date, %s, comes at line %d, too late for the fixes before it", day(t), d.epoch.line))
	}
	d.dated = true
	d.clock.Set(t)
}

// release lets the held measurements go, shift nanoseconds later.
func (d *decoder) release(shift int64) {
	for i := d.head; i < len(d.queue); i++ {
		if q := &d.queue[i]; q.undated {
			q.m.Time = calendar.MendRollover(q.m.Time+shift, &d.o)
		}
	}
	d.holding = false
}

// witness notes the date of an RMC sentence that failed its checksum. Some
// converters get every such checksum wrong, and chance damage does not repeat
// one date in sentences whose times match the sound ones beside them.
func (d *decoder) witness(r *report) {
	e := &d.epoch
	if d.dated || r.midnight == format.NoTime || r.ofDay == format.NoTime || e.ofDay == format.NoTime ||
		max(r.ofDay-e.ofDay, e.ofDay-r.ofDay) > int64(time.Minute) || d.witnesses >= minWitnesses {
		return
	}
	clock, t := d.clock, r.midnight+r.ofDay
	if shift := t - clock.At(r.ofDay, &d.o); d.witnesses == 0 || shift != d.witnessShift {
		d.witnesses, d.witnessShift, d.witnessed = 0, shift, t
	}
	d.witnesses++
}

// giveUpDate stops waiting for a sound sentence with a date.
func (d *decoder) giveUpDate() {
	if !d.holding {
		return
	}
	var shift int64
	switch {
	case !d.o.Date.IsZero():
	case d.witnesses >= minWitnesses:
		shift = d.witnessShift
		d.clock.Set(d.clock.Last() + shift)
		d.o.Note(fmt.Sprintf("the date, %s, is from RMC sentences that agree but fail their checksums; --date overrides it", day(d.witnessed)))
	case d.o.Now == nil:
		d.o.Note(calendar.NoDate)
	}
	d.release(shift)
	d.gaveUp = true
}

func day(t int64) string { return time.Unix(0, t).UTC().Format(time.DateOnly) }
