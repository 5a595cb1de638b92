package kfcore_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
)

func TestIteratingALinearGaussianUpdateChangesNothing(t *testing.T) {
	d := newDice(1)
	prior, s, z := d.gaussian(4), d.sensor(2, 4), d.vector(2)
	got, want := valueOf(kfcore.NewFilter(prior)), valueOf(kfcore.NewFilter(prior))
	if a, b := valueOf(got.UpdateIterated(s, z, nil)), valueOf(want.Update(s, z)); a != b {
		t.Errorf("innovation %+v, want %+v", a, b)
	}
	sameGaussian(t, got.Estimate(), want.Estimate(), 1e-12)
}

func TestIteratedUpdateFindsTheMostProbableState(t *testing.T) {
	prior := kfcore.Gaussian{Mean: kfcore.Vec(0, 100), Cov: kfcore.Diag(25, 25)}
	radar := kfcore.Polar(0, 0, kfcore.Diag(16, 0.0025))
	for name, c := range map[string]struct {
		loss kfcore.Loss
		rho  func(d2 float64) float64
	}{
		"Gaussian":  {nil, func(d2 float64) float64 { return d2 }},
		"Huber":     {kfcore.Huber(2), func(d2 float64) float64 { return min(d2, 4) + 4*max(0, math.Sqrt(d2)-2) }},
		"Student-t": {kfcore.StudentT(4), func(d2 float64) float64 { return 6 * math.Log1p(d2/4) }},
	} {
		for _, z := range [][]float64{{103, 0.05}, {160, -0.3}} {
			f := valueOf(kfcore.NewFilter(prior))
			valueOf(f.UpdateIterated(radar, kfcore.Vec(z...), c.loss))
			cost := func(x []float64) float64 {
				r, a := z[0]-math.Hypot(x[0], x[1]), z[1]-math.Atan2(x[0], x[1])
				return valueOf(prior.NEES(kfcore.Vec(x...))) + c.rho(r*r/16+a*a/0.0025)
			}
			slope := fd.Gradient(nil, cost, f.Estimate().Mean.RawVector().Data, &fd.Settings{Formula: fd.Central})
			sameNumber(t, name+": slope of the cost", floats.Norm(slope, 2), 0, 1e-5)
		}
	}
}

// trackingError is the RMS position error of a filter on a seeded scene in
// which the given share of measurements has 20 times the stated error.
func trackingError(t *testing.T, sensor kfcore.Sensor, loss kfcore.Loss, wild float64) float64 {
	t.Helper()
	const steps = 1000
	d := newDice(7)
	motion := kfcore.ConstantVelocity(2, 1, 0.2)
	prior := kfcore.Gaussian{Mean: kfcore.Vec(0, 0, 0, 0), Cov: kfcore.Diag(25, 25, 1, 1)}
	f, truth := valueOf(kfcore.NewFilter(prior)), d.around(prior.Mean, prior.Cov)
	var faultyR mat.SymDense
	faultyR.ScaleSym(20*20, sensor.R)
	sum := 0.0
	for range steps {
		truth = d.move(motion, truth)
		actual := sensor
		if d.Float64() < wild {
			actual.R = &faultyR
		}
		succeed(t, f.Predict(motion))
		valueOf(f.UpdateIterated(sensor, d.measure(actual, truth), loss))
		x := f.Estimate().Mean
		sum += math.Pow(x.AtVec(0)-truth.AtVec(0), 2) + math.Pow(x.AtVec(1)-truth.AtVec(1), 2)
	}
	return math.Sqrt(sum / steps)
}

func TestRobustUpdatesWinOnHeavyTailsAndCostLittleWithout(t *testing.T) {
	for _, sensor := range []kfcore.Sensor{kfcore.Position(4, kfcore.Diag(25, 25)), kfcore.Polar(-2e4, -2e4, kfcore.Diag(25, 4e-8))} {
		clean, heavy := trackingError(t, sensor, nil, 0), trackingError(t, sensor, nil, 0.1)
		for name, loss := range map[string]kfcore.Loss{"Huber": kfcore.Huber(2), "Student-t": kfcore.StudentT(4)} {
			cost, gain := trackingError(t, sensor, loss, 0)/clean, trackingError(t, sensor, loss, 0.1)/heavy
			t.Logf("%s: %.3f of the plain filter's error on Gaussian noise, %.3f on heavy tails", name, cost, gain)
			if cost > 1.05 || gain > 0.5 {
				t.Fail()
			}
		}
	}
}
