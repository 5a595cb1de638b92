package score

import (
	"iter"
	"math"
)

// A grid finds the targets near a point. It looks along two of the three axes,
// which can only make things seem nearer than they are.
type grid struct {
	size float64
	axes [2]int
	head map[[2]int64]int32 // a cell's last target, counted from 1
	next []int32
}

func (g *grid) fill(targets []*history, now int64, size float64) {
	if g.head == nil {
		g.head = map[[2]int64]int32{}
	}
	clear(g.head)
	g.size, g.next, g.axes = size, g.next[:0], [2]int{0, 1}
	for i, h := range targets {
		p := h.at(now)
		if x, y, z := math.Abs(p[0]), math.Abs(p[1]), math.Abs(p[2]); i == 0 && z != 0 && z < max(x, y) {
			// On the Earth, leave out the axis that points most nearly up.
			g.axes = [2]int{0, 2}
			if x > y {
				g.axes[0] = 1
			}
		}
		c := g.cell(p)
		g.next, g.head[c] = append(g.next, g.head[c]), int32(i+1)
	}
}

func (g *grid) cell(p point) [2]int64 {
	return [2]int64{int64(math.Floor(p[g.axes[0]] / g.size)), int64(math.Floor(p[g.axes[1]] / g.size))}
}

// around yields each target within the grid's size of p, and some others.
func (g *grid) around(p point) iter.Seq[int] {
	return func(yield func(int) bool) {
		c := g.cell(p)
		for k := range int64(9) {
			for i := g.head[[2]int64{c[0] + k%3 - 1, c[1] + k/3 - 1}]; i != 0; i = g.next[i-1] {
				if !yield(int(i - 1)) {
					return
				}
			}
		}
	}
}
