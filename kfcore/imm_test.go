package kfcore_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
)

func TestIMMMatchesFilterPy(t *testing.T) {
	v := readFilterPy(t)
	f := valueOf(kfcore.NewIMM(v.prior(), v.IMM.Start, v.IMM.Transition.dense()))
	for k, z := range v.Z {
		succeed(t, f.Predict(kfcore.Motion{F: v.F.dense(), Q: v.IMM.Q[0].sym()}, kfcore.Motion{F: v.F.dense(), Q: v.IMM.Q[1].sym()}))
		valueOf(f.Update(v.sensor(), kfcore.Vec(z...)))
		sameGaussian(t, f.Estimate(), v.IMM.Steps[k].gaussian(), 1e-9)
		sameMatrix(t, "probabilities", kfcore.Vec(f.Probabilities()...), kfcore.Vec(v.IMM.Steps[k].ModeProbability...), 1e-9)
	}
}

func TestIMMWithOnePossibleModelIsTheKalmanFilter(t *testing.T) {
	d := newDice(1)
	prior, motion, sensor := d.gaussian(3), d.motion(3), d.sensor(2, 3)
	imm, plain := valueOf(kfcore.NewIMM(prior, []float64{0, 1}, identity(2))), valueOf(kfcore.NewFilter(prior))
	for range 5 {
		z := d.vector(2)
		succeed(t, imm.Predict(d.motion(3), motion))
		succeed(t, plain.Predict(motion))
		if got, want := valueOf(imm.Update(sensor, z)), valueOf(plain.Update(sensor, z)); got != want {
			t.Fatalf("innovation %+v, want %+v", got, want)
		}
		sameGaussian(t, imm.Estimate(), plain.Estimate(), 1e-12)
	}
}

func TestIMMWeightsSurviveAWildFix(t *testing.T) {
	prior := kfcore.Gaussian{Mean: kfcore.Vec(0, 0), Cov: kfcore.Diag(1, 1)}
	for _, wild := range []float64{100, 1e6} {
		f := valueOf(kfcore.NewIMM(prior, []float64{0.5, 0.5}, mat.NewDense(2, 2, []float64{0.95, 0.05, 0.05, 0.95})))
		for k := range 80 {
			z := kfcore.Vec(0)
			if k == 10 {
				z = kfcore.Vec(wild)
			}
			succeed(t, f.Predict(kfcore.ConstantVelocity(1, 1, 0.001), kfcore.ConstantVelocity(1, 1, 1)))
			valueOf(f.Update(kfcore.Position(2, kfcore.Diag(1)), z))
			sameNumber(t, "sum of probabilities", floats.Sum(f.Probabilities()), 1, 1e-12)
		}
		if quiet := f.Probabilities()[0]; quiet < 0.8 {
			t.Errorf("long after a fix %v σ away, the quiet model has probability %v", wild, quiet)
		}
	}
}
