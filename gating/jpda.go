package gating

import "math"

const (
	// maxEnumerated bounds the assignments of a cluster that is solved by listing them.
	maxEnumerated = 4096
	// Belief propagation stops when no message changes by this share, or after maxRounds.
	tolerance = 1e-4
	maxRounds = 100
)

// Marginals returns, in the memory of dst, the probability of each pair: the
// share of the weight of all assignments that lies with those that hold it.
//
// The result is exact for a cluster of up to about five tracks that share four
// plots, or twelve with one plot each. Larger ones are approximated by belief
// propagation, in time proportional to their pairs. Either way the probabilities
// of a track, and those of a plot, add up to at most 1.
func (s *Solver) Marginals(dst []float64, pairs []Pair) []float64 {
	dst = filled(dst, len(pairs), 0)
	s.clusters(pairs, 0, func(c *cluster) {
		switch {
		case c.tracks() == 1 || c.plots == 1:
			share(dst, c.edges)
		case c.small():
			s.jpda.enumerate(dst, c)
		default:
			s.jpda.propagate(dst, c)
		}
	})
	return dst
}

// share solves a cluster in which every pair excludes every other.
func share(dst []float64, edges []edge) {
	total := 1.0
	for _, e := range edges {
		total += e.weight
	}
	for _, e := range edges {
		dst[e.pair] = e.weight / total
	}
}

func (c *cluster) small() bool {
	ways := int64(1)
	for i := range c.tracks() {
		if ways *= int64(c.start[i+1]-c.start[i]) + 1; ways > maxEnumerated {
			return false
		}
	}
	return true
}

// marginals is the working memory of both methods.
type marginals struct {
	taken           []bool    // for each plot
	claim, offer    []float64 // for each edge: the message to its plot, and from it
	claims, assured []float64 // for each plot: sums over its edges
}

func (m *marginals) enumerate(dst []float64, c *cluster) {
	m.taken = filled(m.taken, c.plots, false)
	total := m.extend(dst, c, 0, 1)
	for _, e := range c.edges {
		dst[e.pair] /= total
	}
}

// extend lists the ways to assign the tracks from this one on, after choices
// that weigh before. It adds each whole assignment's weight to its pairs, and
// returns the weight of those ways.
func (m *marginals) extend(dst []float64, c *cluster, track int, before float64) float64 {
	if track == c.tracks() {
		return 1
	}
	total := m.extend(dst, c, track+1, before)
	for _, e := range c.edges[c.start[track]:c.start[track+1]] {
		if m.taken[e.plot] {
			continue
		}
		m.taken[e.plot] = true
		w := e.weight * m.extend(dst, c, track+1, before*e.weight)
		m.taken[e.plot] = false
		dst[e.pair] += before * w
		total += w
	}
	return total
}

// propagate runs loopy belief propagation. A track claims each plot by its
// weight over that of the track's other choices; a plot offers each track what
// the claims of the others leave.
func (m *marginals) propagate(dst []float64, c *cluster) {
	m.claim, m.offer = filled(m.claim, len(c.edges), 0), filled(m.offer, len(c.edges), 1)
	for range maxRounds {
		if m.round(c) < tolerance {
			break
		}
	}
	m.assured = filled(m.assured, c.plots, 0)
	for i := range c.tracks() {
		total := m.choices(c, i)
		for k := c.start[i]; k < c.start[i+1]; k++ {
			e := &c.edges[k]
			dst[e.pair] = e.weight * m.offer[k] / total
			m.assured[e.plot] += dst[e.pair]
		}
	}
	// Short of convergence a plot can be given out more than once.
	for _, e := range c.edges {
		dst[e.pair] /= max(1, m.assured[e.plot])
	}
}

// round passes every message once and returns the largest relative change.
func (m *marginals) round(c *cluster) (change float64) {
	m.claims = filled(m.claims, c.plots, 1)
	for i := range c.tracks() {
		total := m.choices(c, i)
		for k := c.start[i]; k < c.start[i+1]; k++ {
			e := &c.edges[k]
			m.claim[k] = e.weight / atLeastOne(total-e.weight*m.offer[k])
			m.claims[e.plot] += m.claim[k]
		}
	}
	for k := range c.edges {
		rivals := atLeastOne(m.claims[c.edges[k].plot] - m.claim[k])
		if d := math.Abs(m.offer[k]*rivals - 1); d > change {
			change = d
		}
		m.offer[k] = 1 / rivals
	}
	return change
}

// choices returns the weight of all that a track could do, a miss included.
func (m *marginals) choices(c *cluster, track int) float64 {
	total := 1.0
	for k := c.start[track]; k < c.start[track+1]; k++ {
		total += c.edges[k].weight * m.offer[k]
	}
	return total
}

// atLeastOne mends the rounding of a sum that includes 1, less one of its other terms.
func atLeastOne(v float64) float64 {
	if v < 1 {
		return 1
	}
	return v
}
