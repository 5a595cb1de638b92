package filter

import (
	"unsafe"

	"github.com/trackline/trackline/kfcore/tile"
	"github.com/trackline/trackline/tracker/internal/kernel"
)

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

func (g *group) reset() { g.n, g.curved, g.reporting, g.touched = 0, false, false, false }

func (g *group) touch() {
	if !g.touched {
		kernel.Touch(g.planes[:g.tiles()], &wgs84)
		g.touched = true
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
