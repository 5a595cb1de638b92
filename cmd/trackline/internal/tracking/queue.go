package tracking

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/trackline/trackline/tracker"
)

// A queue holds updates until they can be written in order of time, then track.
// Updates of one track at one time keep their order.
type queue struct {
	held   []tracker.Update
	oldest int64 // of the times in held
	order  []int32
}

func newQueue() queue { return queue{oldest: math.MaxInt64} }

func (q *queue) add(updates []tracker.Update) {
	start := len(q.held)
	q.held = append(q.held, updates...)
	for i := start; i < len(q.held); i++ {
		u := &q.held[i]
		q.oldest = min(q.oldest, u.Time)
		u.Covariance = slices.Clone(u.Covariance) // the tracker's output will use its memory again
	}
}

// takeBefore moves the updates of earlier times to the end of dst, in order.
func (q *queue) takeBefore(dst []tracker.Update, time int64) []tracker.Update {
	if q.oldest >= time {
		return dst
	}
	return q.take(dst, func(t int64) bool { return t < time })
}

// take moves the updates whose times are ready to the end of dst, in order.
func (q *queue) take(dst []tracker.Update, ready func(time int64) bool) []tracker.Update {
	q.order = q.order[:0]
	for i := range q.held {
		if ready(q.held[i].Time) {
			q.order = append(q.order, int32(i))
		}
	}
	slices.SortFunc(q.order, func(i, j int32) int {
		a, b := &q.held[i], &q.held[j]
		if a.Time != b.Time {
			return cmp.Compare(a.Time, b.Time)
		}
		return cmp.Or(strings.Compare(a.Track, b.Track), cmp.Compare(i, j))
	})
	for _, i := range q.order {
		dst = append(dst, q.held[i])
	}

	kept := q.held[:0]
	q.oldest = math.MaxInt64
	for i := range q.held {
		if u := &q.held[i]; !ready(u.Time) {
			kept = append(kept, *u)
			q.oldest = min(q.oldest, u.Time)
		}
	}
	q.held = kept
	return dst
}
