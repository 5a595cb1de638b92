package kfcore_test

import (
	"math"
	"testing"

	"github.com/trackline/trackline/kfcore"
)

func TestLeastSquaresEqualsTheDiscountedBatchFit(t *testing.T) {
	const n, equations = 4, 30
	for _, lambda := range []float64{1, 0.95, 0.7} {
		d := newDice(1)
		prior := d.gaussian(n)
		recursive := valueOf(kfcore.NewLeastSquares(prior, lambda))
		var fit batchFit
		fit.add(identity(n), prior.Mean, scaled(math.Pow(lambda, -equations), prior.Cov))
		for age := equations - 1; age >= 0; age-- {
			m := 1 + d.IntN(2)
			s, z := d.sensor(m, n), d.vector(m)
			valueOf(recursive.Update(s, z))
			fit.add(s.H, z, scaled(math.Pow(lambda, -float64(age)), s.R))
		}
		want, _ := fit.solve()
		sameGaussian(t, recursive.Estimate(), want, 1e-9)
	}
}

func TestLeastSquaresIsTheKalmanFilterOfAStillState(t *testing.T) {
	d := newDice(2)
	prior := d.gaussian(3)
	fit, filter := valueOf(kfcore.NewLeastSquares(prior, 1)), valueOf(kfcore.NewFilter(prior))
	for range 10 {
		s, z := d.sensor(1, 3), d.vector(1)
		valueOf(fit.Update(s, z))
		succeed(t, filter.Predict(kfcore.Motion{F: identity(3), Q: kfcore.Diag(0, 0, 0)}))
		valueOf(filter.Update(s, z))
		sameGaussian(t, fit.Estimate(), filter.Estimate(), 1e-12)
	}
}
