package filter

import (
	"github.com/trackline/trackline/kfcore/tile"
	"github.com/trackline/trackline/tracker/internal/kernel"
)

func (g *group) merge() {
	if n := g.tiles(); g.m.Kind == Auto {
		kernel.MergeBank(as[kernel.Bank](g.state[0], n), as[tile.CV2](g.merged[0], n))
		if len(g.layout) > 1 {
			kernel.MergeHeight(as[kernel.Height](g.state[1], n), as[kernel.MergedHeight](g.merged[1], n))
		}
	}
}

// show merges the modes, and puts each estimate on the Earth and on true axes.
func (g *group) show() {
	g.merge()
	n, states := g.tiles(), g.layout[0].merged.states()
	for i := range n {
		x, out, h := g.estimate(0, i), &g.out[i], &g.headings[i]
		out.Point, h.Velocity, h.Ellipse = [2]tile.Vec(x), [2]tile.Vec(x[g.axes:]), [3]tile.Vec(x[states:])
	}
	if g.curved {
		g.touch()
		kernel.Unproject(g.out[:n], g.headings, g.planes)
	}
}

// read sets r's estimate from a lane that was shown.
func (g *group) read(at int, r *Result) {
	i, lane := at/tile.Lanes, at%tile.Lanes
	p, h := &g.out[i], &g.headings[i]
	r.Position[0], r.Position[1], r.Position[up] = p.Point[0][lane], p.Point[1][lane], 0
	r.Velocity[0], r.Velocity[1], r.Velocity[up] = h.Velocity[0][lane], h.Velocity[1][lane], 0
	r.Ellipse[0], r.Ellipse[1], r.Ellipse[2] = h.Ellipse[0][lane], h.Ellipse[1][lane], h.Ellipse[2][lane]
	if g.axes == 3 {
		x := g.estimate(0, i)
		r.Position[up], r.Velocity[up] = x[up][lane], x[velocity+up][lane]
	} else if len(g.layout) > 1 {
		x := g.estimate(1, i)
		r.Position[up], r.Velocity[up] = x[0][lane], x[1][lane]
	}
	if r.Mode = 0; g.m.Kind == Auto {
		w := &as[kernel.Bank](g.state[0], i+1)[i].Weights
		r.Mode = likeliest(w[0][lane], w[1][lane], w[2][lane]+w[3][lane])
	}
}

func likeliest(still, cruising, manoeuvring float64) Mode {
	switch {
	case still > max(cruising, manoeuvring):
		return Still
	case manoeuvring > cruising:
		return Manoeuvring
	}
	return Cruising
}

// gaussian returns the estimate of a lane that was shown, in its track's plane,
// and true east at it.
func (g *group) gaussian(at int) (x Gaussian, east [2]float64) {
	i, lane := at/tile.Lanes, at%tile.Lanes
	for k := range g.layout {
		columns := g.estimate(k, i)
		g.layout[k].merged.read(&x, func(at int) float64 { return columns[at][lane] })
	}
	if g.planes[i].Curved[lane] == 0 {
		return x, [2]float64{1, 0}
	}
	return x, [2]float64{g.out[i].East[0][lane], g.out[i].East[1][lane]}
}
