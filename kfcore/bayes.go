package kfcore

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore/internal/small"
)

// Predict moves the distribution on by one step, with no linearisation. The
// process noise must have full rank; with none, use [Density.Through]. The time
// taken grows as the square of the number of cells.
func (g *Grid) Predict(m Motion) error {
	var motion dynamics
	if err := motion.load(&m, len(g.axes)); err != nil {
		return err
	}
	var root small.Cholesky
	if err := factorDefinite(&root, "Motion.Q", &motion.noise); err != nil {
		return err
	}
	var mean, scratch small.Matrix
	next := make([]float64, len(g.mass))
	for i, from := range g.centres() {
		if g.mass[i] == 0 {
			continue
		}
		if err := motion.apply(&mean, from); err != nil {
			return err
		}
		mean.Add(1, &motion.control)
		for j, to := range g.centres() {
			motion.subtract(to, &mean)
			next[j] += g.mass[i] * math.Exp(-root.Distance(to, &scratch)/2)
		}
	}
	return g.commit("the motion", next)
}

// PredictFunc is Predict for any Markov process, given the density of a move:
//
//	p(to) = Σ transition(to, from)·p(from)
func (g *Grid) PredictFunc(transition func(to, from []float64) float64) error {
	if transition == nil {
		return fmt.Errorf("%w: the transition is nil", ErrParameter)
	}
	next := make([]float64, len(g.mass))
	for i, from := range g.centres() {
		if g.mass[i] == 0 {
			continue
		}
		for j, to := range g.centres() {
			density := transition(to.Data, from.Data)
			if err := checkDensity("the transition", density, to); err != nil {
				return err
			}
			next[j] += g.mass[i] * density
		}
	}
	return g.commit("the transition", next)
}

// Update takes in the measurement z by Bayes' rule, with no linearisation. Any
// moments are imposed at the same time, as by [Grid.Constrain].
func (g *Grid) Update(s Sensor, z mat.Vector, moments ...Moment) error {
	var sensor observation
	if err := sensor.load(&s, z, len(g.axes)); err != nil {
		return err
	}
	var y, scratch small.Matrix
	logLikelihood := make([]float64, len(g.mass))
	for i, x := range g.centres() {
		if err := sensor.apply(&y, x); err != nil {
			return err
		}
		sensor.subtract(&y, &sensor.z)
		logLikelihood[i] = -sensor.root.Distance(&y, &scratch) / 2
	}
	_, err := g.reweigh(logLikelihood, moments)
	return err
}

// UpdateFunc is Update for any likelihood: p(x) ∝ likelihood(x)·p(x).
func (g *Grid) UpdateFunc(likelihood Density, moments ...Moment) error {
	values, err := g.sample("the likelihood", likelihood)
	if err != nil {
		return err
	}
	for i, v := range values {
		values[i] = math.Log(v)
	}
	_, err = g.reweigh(values, moments)
	return err
}

// Constrain is the maximum relative entropy update: it multiplies the
// distribution by exp(Σ βᵢ·fᵢ(x)), with the β that makes the moments hold, and
// returns that β.
func (g *Grid) Constrain(moments ...Moment) (beta []float64, err error) {
	return g.reweigh(make([]float64, len(g.mass)), moments)
}

// reweigh moves to prior × likelihood × exp(βᵀ·f). It works in logarithms,
// where the far tails that a measurement or a moment may call on survive.
func (g *Grid) reweigh(logWeights []float64, moments []Moment) ([]float64, error) {
	possible := false
	for i, p := range g.mass {
		logWeights[i] += math.Log(p)
		possible = possible || logWeights[i] > math.Inf(-1)
	}
	if !possible {
		return nil, fmt.Errorf("%w: the measurement is impossible everywhere in the grid", ErrInfeasible)
	}
	constraints, err := loadMoments(moments, len(g.axes))
	if err != nil {
		return nil, err
	}
	t := gridTilt{logWeights: logWeights, mass: make([]float64, len(g.mass))}
	t.excess.Zero(len(g.mass), len(constraints))
	for i, x := range g.centres() {
		for k := range constraints {
			t.excess.Row(i)[k] = constraints[k].excess(x)
		}
	}
	if err := checkNumbers("a moment's f(x)", t.excess.Data...); err != nil {
		return nil, err
	}
	beta, err := solveMultipliers(constraints, t.tilt)
	if err != nil {
		return nil, err
	}
	return beta, g.commit("the update", t.mass)
}

// gridTilt tilts a distribution cell by cell.
type gridTilt struct {
	logWeights []float64
	excess     small.Matrix // a row for each cell, a column for each constraint
	mass       []float64    // the result
}

func (t *gridTilt) tilt(dst *tilted, beta *small.Matrix) bool {
	for i, excess := range t.rows {
		t.mass[i] = t.logWeights[i] + beta.Dot(excess)
	}
	dst.logZ = normaliseLogs(t.mass)
	weightedMoments(&dst.excess, beta.Rows, t.mass, t.rows)
	return dst.excess.p.Finite()
}

// rows yields each cell's excesses as a vector.
func (t *gridTilt) rows(yield func(int, *small.Matrix) bool) {
	row := small.Matrix{Rows: t.excess.Cols, Cols: 1}
	for i := range t.excess.Rows {
		row.Data = t.excess.Row(i)
		if !yield(i, &row) {
			return
		}
	}
}
