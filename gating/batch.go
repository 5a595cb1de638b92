package gating

const batchSize = 256

type batch struct {
	pairs []Pair
}

func (b *batch) add(i, j int32, t, p *Ellipse) {
	x, y, xx, xy, yy := p.X-t.X, p.Y-t.Y, t.XX+p.XX, t.XY+p.XY, t.YY+p.YY
	if det := xx*yy - xy*xy; det > 0 {
		b.pairs = append(b.pairs, Pair{Track: i, Plot: j, NIS: (x*x*yy - 2*x*y*xy + y*y*xx) / det})
	}
}

func (b *batch) test(threshold float64) []Pair {
	passed := b.pairs[:0]
	for _, p := range b.pairs {
		if p.NIS <= threshold {
			passed = append(passed, p)
		}
	}
	b.pairs = b.pairs[:0]
	return passed
}
