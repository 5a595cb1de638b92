package gating

import (
	"math"
	"slices"
)

// An Ellipse is a position in the plane and its covariance.
type Ellipse struct{ X, Y, XX, XY, YY float64 }

// usable reports whether e is finite, with variances that are not negative.
func (e *Ellipse) usable() bool {
	sum := e.X + e.Y + e.XX + e.XY + e.YY
	return sum-sum == 0 && e.XX >= 0 && e.YY >= 0
}

// A Pair is a track and a plot that may belong together, by their indexes.
type Pair struct {
	Track, Plot int32
	// NIS is their squared distance, in units of the sum of their covariances.
	NIS float64
	// Weight is how many times likelier it is that the plot came from the track
	// than that the track was missed and the plot is false. A [Gate] leaves it zero.
	Weight float64
}

// A Gate finds the pairs that pass a chi-square test.
type Gate struct {
	// Limit bounds the work in a crowd: a track keeps only its Limit nearest
	// plots, out of a search of some tens of times as many. Zero means no limit.
	Limit int

	classes [sizeClasses]sizeClass
	ids     []int32
	batch   batch
}

// sizeClass indexes plots of about one size of error. A search must be widened
// by the largest error in its index, and a far plot's is much more than a near one's.
type sizeClass struct {
	index
	xx, yy float64 // the largest variances
}

// Each class spans a factor of 4 in standard deviation, from 1 up.
const sizeClasses = 12

// searchFactor is how many plots a limited search looks at for each that it may keep.
const searchFactor = 32

// Pairs appends to dst every pair whose NIS is at most threshold, as from
// [Threshold] with dimension 2, in order of track. An ellipse that is not
// finite, or a sum of covariances that is not positive definite, passes no test.
func (g *Gate) Pairs(dst []Pair, tracks, plots []Ellipse, threshold float64) []Pair {
	g.index(plots)
	budget := math.MaxInt / 2
	if g.Limit > 0 {
		budget = min(g.Limit, math.MaxInt32/searchFactor) * searchFactor
	}
	for i := range tracks {
		t := &tracks[i]
		if !t.usable() {
			continue
		}
		g.ids = g.ids[:0]
		for k := range g.classes {
			if c := &g.classes[k]; len(c.points) > 0 {
				g.ids = c.search(g.ids, t.X, t.Y, math.Sqrt(threshold*(t.XX+c.xx)), math.Sqrt(threshold*(t.YY+c.yy)), budget)
			}
		}
		for _, j := range g.ids {
			g.batch.add(int32(i), j, t, &plots[j])
		}
		if len(g.batch.pairs) >= batchSize {
			dst = g.flush(dst, threshold)
		}
	}
	return g.flush(dst, threshold)
}

func (g *Gate) index(plots []Ellipse) {
	for k := range g.classes {
		c := &g.classes[k]
		c.points, c.xx, c.yy = c.points[:0], 0, 0
	}
	for j := range plots {
		p := &plots[j]
		if !p.usable() {
			continue
		}
		_, exponent := math.Frexp(p.XX + p.YY)
		c := &g.classes[max(0, min(exponent/4, sizeClasses-1))]
		c.points = append(c.points, point{p.X, p.Y, int32(j)})
		c.xx, c.yy = max(c.xx, p.XX), max(c.yy, p.YY)
	}
	for k := range g.classes {
		g.classes[k].build()
	}
}

// flush tests the waiting pairs and appends those that pass.
func (g *Gate) flush(dst []Pair, threshold float64) []Pair {
	for passed := g.batch.test(threshold); len(passed) > 0; {
		own := passed[:ofOneTrack(passed)]
		passed = passed[len(own):]
		if g.Limit > 0 && len(own) > g.Limit {
			slices.SortFunc(own, func(a, b Pair) int { return order(a.NIS, b.NIS, a.Plot, b.Plot) })
			own = own[:g.Limit]
		}
		dst = append(dst, own...)
	}
	return dst
}

// ofOneTrack returns how many pairs at the start have the track of the first.
func ofOneTrack(pairs []Pair) int {
	n := 1
	for n < len(pairs) && pairs[n].Track == pairs[0].Track {
		n++
	}
	return n
}
