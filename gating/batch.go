package gating

import (
	"github.com/trackline/trackline/gating/internal/kernel"
	"github.com/trackline/trackline/kfcore/tile"
)

// batchSize is how many pairs wait before they are tested: few enough to stay
// in the first cache.
const batchSize = 256

// batch holds pairs for the chi-square test, which runs in vector registers.
type batch struct {
	pairs     []Pair
	residuals []kernel.Residual
	distances []kernel.Distance
}

func (b *batch) add(i, j int32, t, p *Ellipse) {
	at, lane := len(b.pairs)/tile.Lanes, len(b.pairs)%tile.Lanes
	if at == len(b.residuals) {
		b.residuals, b.distances = append(b.residuals, kernel.Residual{}), append(b.distances, kernel.Distance{})
	}
	r := &b.residuals[at]
	r.X[0][lane], r.X[1][lane] = p.X-t.X, p.Y-t.Y
	r.P[0][lane], r.P[1][lane], r.P[2][lane] = t.XX+p.XX, t.XY+p.XY, t.YY+p.YY
	b.pairs = append(b.pairs, Pair{Track: i, Plot: j})
}

// test empties the batch and returns the pairs that pass, which last until the next add.
func (b *batch) test(threshold float64) []Pair {
	kernel.Measure(b.distances[:(len(b.pairs)+tile.Lanes-1)/tile.Lanes], b.residuals)
	passed := b.pairs[:0]
	for k, p := range b.pairs {
		if p.NIS = b.distances[k/tile.Lanes].NIS[k%tile.Lanes]; p.NIS <= threshold {
			passed = append(passed, p)
		}
	}
	b.pairs = b.pairs[:0]
	return passed
}
