package kfcore_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
)

func TestUnscentedFilterMatchesFilterPyAcrossNorth(t *testing.T) {
	v := readFilterPy(t)
	f := valueOf(kfcore.NewFilter(v.prior()))
	for k, z := range v.Polar.Z {
		succeed(t, f.PredictUnscented(kfcore.Motion{F: v.F.dense(), Q: v.Polar.Q.sym()}, kfcore.SigmaPoints{}))
		valueOf(f.UpdateUnscented(kfcore.Polar(0, 0, v.Polar.R.sym()), kfcore.Vec(z...), kfcore.SigmaPoints{}))
		sameGaussian(t, f.Estimate(), v.Polar.Unscented[k].gaussian(), 1e-9)
	}
}

func TestUnscentedFilterIsExactOnLinearModels(t *testing.T) {
	for seed, points := range []kfcore.SigmaPoints{{}, {Alpha: 0.1, Beta: 2}, {Alpha: 1, Kappa: -1}} {
		d := newDice(uint64(seed))
		prior, motion, sensor, z := d.gaussian(4), d.motion(4), d.sensor(2, 4), d.vector(2)
		if seed == 0 {
			prior.Cov = kfcore.Diag(1, 0, 2, 3)
		}
		got, want := valueOf(kfcore.NewFilter(prior)), valueOf(kfcore.NewFilter(prior))
		succeed(t, got.PredictUnscented(motion, points))
		succeed(t, want.Predict(motion))
		a, b := valueOf(got.UpdateUnscented(sensor, z, points)), valueOf(want.Update(sensor, z))
		sameGaussian(t, got.Estimate(), want.Estimate(), 1e-9)
		sameNumber(t, "log-likelihood", a.LogLikelihood, b.LogLikelihood, 1e-9)
	}
}

func TestUnscentedPredictionHasTheMomentsOfASquare(t *testing.T) {
	const mean, variance = 3.0, 0.5
	f := valueOf(kfcore.NewFilter(kfcore.Gaussian{Mean: kfcore.Vec(mean), Cov: kfcore.Diag(variance)}))
	square := kfcore.Motion{Func: func(dst, x []float64) { dst[0] = x[0] * x[0] }, Q: kfcore.Diag(0)}
	succeed(t, f.PredictUnscented(square, kfcore.SigmaPoints{}))
	want := kfcore.Gaussian{Mean: kfcore.Vec(mean*mean + variance), Cov: kfcore.Diag(4*mean*mean*variance + 2*variance*variance)}
	sameGaussian(t, f.Estimate(), want, 1e-12)
}

// A heading that turns through ±π must be estimated as well as one that turns through 0.
func TestAnglesInTheStateWrap(t *testing.T) {
	turn := kfcore.Motion{
		Func: func(dst, x []float64) { dst[0], dst[1] = math.Remainder(x[0]+x[1], 2*math.Pi), x[1] },
		Q:    kfcore.Diag(1e-3, 1e-4), Angles: []int{0},
	}
	agile := turn
	agile.Q = kfcore.Diag(1e-2, 1e-2)
	compass := kfcore.Position(2, kfcore.Diag(0.01))
	compass.Angles = []int{0}

	run := func(offset float64) (estimates []kfcore.Gaussian) {
		d := newDice(1)
		prior := kfcore.Gaussian{Mean: kfcore.Vec(offset-0.2, 0.05), Cov: kfcore.Diag(0.04, 0.01)}
		extended, unscented := valueOf(kfcore.NewFilter(prior)), valueOf(kfcore.NewFilter(prior))
		imm := valueOf(kfcore.NewIMM(prior, []float64{0.5, 0.5}, mat.NewDense(2, 2, []float64{0.9, 0.1, 0.1, 0.9})))
		var steps []kfcore.Step
		for k := range 12 {
			z := kfcore.Vec(math.Remainder(offset-0.1+0.02*float64(k)+0.1*d.NormFloat64(), 2*math.Pi))
			succeed(t, extended.Predict(turn))
			valueOf(extended.Update(compass, z))
			succeed(t, unscented.PredictUnscented(turn, kfcore.SigmaPoints{}))
			valueOf(unscented.UpdateUnscented(compass, z, kfcore.SigmaPoints{}))
			succeed(t, imm.Predict(turn, agile))
			valueOf(imm.Update(compass, z))
			estimates = append(estimates, extended.Estimate(), unscented.Estimate(), imm.Estimate())
			steps = append(steps, kfcore.Step{Motion: turn, Filtered: extended.Estimate()})
		}
		return append(estimates, valueOf(kfcore.Smooth(steps))...)
	}
	turned := run(math.Pi)
	for i, want := range run(0) {
		want.Mean.SetVec(0, want.Mean.AtVec(0)+math.Pi)
		sameNumber(t, "NEES", valueOf(turned[i].NEES(want.Mean, 0)), 0, 1e-12)
		sameMatrix(t, "covariance", turned[i].Cov, want.Cov, 1e-8)
	}
}
