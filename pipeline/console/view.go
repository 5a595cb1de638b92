package console

import (
	"context"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/tracker"
)

// A view is what one screen shows.
type view struct {
	Now      int64        `json:"now"`
	Total    int          `json:"total"`
	Partial  bool         `json:"partial"`
	Tracks   []trackState `json:"tracks"`
	Plots    []fix        `json:"plots"`
	Rejected []rejection  `json:"rejected"`
	Sites    []site       `json:"sites"`
}

func (c *console) view(ctx context.Context, values url.Values) (reply, error) {
	q, err := parseQuery(values)
	if err != nil {
		return reply{}, err
	}
	if q.Box.Frame == 0 {
		return reply{}, badRequestf("box: a view needs one")
	}
	q.Sample = true
	layers := strings.Split(values.Get("layers"), ",")
	page, recent, err := c.ask(ctx, q, pipeline.RecentQuery{Box: q.Box, Limit: q.Limit, Updates: slices.Contains(layers, "trails")})
	if err != nil {
		return reply{}, err
	}
	cfg := c.config(ctx)
	v := view{
		Total: page.Total, Partial: len(page.Missing) > 0, Sites: sites(cfg, q.Box.Frame, recent.Measurements),
		Tracks: make([]trackState, len(page.Tracks)), Plots: []fix{}, Rejected: []rejection{},
	}
	trails := trailsOf(recent.Updates)
	for i := range page.Tracks {
		u := &page.Tracks[i]
		v.Tracks[i] = newTrackState(cfg, u, trails[u.Track])
	}
	if slices.Contains(layers, "plots") {
		v.Plots = plots(cfg, &q.Box, recent.Measurements)
	}
	if slices.Contains(layers, "rejected") {
		v.Rejected = rejections(cfg, &q.Box, recent.Refusals)
		if page.Total > len(page.Tracks) {
			v.Rejected = ofSample(v.Rejected, page.Tracks)
		}
	}
	v.Now = time.Now().UnixMilli()
	return jsonReply(v)
}

// ask puts both questions at once, so that a silent partition costs one wait.
func (c *console) ask(ctx context.Context, q pipeline.Query, r pipeline.RecentQuery) (page pipeline.Page, recent pipeline.Recent, err error) {
	var wg sync.WaitGroup
	wg.Go(func() { recent, _ = c.system.Recent(ctx, r) }) // tracks alone still make a map
	page, err = c.system.Query(ctx, q)
	wg.Wait()
	return page, recent, err
}

// trailsOf returns each track's positions since it was last started or reset.
func trailsOf(updates []tracker.Update) map[string][]fix {
	trails := map[string][]fix{}
	for i := range updates {
		u := &updates[i]
		switch {
		case u.Status == tracker.Deleted || u.Status == tracker.Tentative:
			delete(trails, u.Track)
		case u.Gate == tracker.GateReset:
			trails[u.Track] = []fix{newFix(u.Frame, u.Position, u.Time)}
		default:
			trails[u.Track] = append(trails[u.Track], newFix(u.Frame, u.Position, u.Time))
		}
	}
	return trails
}

// place returns a measurement's fix, if it is valid and lies in the box.
func place(cfg *tracker.Config, box *pipeline.Box, m *tracker.Measurement) (fix, bool) {
	if m.Validate() != nil {
		return fix{}, false
	}
	frame, at := locate(cfg, m)
	return newFix(frame, at, m.Time), frame != 0 && box.Contains(frame, at)
}

func plots(cfg *tracker.Config, box *pipeline.Box, ms []tracker.Measurement) []fix {
	fixes := make([]fix, 0, len(ms))
	for i := range ms {
		if at, ok := place(cfg, box, &ms[i]); ok {
			fixes = append(fixes, at)
		}
	}
	return fixes
}

func rejections(cfg *tracker.Config, box *pipeline.Box, refusals []tracker.Refusal) []rejection {
	all := []rejection{}
	for i := range refusals {
		r, m := &refusals[i], &refusals[i].Measurement
		if at, ok := place(cfg, box, m); ok && r.Outcome == tracker.Rejected {
			all = append(all, rejection{At: at, ID: m.ID, Sensor: sensorOf(m), Reason: r.Reason})
		}
	}
	return all
}

// ofSample drops the rejections of tracks that a sample leaves out. Beside a few
// of the tracks, all of the rejections would look like a system in trouble.
func ofSample(rejected []rejection, byName []tracker.Update) []rejection {
	return slices.DeleteFunc(rejected, func(r rejection) bool {
		_, shown := slices.BinarySearchFunc(byName, r.ID, func(u tracker.Update, id string) int { return strings.Compare(u.Track, id) })
		return r.ID != "" && !shown
	})
}
