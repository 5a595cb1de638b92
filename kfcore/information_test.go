package kfcore_test

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
)

func informationFrom(prior kfcore.Gaussian) *kfcore.InformationFilter {
	f := valueOf(kfcore.NewInformationFilter(prior.Mean.Len()))
	return valueOf(f, f.AddEstimate(prior))
}

func TestInformationFormEqualsTheCovarianceForm(t *testing.T) {
	d := newDice(1)
	prior := d.gaussian(4)
	got, want := informationFrom(prior), valueOf(kfcore.NewFilter(prior))
	for k := range 12 {
		motion, sensor, z := d.motion(4), d.sensor(2, 4), d.vector(2)
		switch k % 3 {
		case 1:
			sensor = kfcore.Polar(30, 30, kfcore.Diag(1, 0.1))
		case 2:
			motion.F = kfcore.Diag(1, 1, 0, 0)
		}
		succeed(t, got.Predict(motion))
		succeed(t, got.Update(sensor, z))
		succeed(t, want.Predict(motion))
		valueOf(want.Update(sensor, z))
		sameGaussian(t, valueOf(got.Estimate()), want.Estimate(), 1e-9)
	}
}

// Thacker and Lacey's equations 27, 53 and 54.
func TestTheThreeGainsAgree(t *testing.T) {
	d := newDice(2)
	prior, s, z := d.gaussian(4), d.sensor(2, 4), d.vector(2)
	f := informationFrom(prior)
	succeed(t, f.Update(s, z))
	posterior := valueOf(f.Estimate())

	gain, back := kalmanGain(prior.Cov, s), times(s.H.T(), inverseOf(s.R))
	sameMatrix(t, "P⁺·Hᵀ·R⁻¹", times(posterior.Cov, back), gain, 1e-12)
	sameMatrix(t, "(Hᵀ·R⁻¹·H + P⁻¹)⁻¹·Hᵀ·R⁻¹", times(inverseOf(plus(times(back, s.H), inverseOf(prior.Cov))), back), gain, 1e-12)
	sameMatrix(t, "mean", posterior.Mean, plus(prior.Mean, times(gain, minus(z, times(s.H, prior.Mean)))), 1e-12)
}

// With n states and one number a step, nothing is known until step n, and
// then it is what a fit with no prior gives.
func TestStartingFromZeroInformation(t *testing.T) {
	for seed := range uint64(50) {
		d := newDice(seed)
		n := 2 + d.IntN(3)
		state := func(k int) mat.Matrix { return mat.DenseCopyOf(identity(n*n)).Slice(k*n, k*n+n, 0, n*n) }
		f, fit := valueOf(kfcore.NewInformationFilter(n)), new(batchFit)
		for k := range n {
			motion, sensor, z := d.motion(n), d.sensor(1, n), d.vector(1)
			succeed(t, f.Predict(motion))
			if k > 0 {
				fit.add(minus(state(k), times(motion.F, state(k-1))), times(motion.B, motion.U), motion.Q)
			}
			if _, err := f.Estimate(); !errors.Is(err, kfcore.ErrSingular) {
				t.Fatalf("seed %d: %d measurements of %d states: error %v", seed, k, n, err)
			}
			succeed(t, f.Update(sensor, z))
			fit.add(times(sensor.H, state(k)), z, sensor.R)
		}
		whole, _ := fit.solve()
		sameGaussian(t, valueOf(f.Estimate()), gaussianOf(whole.Mean.SliceVec(n*n-n, n*n), whole.Cov.SliceSym(n*n-n, n*n)), 1e-6)
	}
}

func TestFusionByAdditionEqualsUpdatingInTurn(t *testing.T) {
	d := newDice(3)
	prior := d.gaussian(3)
	centre, want := informationFrom(prior), valueOf(kfcore.NewFilter(prior))
	for range 4 {
		s, z := d.sensor(1, 3), d.vector(1)
		station := valueOf(kfcore.NewInformationFilter(3))
		succeed(t, station.Update(s, z))
		succeed(t, centre.Add(station))
		valueOf(want.Update(s, z))
	}
	sameGaussian(t, valueOf(centre.Estimate()), want.Estimate(), 1e-9)
}
