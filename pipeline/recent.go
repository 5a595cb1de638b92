package pipeline

import (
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
	// ID, if not empty, selects the measurements of one target.
	ID string
	// Limit bounds the measurements, and the refusals; default
	// [DefaultQueryLimit], at most [MaxQueryLimit].
	Limit int
}

// Recent is a sample of the latest input. Each partition keeps its last few
// thousand measurements and, apart from them, its last few hundred refusals of
// each outcome. Clutter is among the measurements, and not among the refusals.
type Recent struct {
	Measurements []tracker.Measurement // those of one partition are oldest first
	Refusals     []tracker.Refusal
	Missing      []int // the partitions that did not answer
}

// Recent asks every partition for its latest input.
func (c *Client) Recent(ctx context.Context, q RecentQuery) (Recent, error) {
	if q.Limit <= 0 {
		q.Limit = DefaultQueryLimit
	}
	q.Limit = min(q.Limit, MaxQueryLimit)
	replies, err := askPartitions(ctx, c, rpc.AskRecent, &q)
	if err != nil {
		return Recent{}, err
	}
	var r Recent
	measurements, refusals := make([][]tracker.Measurement, len(replies)), make([][]tracker.Refusal, len(replies))
	for p, data := range replies {
		var ok bool
		if measurements[p], refusals[p], ok = parseRecent(data); !ok {
			r.Missing = append(r.Missing, p)
		}
	}
	r.Measurements, r.Refusals = newest(measurements, q.Limit), newest(refusals, q.Limit)
	return r, nil
}

func parseRecent(data []byte) (ms []tracker.Measurement, refusals []tracker.Refusal, ok bool) {
	var head rpc.Recent
	frames, err := rpc.Unpack(data, &head)
	f, _, _ := wire.SplitFrame(frames) // a bad frame fails to decode
	if err == nil {
		ms, err = f.Measurements(nil)
	}
	sampled := len(ms) - len(head.Refusals)
	if err != nil || sampled < 0 {
		return nil, nil, false
	}
	for i, r := range head.Refusals {
		refusals = append(refusals, tracker.Refusal{Outcome: tracker.Outcome(r.Outcome), Reason: r.Reason, Measurement: ms[sampled+i]})
	}
	return ms[:sampled], refusals, true
}

// newest joins the ends of lists, shared as evenly as their lengths allow, up to limit in all.
func newest[T any](lists [][]T, limit int) []T {
	slices.SortStableFunc(lists, func(a, b []T) int { return len(a) - len(b) })
	var all []T
	for i, list := range lists {
		share := min(len(list), (limit-len(all))/(len(lists)-i))
		all = append(all, list[len(list)-share:]...)
	}
	return all
}
