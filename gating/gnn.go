package gating

import "math"

// Assign finds the assignment of greatest weight. It returns, in the memory of
// dst, whether each pair is in it.
func (s *Solver) Assign(dst []bool, pairs []Pair) []bool {
	dst = filled(dst, len(pairs), false)
	// A pair that weighs no more than 1 cannot improve an assignment.
	s.clusters(pairs, 1, func(c *cluster) {
		if c.tracks() == 1 || c.plots == 1 {
			dst[heaviest(c.edges).pair] = true
			return
		}
		for _, k := range s.gnn.solve(c) {
			if k != none {
				dst[c.edges[k].pair] = true
			}
		}
	})
	return dst
}

func heaviest(edges []edge) edge {
	best := edges[0]
	for _, e := range edges[1:] {
		if e.weight > best.weight {
			best = e
		}
	}
	return best
}

// assignment solves a cluster by shortest augmenting paths. Tracks are added
// one at a time. Each takes the cheapest chain of displacements that ends at a
// free plot or in a track going without, found by Dijkstra's search over the
// pairs alone. Prices on the plots keep the costs of that search from being negative.
type assignment struct {
	cost    []float64 // of each edge: -ln weight
	held    []int32   // for each track, its edge
	plots   []plotLabel
	reached []int32 // the plots that this search has labelled
	queue   queue
}

type plotLabel struct {
	price    float64
	distance float64
	holder   int32 // the track that has it
	via      int32 // the edge by which the search came
	settled  bool
}

// solve returns the edge of each track, or none.
func (a *assignment) solve(c *cluster) []int32 {
	a.cost = a.cost[:0]
	for _, e := range c.edges {
		a.cost = append(a.cost, -math.Log(e.weight))
	}
	a.held = filled(a.held, c.tracks(), none)
	a.plots = filled(a.plots, c.plots, plotLabel{distance: math.Inf(1), holder: none})
	for track := range int32(c.tracks()) {
		plot, loser, length := a.search(c, track)
		for _, j := range a.reached {
			p := &a.plots[j]
			if p.settled {
				p.price += length - p.distance
			}
			p.distance, p.settled = math.Inf(1), false
		}
		if plot == none && loser != track {
			plot, a.held[loser] = c.edges[a.held[loser]].plot, none
		}
		a.shift(c, plot)
	}
	return a.held
}

// search returns the end of the cheapest chain from a new track: a free plot,
// or else the track that goes without.
func (a *assignment) search(c *cluster, track int32) (plot, loser int32, length float64) {
	a.reached, a.queue = a.reached[:0], a.queue[:0]
	loser = track
	a.relax(c, track, 0, length)
	for len(a.queue) > 0 {
		next := a.queue.pop()
		p := &a.plots[next.plot]
		switch {
		case next.distance >= length:
			return none, loser, length
		case p.settled:
			continue
		case p.holder == none:
			return next.plot, none, next.distance
		}
		p.settled = true
		without := next.distance - a.cost[a.held[p.holder]] - p.price
		if without < length {
			loser, length = p.holder, without
		}
		a.relax(c, p.holder, without, length)
	}
	return none, loser, length
}

// relax labels the plots of a track that has been left without at this cost.
func (a *assignment) relax(c *cluster, track int32, without, bound float64) {
	for k := c.start[track]; k < c.start[track+1]; k++ {
		j := c.edges[k].plot
		p := &a.plots[j]
		if d := without + a.cost[k] + p.price; d < p.distance && d < bound && !p.settled {
			if math.IsInf(p.distance, 1) {
				a.reached = append(a.reached, j)
			}
			p.distance, p.via = d, k
			a.queue.push(candidate{d, j})
		}
	}
}

// shift passes each plot of the chain that ends at plot to the track before it.
func (a *assignment) shift(c *cluster, plot int32) {
	for plot != none {
		p := &a.plots[plot]
		p.holder = c.edges[p.via].track
		plot = none
		if old := a.held[p.holder]; old != none {
			plot = c.edges[old].plot
		}
		a.held[p.holder] = p.via
	}
}
