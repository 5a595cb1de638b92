package worker

import (
	"testing"
	"time"
)

func TestClockStandsStillThroughAnOutage(t *testing.T) {
	const s = int64(time.Second)
	var c clock
	for _, step := range []struct {
		why              string
		stored, due, now int64
	}{
		{"the first message", 1000 * s, 0, 1000 * s},
		{"a quiet spell with nothing due", 2000 * s, 0, 2000 * s},
		{"a tick on time", 2010 * s, 2010 * s, 2010 * s},
		{"a server whose clock is behind", 2009 * s, 2012 * s, 2010 * s},
		{"an outage of 30 s, with a scan due to close", 2040 * s, 2012 * s, 2010 * s},
		{"senders that are heard again within the grace", 2041 * s, 2012 * s, 2010*s + s/catchUp},
		{"it has caught up", 3000 * s, 0, 3000 * s},
		{"an outage of a day", 90_000 * s, 3002 * s, 90_000*s - maxTrail},
	} {
		if c.advance(step.stored, step.due, step.due != 0); c.now != step.now {
			t.Fatalf("%s: the clock says %v, not %v", step.why, time.Duration(c.now), time.Duration(step.now))
		}
	}
}
