package filter

import (
	"unsafe"

	"github.com/trackline/trackline/kfcore/tile"
	"github.com/trackline/trackline/tracker/internal/kernel"
)

// noInformation is the variance of a coordinate that was not measured.
const noInformation = 1e30

// A group is the tracks of a wave that take the same kernels: they have one
// layout, and their fixes one dimension.
type group struct {
	m         *Model
	layout    layout
	dimension int // of the fixes
	axes      int // of the report tile, which is those of the first mixture
	n         int

	curved, reporting bool // some lane is geodetic; some lane reports a speed
	touched           bool // the planes are complete

	rows     []kernel.Rows
	state    [2][]tile.Vec // for each mixture, its tiles
	merged   [2][]tile.Vec
	reports  []tile.Vec // tile.Report2 or Report3
	reported []kernel.Reported
	heights  []kernel.HeightReport
	planes   []kernel.Plane
	in, out  []kernel.Place // at the fixes, and at the estimates
	headings []kernel.Heading
	verdicts [2][]tile.Verdict
	gains    [2][]kernel.Gain
	robust   []robustTile
	spare    []float64 // the row of the lanes not in use
}

func (m *Model) newGroup(l layout, dimension, tiles int) group {
	g := group{m: m, layout: l, dimension: dimension, axes: l[0].merged.axes,
		rows: make([]kernel.Rows, tiles), spare: make([]float64, l.size()),
		planes: tile.Make[kernel.Plane](tiles), in: tile.Make[kernel.Place](tiles), out: tile.Make[kernel.Place](tiles),
		headings: tile.Make[kernel.Heading](tiles)}
	g.reports = tile.Make[tile.Vec](tiles * g.reportSize())
	for i, x := range l {
		g.state[i] = tile.Make[tile.Vec](tiles * x.size)
		if g.merged[i] = g.state[i]; len(x.modes) > 1 {
			g.merged[i] = tile.Make[tile.Vec](tiles * x.merged.size())
		}
		g.verdicts[i], g.gains[i] = tile.Make[tile.Verdict](tiles), tile.Make[kernel.Gain](tiles)
	}
	if m.Kind == Auto {
		g.reported, g.heights = tile.Make[kernel.Reported](tiles), tile.Make[kernel.HeightReport](tiles)
	}
	if m.Robust {
		g.robust = make([]robustTile, tiles)
	}
	return g
}

func (g *group) tiles() int { return (g.n + tile.Lanes - 1) / tile.Lanes }

func (g *group) reportSize() int { return 1 + g.axes*(g.axes+3)/2 }

// report returns the columns of tile i: Dt, then Z, then R.
func (g *group) report(i int) []tile.Vec { return g.reports[i*g.reportSize():][:g.reportSize()] }

// estimate returns the columns of a mixture's merged Gaussian in tile i.
func (g *group) estimate(mixture, i int) []tile.Vec {
	size := g.layout[mixture].merged.size()
	return g.merged[mixture][i*size:][:size]
}

// as returns the first n tiles of columns, as the type that a kernel takes.
func as[T any](columns []tile.Vec, n int) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(&columns[0])), n)
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}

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

func (g *group) reset() { g.n, g.curved, g.reporting, g.touched = 0, false, false, false }

func (g *group) touch() {
	if !g.touched {
		kernel.Touch(g.planes[:g.tiles()], &wgs84)
		g.touched = true
	}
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

// transpose moves every lane between its row and the tiles. The lanes not in use
// take the row pad.
func (g *group) transpose(move func([]tile.Vec, *kernel.Rows), pad *float64) {
	n := g.tiles()
	for lane := g.n - (n-1)*tile.Lanes; lane < tile.Lanes; lane++ {
		g.rows[n-1][lane] = pad
	}
	for i := range n {
		rows := &g.rows[i]
		move(g.state[0][i*g.layout[0].size:][:g.layout[0].size], rows)
		if len(g.layout) > 1 {
			x := &g.layout[1]
			rows.Skip(x.at)
			move(g.state[1][i*x.size:][:x.size], rows)
			rows.Skip(-x.at)
		}
	}
}

func (g *group) gather() { g.transpose(kernel.Gather, g.rows[0][0]) }

func (g *group) scatter() { g.transpose(kernel.Scatter, &g.spare[0]) }

// predictOnly is a gate that nothing passes.
const predictOnly = -1

// step predicts the tiles to their fixes, and updates those within the gate.
func (g *group) step(gate float64) {
	n, m := g.tiles(), g.m
	state, verdicts, params := g.state[0], g.verdicts[0][:n], tile.Params{Q: m.Q, Gate: gate}
	switch {
	case m.Kind == Auto:
		m.bank.Gate, m.bank.HeightGate = gate, m.Gates[1]
		reports := as[tile.Report2](g.reports, n)
		kernel.StepBank(as[kernel.Bank](state, n), reports, verdicts, &m.bank)
		if len(g.layout) > 1 {
			kernel.StepHeight(as[kernel.Height](g.state[1], n), g.heights, g.verdicts[1], reports, verdicts, &m.bank)
		}
	case m.Kind == CV && g.axes == 2:
		tile.StepCV2(as[tile.CV2](state, n), as[tile.Report2](g.reports, n), verdicts, &params)
	case m.Kind == CV:
		tile.StepCV3(as[tile.CV3](state, n), as[tile.Report3](g.reports, n), verdicts, &params)
	case g.axes == 2:
		kernel.StepCA2(as[kernel.CA2](state, n), as[tile.Report2](g.reports, n), verdicts, &params)
	default:
		kernel.StepCA3(as[kernel.CA3](state, n), as[tile.Report3](g.reports, n), verdicts, &params)
	}
}

// gate returns the greatest NIS of the first mixture that is no outlier.
func (g *group) gate() float64 { return g.m.Gates[min(g.dimension, g.axes)] }

// fuseVelocity uses the reported speeds and courses.
func (g *group) fuseVelocity() {
	if n := g.tiles(); g.reporting {
		g.m.bank.Gate = g.m.Gates[2]
		kernel.FuseVelocity(as[kernel.Bank](g.state[0], n), g.reported, as[tile.Report2](g.reports, n), g.in, &g.m.bank)
	}
}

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
