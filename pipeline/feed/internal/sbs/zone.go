package sbs

import (
	"fmt"
	"time"

	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
)

const (
	zoneStep = 15 * time.Minute // every zone is a multiple of this
	maxZone  = 14 * time.Hour
	maxDelay = 2 * time.Minute // from a message's own time to its arrival
)

// A zone turns the receiver's times, which are local and name no zone, into
// UTC. Unless the user names the zone, it finds the offset by comparing them
// with a clock that it can trust: a logger's stamp, or that of a live feed.
type zone struct {
	offset time.Duration
	lead   time.Duration // of the last message's time over the trusted clock
	known  bool
	warned bool
}

// utc returns the time of a message whose own time is own, and which has the
// text before in front of it.
func (z *zone) utc(own int64, before []byte, o *format.Options) int64 {
	stamp, stamped := calendar.FindStamp(before)
	trusted := calendar.Arrival(o)
	if stamped && (stamp.Zoned || own == format.NoTime) {
		trusted = stamp.In(o.Zone)
	}
	if own == format.NoTime {
		return trusted
	}
	if o.Zone != nil && (!stamped || !stamp.Zoned) {
		return calendar.Stamp{Time: own}.In(o.Zone)
	}
	if trusted == format.NoTime {
		if !z.known && !z.warned {
			z.warned = true
			o.Note("SBS times are the receiver's local ones and name no zone; they are read as UTC: --timezone gives another")
		}
		return own - int64(z.offset)
	}
	lead := time.Duration(own - trusted)
	offset := lead.Round(zoneStep)
	fits := (lead-offset).Abs() <= maxDelay && offset.Abs() <= maxZone
	// Only a jump, as at the end of summer time, changes the offset: an old log
	// that is played quickly drifts through them all.
	if jumped := !z.known || (lead-z.lead).Abs() > zoneStep; jumped && fits && offset != z.offset {
		z.offset = offset
		o.Note(fmt.Sprintf("the receiver's times are UTC%s, and are converted", time.Unix(0, 0).In(time.FixedZone("", int(offset.Seconds()))).Format("-07:00")))
	}
	z.lead, z.known = lead, true
	if stamped && stamp.Zoned && (lead-z.offset).Abs() > maxDelay {
		return trusted // the receiver's clock is wrong
	}
	return own - int64(z.offset)
}
