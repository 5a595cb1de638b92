package pipeline

import (
	"cmp"
	"context"
	"slices"

	"github.com/trackline/trackline/pipeline/internal/rpc"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

// A RecentQuery asks for a sample of the latest input.
type RecentQuery struct {
	// Box selects by position. Polar measurements are given as they came,
	// wherever they are.
	Box Box
	// ID, if not empty, selects the measurements and updates of one target.
	ID string
	// Updates asks for the latest committed updates too, as for trails.
	Updates bool
	// Limit bounds each of the lists; default 1,000, at most [MaxQueryLimit].
	Limit int
}

// Recent is a sample of the latest input. Each partition keeps its last few
// thousand measurements and updates and, apart from them, its last few hundred refusals of
// each outcome. Clutter is among the measurements, and not among the refusals.
type Recent struct {
	Measurements []tracker.Measurement // those of one partition are oldest first
	Refusals     []tracker.Refusal
	Updates      []tracker.Update
	Missing      []int // the partitions that did not answer
}

// Recent asks every partition for its latest input.
func (c *Client) Recent(ctx context.Context, q RecentQuery) (Recent, error) {
	if q.Limit <= 0 {
		q.Limit = defaultQueryLimit
	}
	q.Limit = min(q.Limit, MaxQueryLimit)
	partitions, err := c.allPartitions(ctx)
	if err != nil {
		return Recent{}, err
	}
	replies, err := askPartitions(ctx, c, partitions, rpc.AskRecent, &q)
	if err != nil {
		return Recent{}, err
	}
	var r Recent
	for p, data := range replies {
		one, ok := parseRecent(data)
		if !ok {
			r.Missing = append(r.Missing, p)
		}
		r.Measurements, r.Refusals = append(r.Measurements, one.Measurements...), append(r.Refusals, one.Refusals...)
		r.Updates = append(r.Updates, one.Updates...)
	}
	r.Measurements = newest(r.Measurements, q.Limit, func(m *tracker.Measurement) int64 { return m.Time })
	r.Refusals = newest(r.Refusals, q.Limit, func(r *tracker.Refusal) int64 { return r.Measurement.Time })
	r.Updates = newest(r.Updates, q.Limit, func(u *tracker.Update) int64 { return u.Time })
	return r, nil
}

func parseRecent(data []byte) (r Recent, ok bool) {
	var head rpc.Recent
	frames, headErr := rpc.Unpack(data, &head)
	first, frames, _ := wire.SplitFrame(frames) // a bad frame fails to decode
	second, _, _ := wire.SplitFrame(frames)
	ms, firstErr := first.Measurements(nil)
	updates, secondErr := second.Updates(nil)
	sampled := len(ms) - len(head.Refusals)
	if cmp.Or(headErr, firstErr, secondErr) != nil || sampled < 0 {
		return Recent{}, false
	}
	r = Recent{Measurements: ms[:sampled], Updates: updates}
	for i, why := range head.Refusals {
		r.Refusals = append(r.Refusals, tracker.Refusal{Outcome: tracker.Outcome(why.Outcome), Reason: why.Reason, Measurement: ms[sampled+i]})
	}
	return r, true
}

// newest keeps the limit latest items, in the order that they had.
func newest[T any](items []T, limit int, timeOf func(*T) int64) []T {
	if len(items) <= limit {
		return items
	}
	order := make([]int, len(items))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(timeOf(&items[b]), timeOf(&items[a])), b-a) })
	slices.Sort(order[:limit])
	for to, from := range order[:limit] {
		items[to] = items[from]
	}
	return items[:limit]
}
