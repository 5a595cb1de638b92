package filter

import (
	"github.com/trackline/trackline/kfcore/tile"
	"github.com/trackline/trackline/tracker/internal/kernel"
)

// noInformation is the variance of a coordinate that was not measured.
const noInformation = 1e30

// add gives a track and its fix the next lane. R is multiplied by scale.
func (g *group) add(t Track, f *Fix, scale float64) int {
	i, lane := g.n/tile.Lanes, g.n%tile.Lanes
	g.n++
	g.rows[i][lane] = t.first()
	g.curved = g.curved || t.Geodetic
	p, in := &g.planes[i], &g.in[i]
	p.Curved[lane], p.Anchor[0][lane], p.Anchor[1][lane] = flag(t.Geodetic), t.Anchor[0], t.Anchor[1]
	in.Point[0][lane], in.Point[1][lane] = f.Position[0], f.Position[1]

	ee, ne, nn := f.R[0]*scale, f.R[1]*scale, f.R[2]*scale
	z, ue, un, uu := 0.0, 0.0, 0.0, noInformation
	if f.Vertical {
		z, ue, un, uu = f.Position[up], f.R[3], f.R[4], f.R[5]*scale
	}
	det := ee*nn - ne*ne
	if g.axes == 2 {
		r := &as[tile.Report2](g.reports, i+1)[i]
		r.Dt[lane], r.R[0][lane], r.R[1][lane], r.R[2][lane] = f.Dt, ee, ne, nn
	} else {
		r := &as[tile.Report3](g.reports, i+1)[i]
		r.Dt[lane], r.R[0][lane], r.R[1][lane], r.R[2][lane] = f.Dt, ee, ne, nn
		r.Z[up][lane], r.R[3][lane], r.R[4][lane], r.R[5][lane] = z, ue, un, uu
		det = det*uu - ee*un*un - nn*ue*ue + 2*ne*ue*un
	}
	g.gains[0][i].DetR[lane] = det
	if g.m.Kind == Auto {
		g.reporting = g.reporting || f.HasSpeed
		v := &g.reported[i]
		v.HasSpeed[lane], v.HasCourse[lane], v.Speed[lane], v.Course[lane] = flag(f.HasSpeed), flag(f.HasCourse), f.Speed, f.Course
		if len(g.layout) > 1 {
			g.heights[i].Z[lane], g.heights[i].R[lane], g.gains[1][i].DetR[lane] = z, uu, uu
		}
	}
	return g.n - 1
}

// project puts the fixes into their tracks' planes.
func (g *group) project() {
	n := g.tiles()
	if g.curved {
		g.touch()
		kernel.Project(g.in[:n], g.planes)
	}
	for i := range n {
		if !g.curved {
			g.in[i].East = trueAxes
		}
		r := g.report(i)
		r[1], r[2] = g.in[i].Point[0], g.in[i].Point[1]
	}
}

var trueAxes = [2]tile.Vec{{1, 1, 1, 1, 1, 1, 1, 1}}

// turnNoise turns one lane's R from true east and north to the plane's axes.
func (g *group) turnNoise(at int) {
	i, lane := at/tile.Lanes, at%tile.Lanes
	a, r := axes{g.in[i].East[0][lane], g.in[i].East[1][lane]}.inverse(), g.report(i)[1+g.axes:]
	ee, ne := a.turn(r[0][lane], r[1][lane])
	en, nn := a.turn(r[1][lane], r[2][lane])
	r[0][lane], _ = a.turn(ee, en)
	r[1][lane], r[2][lane] = a.turn(ne, nn)
	if g.axes == 3 {
		r[3][lane], r[4][lane] = a.turn(r[3][lane], r[4][lane])
	}
}
