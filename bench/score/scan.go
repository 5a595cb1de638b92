package score

import (
	"math"
	"slices"

	"github.com/trackline/trackline/gating"
)

// longestHold is the gap, in a track's usual intervals, across which its last
// update still stands. A feed loses fixes without the track being lost.
const longestHold = 3.5

// An estimate is the update of a track that stands at a scan.
type estimate struct {
	*history
	sample *sample
}

// A pair is a track and a target closer than the cut-off, by their places in a scan.
type pair struct {
	track, target int
	error         point
}

// A scan is the targets and tracks of one time.
type scan struct {
	time    int64
	targets []*history
	tracks  []estimate
	near    []pair // all that could be paired, by track
	pairs   []pair // the best choice of them

	gate   gating.Gate
	solver gating.Solver
}

// gather finds what is there at a time.
func (s *scan) gather(now int64, held bool, targets, tracks *sweep) {
	s.time, s.targets, s.tracks = now, s.targets[:0], s.tracks[:0]
	truth := targets.advance(now)
	// At one of the truth's own times, a target with no row is not there.
	listed := func(h *history) bool { return h.samples[h.latest(now)].time == now }
	asListed := !held && slices.ContainsFunc(truth, listed)
	for _, h := range truth {
		if now <= h.last() && (!asListed || listed(h)) {
			s.targets = append(s.targets, h)
		}
	}
	for _, h := range tracks.advance(now) {
		i := h.latest(now)
		if u := &h.samples[i]; u.counts && (u.time == now || held && h.stands(i, now)) {
			s.tracks = append(s.tracks, estimate{h, u})
		}
	}
}

// stands reports whether sample i of a track, its latest, still holds at a time.
func (h *history) stands(i int, now int64) bool {
	usual, at := float64(h.interval), h.samples[i].time
	if i+1 < len(h.samples) && float64(h.samples[i+1].time-at) <= longestHold*usual {
		return true
	}
	return float64(now-at) < 0.9*usual // short of the next scan, even if that comes early
}

// pair chooses the pairs for which GOSPA is least.
func (s *scan) pair(cutoff float64) {
	s.near, s.pairs = s.near[:0], s.pairs[:0]
	candidates := s.candidates(cutoff + s.drift())
	near := candidates[:0]
	for _, c := range candidates {
		u := s.tracks[c.Track].sample
		e := u.at.minus(s.targets[c.Plot].at(u.time))
		// A pair saves c² - d² of GOSPA², and the solver finds the greatest
		// product of weights. The factor keeps them below its limit of 1e12.
		if saving := 1 - e.squared()/(cutoff*cutoff); saving > 0 {
			c.Weight = math.Exp(25 * saving)
			near, s.near = append(near, c), append(s.near, pair{int(c.Track), int(c.Plot), e})
		}
	}
	for i, chosen := range s.solver.Assign(nil, near) {
		if chosen {
			s.pairs = append(s.pairs, s.near[i])
		}
	}
}

// candidates returns each track and target within reach of each other, and
// some more: it looks along two of the three axes.
func (s *scan) candidates(reach float64) []gating.Pair {
	if len(s.tracks) == 0 {
		return nil
	}
	x, y := s.tracks[0].sample.at.groundAxes()
	tracks, targets := make([]gating.Ellipse, len(s.tracks)), make([]gating.Ellipse, len(s.targets))
	half := reach * reach / 2
	for i, r := range s.tracks {
		tracks[i] = gating.Ellipse{X: r.sample.at[x], Y: r.sample.at[y], XX: half, YY: half}
	}
	for i, h := range s.targets {
		p := h.at(s.time)
		targets[i] = gating.Ellipse{X: p[x], Y: p[y], XX: half, YY: half}
	}
	return s.gate.Pairs(nil, tracks, targets, 1.001) // the caller's test is the exact one
}

// drift returns the farthest that any target has been, since the oldest estimate,
// from where it is now.
func (s *scan) drift() float64 {
	oldest := s.time
	for _, r := range s.tracks {
		oldest = min(oldest, r.sample.time)
	}
	if oldest == s.time {
		return 0
	}
	var most float64
	for _, h := range s.targets {
		now := h.at(s.time)
		most = max(most, h.at(oldest).minus(now).squared())
		for _, p := range h.samples[h.latest(oldest)+1 : h.latest(s.time)+1] {
			most = max(most, p.at.minus(now).squared())
		}
	}
	return math.Sqrt(most)
}
