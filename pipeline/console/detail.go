package console

import (
	"context"
	"encoding/json"
	"net/url"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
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
	d := detail{Partial: len(page.Missing) > 0, Innovations: []innovation{}, Rejected: rejections(c.config(ctx), &pipeline.Box{}, recent.Refusals)}
	if len(page.Tracks) > 0 {
		u := &page.Tracks[0]
		d.Frame, d.Update = frameNames[u.Frame], wire.AppendUpdateJSON(nil, u)
		d.State = new(newTrackState(u, trailsOf(recent.Updates)[u.Track]))
	}
	for _, u := range append(recent.Updates, page.Tracks...) {
		if u.Gate != 0 {
			d.Innovations = append(d.Innovations, innovation{milliseconds(u.Time), round(u.NIS, 100), u.Gate == tracker.GateRejected})
		}
	}
	return jsonReply(d)
}
