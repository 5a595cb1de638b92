package console

import (
	"context"
	"encoding/json"
	"math"
	"net/url"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
	"github.com/trackline/trackline/tracker/geo"
)

// detailLimit is how many of a track's latest updates, and rejections, are asked for.
const detailLimit = 300

// A detail is all that is known of the selected track.
type detail struct {
	Frame       string          `json:"frame,omitempty"`
	Update      json.RawMessage `json:"update,omitempty"`
	State       *trackState     `json:"state,omitempty"`
	Partial     bool            `json:"partial"`
	Innovations []innovation    `json:"innovations"`
	Rejected    []rejection     `json:"rejected"`
}

type innovation struct {
	Time     float64 `json:"time"`
	NIS      float64 `json:"nis"`
	Rejected bool    `json:"rejected"`
}

func (c *console) detail(ctx context.Context, values url.Values) (reply, error) {
	q, err := parseQuery(values)
	if err != nil {
		return reply{}, err
	}
	if len(q.Names) != 1 || q.Names[0] == "" {
		return reply{}, badRequestf("name: give one")
	}
	page, recent, err := c.ask(ctx, q, pipeline.RecentQuery{ID: q.Names[0], Limit: detailLimit, Updates: true})
	if err != nil {
		return reply{}, err
	}
	cfg := c.config(ctx)
	d := detail{Partial: len(page.Missing) > 0, Innovations: []innovation{}, Rejected: rejections(cfg, &pipeline.Box{}, recent.Refusals)}
	if len(page.Tracks) > 0 {
		u := &page.Tracks[0]
		d.Frame, d.Update = frameNames[u.Frame], wire.AppendUpdateJSON(nil, u)
		d.State = new(newTrackState(cfg, u, trailsOf(recent.Updates)[u.Track]))
	}
	for _, u := range append(recent.Updates, page.Tracks...) {
		if u.Gate != 0 {
			d.Innovations = append(d.Innovations, innovation{milliseconds(u.Time), round(u.NIS, 100), u.Gate == tracker.GateRejected})
		}
		if u.Gate == tracker.GateRejected {
			explain(d.Rejected, &u)
		}
	}
	return jsonReply(d)
}

// explain gives the prediction in u to the rejection of the same time.
func explain(rejected []rejection, u *tracker.Update) {
	expected := newFix(u.Frame, u.Position, u.Time)
	for i := range rejected {
		if r := &rejected[i]; r.At[2] == expected[2] {
			r.Expected = &expectation{expected, round(distance(u.Frame, r.At, expected), 10), round(u.NIS, 10)}
		}
	}
}

// distance returns the metres between two fixes, in a straight line.
func distance(frame tracker.Frame, a, b fix) float64 {
	if frame == tracker.Flat {
		return math.Hypot(a[0]-b[0], a[1]-b[1])
	}
	p, q := geo.ToECEF([3]float64{a[1], a[0]}), geo.ToECEF([3]float64{b[1], b[0]})
	return math.Hypot(math.Hypot(p[0]-q[0], p[1]-q[1]), p[2]-q[2])
}
