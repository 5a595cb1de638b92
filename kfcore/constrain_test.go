package kfcore_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
)

func TestGaussianConstraintHoldsAndEqualsTheGrid(t *testing.T) {
	prior := kfcore.Gaussian{Mean: kfcore.Vec(1, 2), Cov: mat.NewSymDense(2, []float64{2, 0.5, 0.5, 1})}
	sensor, z := kfcore.Position(2, kfcore.Diag(3)), kfcore.Vec(0)
	axis := kfcore.Axis{Min: -12, Max: 12, Cells: 64}
	sum := kfcore.Moment{Linear: kfcore.Vec(1, 1), Value: 1}
	slow := kfcore.Moment{Quadratic: kfcore.Diag(0, 1), Value: 1.5}
	wide := kfcore.Moment{Linear: kfcore.Vec(0.5, 0), Quadratic: kfcore.Diag(1, 1), Value: 9}
	for _, moments := range [][]kfcore.Moment{{sum}, {slow}, {wide}, {sum, slow}} {
		f, grid := valueOf(kfcore.NewFilter(prior)), gridOf(prior, axis, axis)
		valueOf(f.UpdateConstrained(sensor, z, moments...))
		succeed(t, grid.Update(sensor, z, moments...))
		got := f.Estimate()
		sameGaussian(t, got, grid.Estimate(), 1e-7)
		for _, m := range moments {
			sameNumber(t, "the moment", expectedValue(m, got), m.Value, 1e-8)
		}
		beta := valueOf(valueOf(kfcore.NewFilter(prior)).Constrain(moments...))
		sameMatrix(t, "β", kfcore.Vec(beta...), kfcore.Vec(valueOf(gridOf(prior, axis, axis).Constrain(moments...))...), 1e-7)
	}
}

func expectedValue(m kfcore.Moment, g kfcore.Gaussian) (value float64) {
	if m.Linear != nil {
		value = mat.Dot(m.Linear, g.Mean)
	}
	if m.Quadratic != nil {
		value += mat.Inner(g.Mean, m.Quadratic, g.Mean) + mat.Trace(times(m.Quadratic, g.Cov))
	}
	return value
}

func TestAMomentThatAlreadyHoldsLeavesBayes(t *testing.T) {
	prior := kfcore.Gaussian{Mean: kfcore.Vec(1), Cov: kfcore.Diag(2)}
	sensor, z := kfcore.Position(1, kfcore.Diag(2)), kfcore.Vec(3)
	bayes, holds := kfcore.Gaussian{Mean: kfcore.Vec(2), Cov: kfcore.Diag(1)}, kfcore.Moment{Quadratic: kfcore.Diag(1), Value: 5}

	f, grid := valueOf(kfcore.NewFilter(prior)), gridOf(prior, kfcore.Axis{Min: -12, Max: 12, Cells: 100})
	valueOf(f.UpdateConstrained(sensor, z, holds))
	succeed(t, grid.Update(sensor, z, holds))
	sameGaussian(t, f.Estimate(), bayes, 1e-12)
	sameGaussian(t, grid.Estimate(), bayes, 1e-12)
	sameNumber(t, "β", valueOf(f.Constrain(holds))[0], 0, 0)
	sameNumber(t, "β on the grid", valueOf(grid.Constrain(holds))[0], 0, 0)
}

func TestSpeedIsHeldFromFarOnEitherSide(t *testing.T) {
	for _, speed := range []float64{0, 1, 300, 1e5} {
		for _, variance := range []float64{1e-4, 1, 1e8} {
			f := valueOf(kfcore.NewFilter(kfcore.Gaussian{Mean: kfcore.Vec(6e6, speed, 0), Cov: kfcore.Diag(0, variance, variance)}))
			limit := kfcore.Moment{Quadratic: kfcore.Diag(0, 1, 1), Value: 30 * 30}
			if _, err := f.Constrain(limit); err != nil {
				t.Fatalf("from speed %v and variance %v: %v", speed, variance, err)
			}
			sameNumber(t, "mean square speed", expectedValue(limit, f.Estimate()), limit.Value, 1e-8)
		}
	}
}

// With only its mean known, a positive quantity is exponential.
func TestGridConstraintGivesMaximumEntropy(t *testing.T) {
	grid := valueOf(kfcore.NewGrid(func([]float64) float64 { return 1 }, kfcore.Axis{Max: 100, Cells: 2000}))
	beta := valueOf(grid.Constrain(kfcore.Moment{Func: func(x []float64) float64 { return x[0] }, Value: 2}))
	sameNumber(t, "β", beta[0], -0.5, 1e-4)
	sameNumber(t, "density at 3", grid.Density()([]float64{3}), 0.5*math.Exp(-1.5), 1e-4)
}
