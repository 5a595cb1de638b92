package filter

import (
	"math"

	"github.com/trackline/trackline/kfcore/tile"
)

// The robust update takes the fix's error as Student-t. It finds the most
// probable state by reweighting R (Thacker and Lacey, section 9), from the
// prediction on. A fixed number of rounds keeps the lanes independent.
const (
	degreesOfFreedom = 6
	robustRounds     = 5
)

// A robustTile keeps what the rounds overwrite.
type robustTile struct {
	r   [6]tile.Vec
	nis tile.Vec // against the prediction, with R as it was given
}

// stepRobustly is gather and step, under the robust likelihood.
func (g *group) stepRobustly() {
	n := g.tiles()
	g.gather()
	g.step(predictOnly)
	for i := range n {
		copy(g.robust[i].r[:], g.report(i)[1+g.axes:])
		g.robust[i].nis = g.verdicts[0][i].NIS
	}
	for round := range robustRounds {
		g.merge()
		for at := range g.n {
			g.reweighLane(at, round == robustRounds-1)
		}
		g.gather()
		g.step(math.MaxFloat64)
	}
	for i := range n {
		g.verdicts[0][i].NIS = g.robust[i].nis
	}
}

// reweighLane scales a lane's R by how far its fix lies from the estimate.
func (g *group) reweighLane(at int, last bool) {
	i, lane := at/tile.Lanes, at%tile.Lanes
	report, x, given := g.report(i), g.estimate(0, i), &g.robust[i].r
	var y [3]float64
	for axis := range g.axes {
		y[axis] = report[1+axis][lane] - x[axis][lane]
	}
	// yᵀ·R⁻¹·y, by elimination.
	ee, ne, nn := given[0][lane], given[1][lane], given[2][lane]
	north, northVariance := y[1]-ne/ee*y[0], nn-ne/ee*ne
	squared := y[0]*y[0]/ee + north*north/northVariance
	if g.axes == 3 {
		ue, un := given[3][lane], given[4][lane]-given[3][lane]/ee*ne
		height := y[up] - ue/ee*y[0] - un/northVariance*north
		squared += height * height / (given[5][lane] - ue*ue/ee - un*un/northVariance)
	}
	scale := max(1, (degreesOfFreedom+squared)/float64(degreesOfFreedom+min(g.dimension, g.axes)))
	for k := range report[1+g.axes:] {
		report[1+g.axes+k][lane] = given[k][lane] * scale
	}
	if last {
		g.gains[0][i].DetR[lane] *= math.Pow(scale, float64(g.axes))
	}
}
