package worker

import "time"

const (
	// tickSlack is how late a record may be before the log is taken to have been out.
	tickSlack = int64(time.Second)
	// outageGrace is how long senders have, after an outage, to be heard again.
	outageGrace = int64(3 * time.Second)
	// maxTrail bounds how far the clock falls behind, and catchUp is the
	// reciprocal of the rate at which it gains again.
	maxTrail = int64(2 * time.Minute)
	catchUp  = 16
)

// A clock makes the tracker's live time from the times at which the server
// stored the input, and from nothing else, so recovery repeats it.
//
// It stands still through an outage, so that a sensor is not thought silent
// because the log was. The log itself shows an outage: something fell due, and
// neither input nor the tick that a running worker would have added is there.
type clock struct {
	stored int64 // of the last message, in Unix nanoseconds
	trail  int64
	now    int64
}

// advance takes the time of the next message, and when the tracker next has work.
func (c *clock) advance(stored, due int64, isDue bool) {
	gap := max(stored-c.stored, 0)
	c.stored = stored
	c.trail -= min(c.trail, gap/catchUp)
	if isDue && gap > tickSlack && stored-c.trail-tickSlack > due {
		c.trail = min(stored-due+outageGrace, maxTrail)
	}
	c.now = max(c.now, stored-c.trail)
}

// until returns how long after the last message the clock reaches due.
func (c *clock) until(due int64) time.Duration { return time.Duration(due - (c.stored - c.trail)) }
