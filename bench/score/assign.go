package score

import "math"

// assign picks the pairs from near by shortest augmenting paths. Each track has
// a column of its own that stands for no target.
func (s *scan) assign(cutoff float64) {
	type edge struct {
		row, column, near int
		cost              float64
	}
	rows := make([][]edge, len(s.tracks))
	for k, p := range s.near {
		rows[p.track] = append(rows[p.track], edge{p.track, p.target, k, p.error.squared()})
	}
	n := len(s.targets) + len(rows)
	taken, via, chosen := make([]*edge, n), make([]*edge, n), make([]*edge, len(rows))
	price, distance, done := make([]float64, n), make([]float64, n), make([]bool, n)
	for i := range rows {
		rows[i] = append(rows[i], edge{i, len(s.targets) + i, -1, cutoff * cutoff})
		var seen []int
		row, base, end := i, 0.0, 0
		for {
			for k := range rows[row] {
				e := &rows[row][k]
				if via[e.column] == nil {
					seen, distance[e.column] = append(seen, e.column), math.Inf(1)
				}
				if d := base + e.cost - price[e.column]; !done[e.column] && d < distance[e.column] {
					distance[e.column], via[e.column] = d, e
				}
			}
			end = -1
			for _, c := range seen {
				if !done[c] && (end < 0 || distance[c] < distance[end]) {
					end = c
				}
			}
			done[end] = true
			if taken[end] == nil {
				break
			}
			row, base = taken[end].row, distance[end]-taken[end].cost+price[end]
		}
		for e := via[end]; ; {
			old := chosen[e.row]
			taken[e.column], chosen[e.row] = e, e
			if old == nil {
				break
			}
			e = via[old.column]
		}
		for _, c := range seen {
			if done[c] {
				price[c] += distance[c] - distance[end]
			}
			via[c], done[c] = nil, false
		}
	}
	s.pairs = s.pairs[:0]
	for _, e := range chosen {
		if e.near >= 0 {
			s.pairs = append(s.pairs, s.near[e.near])
		}
	}
}
