package door

import (
	"cmp"
	"encoding/json"

	"github.com/trackline/trackline/pipeline/internal/intake"
	"github.com/trackline/trackline/pipeline/internal/rpc"
	"github.com/trackline/trackline/tracker"
)

// A reply is the answer that a request is owed.
type reply struct {
	to string
	rpc.DoorReply
	// polar counts, for each sensor, the measurements that need its position from the settings.
	polar map[string]int
}

func (r *reply) notePolar(ms []tracker.Measurement) {
	for i := range ms {
		if m := &ms[i]; m.Frame == tracker.Polar && m.SensorFrame == 0 {
			if r.polar == nil {
				r.polar = map[string]int{}
			}
			r.polar[m.Sensor]++
		}
	}
}

// checkSites tells the sender of plots that the worker will refuse for want of
// their sensor's position. They are stored all the same, and the worker counts
// them: the door may hear of new settings a moment after it does.
func (r *reply) checkSites(w *intake.Writer) {
	if r.polar == nil {
		return
	}
	cfg := w.Config()
	for sensor, n := range r.polar {
		if _, _, err := cfg.Site(&tracker.Measurement{Sensor: sensor}); err != nil {
			r.Accepted, r.Refused = r.Accepted-n, r.Refused+n
			r.Error = cmp.Or(r.Error, &rpc.Error{Code: rpc.CodeMalformed, Description: err.Error()})
		}
	}
}

func (d *Door) respond(r reply) {
	if d.Store.Prefix.MayReply(r.to) {
		body, _ := json.Marshal(r.DoorReply) // numbers and text cannot fail
		_ = d.Store.Conn.Publish(r.to, body) // the requester will ask again
	}
}
