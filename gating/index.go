package gating

import (
	"cmp"
	"math"
	"slices"
)

// point is an entry of an index.
type point struct {
	x, y float64
	id   int32
}

// index finds the points in a box. It cuts them into horizontal strips of equal
// count, each sorted by x. Unlike a grid it has no cell size to choose, and
// neither a crowd nor a far outlier spoils it.
type index struct {
	points []point
	strip  int          // points in each strip
	spans  [][2]float64 // least and greatest y of each strip
}

// build arranges ix.points, which must be finite, for search.
func (ix *index) build() {
	slices.SortFunc(ix.points, func(a, b point) int { return order(a.y, b.y, a.id, b.id) })
	ix.strip = max(16, 2*int(math.Sqrt(float64(len(ix.points)))))
	ix.spans = ix.spans[:0]
	for strip := range slices.Chunk(ix.points, ix.strip) {
		ix.spans = append(ix.spans, [2]float64{strip[0].y, strip[len(strip)-1].y})
		slices.SortFunc(strip, func(a, b point) int { return order(a.x, b.x, a.id, b.id) })
	}
}

func order(a, b float64, i, j int32) int {
	switch {
	case a < b:
		return -1
	case a > b:
		return 1
	}
	return cmp.Compare(i, j)
}

// search appends the ids of the points within rx and ry of (x, y). It looks at
// no more than budget points, working outwards from the centre.
func (ix *index) search(ids []int32, x, y, rx, ry float64, budget int) []int32 {
	lo, hi := 0, len(ix.spans)
	for lo < hi {
		if mid := (lo + hi) / 2; ix.spans[mid][1] < y {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	for below, above := lo-1, lo; budget > 0; budget-- {
		up := above < len(ix.spans) && ix.spans[above][0] <= y+ry
		down := below >= 0 && ix.spans[below][1] >= y-ry
		var s int
		switch {
		case up && (!down || above-lo <= lo-1-below):
			s, above = above, above+1
		case down:
			s, below = below, below-1
		default:
			return ids
		}
		// Half of what is left, so that a crowded strip leaves some for its neighbours.
		near := nearX(ix.points[s*ix.strip:min((s+1)*ix.strip, len(ix.points))], x, rx, (budget+1)/2)
		budget -= len(near)
		for _, p := range near {
			if math.Abs(p.y-y) <= ry {
				ids = append(ids, p.id)
			}
		}
	}
	return ids
}

// nearX returns the run of a strip within rx of x, or at most limit of its middle.
func nearX(strip []point, x, rx float64, limit int) []point {
	lo, hi := 0, len(strip)
	for lo < hi {
		if mid := (lo + hi) / 2; strip[mid].x < x {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	for grew := true; grew; {
		grew = false
		if hi-lo < limit && hi < len(strip) && strip[hi].x <= x+rx {
			hi, grew = hi+1, true
		}
		if hi-lo < limit && lo > 0 && strip[lo-1].x >= x-rx {
			lo, grew = lo-1, true
		}
	}
	return strip[lo:hi]
}
