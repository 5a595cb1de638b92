package kfcore_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/trackline/trackline/kfcore"
)

func gridOf(prior kfcore.Gaussian, axes ...kfcore.Axis) *kfcore.Grid {
	return valueOf(kfcore.NewGrid(valueOf(prior.Density()), axes...))
}

func TestGridEqualsTheKalmanFilterOnALinearGaussianModel(t *testing.T) {
	prior := kfcore.Gaussian{Mean: kfcore.Vec(-1, 0.5), Cov: kfcore.Diag(0.8, 0.5)}
	motion := kfcore.Motion{F: mat.NewDense(2, 2, []float64{1, 0.5, 0, 0.8}), U: kfcore.Vec(0.1, -0.1), Q: mat.NewSymDense(2, []float64{0.5, 0.1, 0.1, 0.4})}
	sensor := kfcore.Position(2, kfcore.Diag(1))
	grid := gridOf(prior, kfcore.Axis{Min: -7, Max: 7, Cells: 28}, kfcore.Axis{Min: -6, Max: 6, Cells: 26})
	f := valueOf(kfcore.NewFilter(prior))
	for _, z := range []float64{-0.5, 0.7} {
		succeed(t, grid.Predict(motion))
		succeed(t, grid.Update(sensor, kfcore.Vec(z)))
		succeed(t, f.Predict(motion))
		valueOf(f.Update(sensor, kfcore.Vec(z)))
		sameGaussian(t, grid.Estimate(), f.Estimate(), 1e-7)
	}
}

func TestGridKeepsTwoModes(t *testing.T) {
	grid := valueOf(kfcore.NewGrid(func([]float64) float64 { return 1 }, kfcore.Axis{Min: -8, Max: 8, Cells: 160}))
	step, noise := distuv.Laplace{Scale: 0.1}, distuv.Normal{Sigma: 0.5}
	for range 3 {
		succeed(t, grid.PredictFunc(func(to, from []float64) float64 { return step.Prob(to[0] - from[0]) }))
		succeed(t, grid.UpdateFunc(func(x []float64) float64 { return noise.Prob(math.Abs(x[0]) - 4) }))
	}
	var left, right float64
	for x, p := range grid.Cells() {
		if math.Abs(x[0]+4) < 1.5 {
			left += p
		} else if math.Abs(x[0]-4) < 1.5 {
			right += p
		}
	}
	sameNumber(t, "probability near −4", left, 0.5, 1e-3)
	sameNumber(t, "probability near 4", right, 0.5, 1e-3)

	succeed(t, grid.Update(kfcore.Position(1, kfcore.Diag(1)), kfcore.Vec(4)))
	sameNumber(t, "mean once the sign is seen", grid.Estimate().Mean.AtVec(0), 4, 1e-3)
}

// The grid is the exact answer that the approximate filters are held to.
func TestNonlinearUpdatesApproachTheGrid(t *testing.T) {
	prior := kfcore.Gaussian{Mean: kfcore.Vec(0, 100), Cov: kfcore.Diag(100, 100)}
	radar, z := kfcore.Polar(0, 0, kfcore.Diag(1, 1e-4)), kfcore.Vec(110, 2*math.Pi-0.2)
	grid := gridOf(prior, kfcore.Axis{Min: -32, Max: -12, Cells: 50}, kfcore.Axis{Min: 98, Max: 118, Cells: 50})
	succeed(t, grid.Update(radar, z))
	extended, iterated := valueOf(kfcore.NewFilter(prior)), valueOf(kfcore.NewFilter(prior))
	valueOf(extended.Update(radar, z))
	valueOf(iterated.UpdateIterated(radar, z, nil))
	sameGaussian(t, iterated.Estimate(), grid.Estimate(), 0.01)
	if miss := valueOf(grid.Estimate().NEES(extended.Estimate().Mean)); miss < 1 {
		t.Errorf("the scene is too mild to tell: one linearisation misses by a NEES of %v", miss)
	}
}

func TestExpOfAGaussianIsLogNormal(t *testing.T) {
	prior := kfcore.Gaussian{Mean: kfcore.Vec(0.3), Cov: kfcore.Diag(0.25)}
	logarithm := func(dst, y []float64) { dst[0] = math.Log(y[0]) }
	slope := func(dst *mat.Dense, y []float64) { dst.Set(0, 0, 1/y[0]) }
	exact, sampled := valueOf(prior.Density()), gridOf(prior, kfcore.Axis{Min: -4, Max: 4, Cells: 2000}).Density()
	for _, y := range []float64{-1, 0.2, 1, 2.5, 9, 1000} {
		want := 0.0
		if y > 0 {
			want = distuv.LogNormal{Mu: 0.3, Sigma: 0.5}.Prob(y)
		}
		sameNumber(t, "with a Jacobian", exact.Through(logarithm, slope)([]float64{y}), want, 1e-14)
		sameNumber(t, "without", exact.Through(logarithm, nil)([]float64{y}), want, 1e-9)
		sameNumber(t, "from a grid", sampled.Through(logarithm, nil)([]float64{y}), want, 1e-4)
	}
}

// Giffin and Urniezius, section 6.3, with equation 119 solved for the old state.
func TestChangeOfVariablesGivesTheKalmanPrediction(t *testing.T) {
	const dt, a = 0.7, 1.5
	prior := kfcore.Gaussian{Mean: kfcore.Vec(-1, 0.5), Cov: mat.NewSymDense(2, []float64{1, 0.2, 0.2, 0.5})}
	back := func(dst, y []float64) {
		dst[1] = y[1] - a*dt
		dst[0] = y[0] - dt*dst[1] - a*dt*dt/2
	}
	want := valueOf(kfcore.NewPosVel(prior))
	succeed(t, want.Predict(dt, a, 0))

	axis := kfcore.Axis{Min: -10, Max: 10, Cells: 50}
	got := valueOf(kfcore.NewGrid(valueOf(prior.Density()).Through(back, nil), axis, axis))
	sameGaussian(t, got.Estimate(), want.Estimate(), 1e-9)

	fine := kfcore.Axis{Min: -6, Max: 6, Cells: 120}
	got = valueOf(kfcore.NewGrid(gridOf(prior, fine, fine).Density().Through(back, nil), axis, axis))
	sameGaussian(t, got.Estimate(), want.Estimate(), 0.005)
}

// Range and azimuth of a round Gaussian are Rayleigh and uniform. This map
// reverses orientation, so its determinant is negative.
func TestChangeOfVariablesToPolar(t *testing.T) {
	round := valueOf(kfcore.Gaussian{Mean: kfcore.Vec(0, 0), Cov: kfcore.Diag(1, 1)}.Density())
	polar := round.Through(func(dst, y []float64) { dst[0], dst[1] = y[0]*math.Sin(y[1]), y[0]*math.Cos(y[1]) }, nil)
	for _, r := range []float64{0.1, 1, 3} {
		sameNumber(t, "density", polar([]float64{r, 2 * r}), r*math.Exp(-r*r/2)/(2*math.Pi), 1e-9)
	}
}
