package score

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// A point is east and north in a flat frame, or an Earth-centred point on the ground.
type point [3]float64

func (p point) minus(q point) point { return point{p[0] - q[0], p[1] - q[1], p[2] - q[2]} }
func (p point) squared() float64    { return p[0]*p[0] + p[1]*p[1] + p[2]*p[2] }

// groundAxes returns the two axes that lie most nearly along the ground at p.
func (p point) groundAxes() (int, int) {
	switch x, y, z := math.Abs(p[0]), math.Abs(p[1]), math.Abs(p[2]); {
	case z == 0 || z >= max(x, y):
		return 0, 1
	case x > y:
		return 1, 2
	}
	return 0, 2
}

type sample struct {
	time    int64 // Unix microseconds
	at      point
	ellipse [3]float64
	counts  bool // it is truth, or a confirmed or coasting track
}

// A history is the samples of one target or track.
type history struct {
	index    int
	samples  []sample
	interval int64 // the median time between samples; zero with only one
}

type histories struct {
	all    []*history
	byName map[string]*history
}

func (hs *histories) add(name string, s sample) {
	h := hs.byName[name]
	if h == nil {
		if hs.byName == nil {
			hs.byName = map[string]*history{}
		}
		h = &history{index: len(hs.all)}
		hs.all, hs.byName[strings.Clone(name)] = append(hs.all, h), h
	}
	h.samples = append(h.samples, s)
}

// sort puts each history in order, and keeps the last word on each time.
func (hs *histories) sort() {
	var gaps []int64
	for _, h := range hs.all {
		slices.SortStableFunc(h.samples, func(a, b sample) int { return cmp.Compare(a.time, b.time) })
		kept := h.samples[:1]
		gaps = gaps[:0]
		for _, s := range h.samples[1:] {
			if last := &kept[len(kept)-1]; s.time == last.time {
				*last = s
			} else {
				kept, gaps = append(kept, s), append(gaps, s.time-last.time)
			}
		}
		h.samples, h.interval = kept, median(gaps)
	}
}

func (hs *histories) counted() (n int) {
	for _, h := range hs.all {
		if slices.ContainsFunc(h.samples, func(s sample) bool { return s.counts }) {
			n++
		}
	}
	return n
}

// median sorts v and returns its lower median, or zero.
func median(v []int64) int64 {
	if len(v) == 0 {
		return 0
	}
	slices.Sort(v)
	return v[(len(v)-1)/2]
}

func (h *history) first() int64 { return h.samples[0].time }
func (h *history) last() int64  { return h.samples[len(h.samples)-1].time }

// latest returns the index of the last sample at or before a time, or -1.
func (h *history) latest(time int64) int {
	i, _ := slices.BinarySearchFunc(h.samples, time+1, func(s sample, t int64) int { return cmp.Compare(s.time, t) })
	return i - 1
}

// at interpolates linearly, and extends the first and last stretch beyond the ends.
func (h *history) at(time int64) point {
	i := max(0, h.latest(time))
	if h.samples[i].time == time || len(h.samples) == 1 {
		return h.samples[i].at
	}
	i = min(i, len(h.samples)-2)
	a, b := &h.samples[i], &h.samples[i+1]
	k, d := float64(time-a.time)/float64(b.time-a.time), b.at.minus(a.at)
	return point{a.at[0] + k*d[0], a.at[1] + k*d[1], a.at[2] + k*d[2]}
}

// A sweep follows which histories are under way as time goes on, so that a scan
// costs nothing for those that are long over or yet to begin.
type sweep struct{ waiting, active []*history }

func newSweep(all []*history) *sweep {
	byStart := func(a, b *history) int { return cmp.Compare(a.first(), b.first()) }
	return &sweep{waiting: slices.SortedStableFunc(slices.Values(all), byStart)}
}

// advance returns the histories that have begun, and did not end more than one
// of their intervals ago.
func (s *sweep) advance(now int64) []*history {
	for len(s.waiting) > 0 && s.waiting[0].first() <= now {
		s.active, s.waiting = append(s.active, s.waiting[0]), s.waiting[1:]
	}
	s.active = slices.DeleteFunc(s.active, func(h *history) bool { return h.last()+h.interval < now })
	return s.active
}
