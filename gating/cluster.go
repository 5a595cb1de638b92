package gating

import "slices"

// maxWeight caps a weight, so that 1 is not lost when it is added to a sum of them.
const maxWeight = 1e12

// A Solver shares plots among tracks, so that no plot has two tracks and no
// track two plots. The weight of such an assignment is the product of the
// weights of its pairs.
//
// Its methods take pairs in any order, each at most once, with indexes that are
// not negative. A pair whose weight is not above zero is ignored, and a weight
// above 1e12 counts as 1e12. Memory grows with the largest index.
type Solver struct {
	// Tracks and plots are the nodes of one graph: track i is 2i, plot j is 2j+1.
	parent []int32 // the union-find forest
	local  []int32 // each node's number within its cluster, plus one
	next   []int32 // for each pair, the next of its cluster
	first  []int32 // for each root, the first pair of its cluster

	cluster cluster
	gnn     assignment
	jpda    marginals
}

// cluster is a set of pairs that shares no track or plot with any other, with
// its tracks and plots numbered from zero.
type cluster struct {
	edges []edge  // in order of track
	start []int32 // edges[start[i]:start[i+1]] are those of track i
	plots int
}

type edge struct {
	track, plot int32
	pair        int32 // the caller's index
	weight      float64
}

func (c *cluster) tracks() int { return len(c.start) - 1 }

const none = -1

// clusters calls solve for each cluster of the pairs whose weight is above floor.
func (s *Solver) clusters(pairs []Pair, floor float64, solve func(*cluster)) {
	nodes := 0
	for i := range pairs {
		nodes = max(nodes, 2*int(max(pairs[i].Track, pairs[i].Plot))+2)
	}
	s.parent, s.first = filled(s.parent, nodes, none), filled(s.first, nodes, none)
	s.local, s.next = filled(s.local, nodes, 0), filled(s.next, len(pairs), none)
	for i := range pairs {
		if p := &pairs[i]; p.Weight > floor {
			if a, b := s.root(2*p.Track), s.root(2*p.Plot+1); a != b {
				s.parent[max(a, b)] = min(a, b)
			}
		}
	}
	for i := len(pairs) - 1; i >= 0; i-- {
		if p := &pairs[i]; p.Weight > floor {
			r := s.root(2 * p.Track)
			s.next[i], s.first[r] = s.first[r], int32(i)
		}
	}
	for _, first := range s.first {
		if first != none {
			s.collect(pairs, first)
			solve(&s.cluster)
		}
	}
}

func (s *Solver) root(node int32) int32 {
	for s.parent[node] != none {
		up := s.parent[node]
		if s.parent[up] != none {
			s.parent[node] = s.parent[up]
		}
		node = up
	}
	return node
}

// collect fills s.cluster with the list of pairs that starts at first.
func (s *Solver) collect(pairs []Pair, first int32) {
	c := &s.cluster
	c.edges, c.start = c.edges[:0], c.start[:0]
	var counts [2]int32 // of tracks and of plots
	number := func(node int32) int32 {
		if s.local[node] == 0 {
			counts[node&1]++
			s.local[node] = counts[node&1]
		}
		return s.local[node] - 1
	}
	for i := first; i != none; i = s.next[i] {
		p := &pairs[i]
		c.edges = append(c.edges, edge{number(2 * p.Track), number(2*p.Plot + 1), i, min(p.Weight, maxWeight)})
	}
	byTrack := func(a, b edge) int { return int(a.track - b.track) }
	if !slices.IsSortedFunc(c.edges, byTrack) {
		slices.SortStableFunc(c.edges, byTrack)
	}
	for k, e := range c.edges {
		if int(e.track) == len(c.start) {
			c.start = append(c.start, int32(k))
		}
	}
	c.start, c.plots = append(c.start, int32(len(c.edges))), int(counts[1])
}

// filled returns n copies of v, in the memory of s if there is room.
func filled[T any](s []T, n int, v T) []T {
	s = slices.Grow(s[:0], n)[:n]
	for i := range s {
		s[i] = v
	}
	return s
}
