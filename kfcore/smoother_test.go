package kfcore_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
)

func TestSmoothMatchesFilterPy(t *testing.T) {
	v := readFilterPy(t)
	f, motion := valueOf(kfcore.NewFilter(v.prior())), kfcore.Motion{F: v.F.dense(), Q: v.Smoother.Q.sym()}
	var steps []kfcore.Step
	for _, z := range v.Z {
		succeed(t, f.Predict(motion))
		valueOf(f.Update(v.sensor(), kfcore.Vec(z...)))
		steps = append(steps, kfcore.Step{Motion: motion, Filtered: f.Estimate()})
	}
	smoothed := valueOf(kfcore.Smooth(steps))
	for k, want := range v.Smoother.Steps {
		sameGaussian(t, smoothed[k], want.gaussian(), 1e-9)
	}
}

// batchFit is weighted least squares over all the unknowns at once.
type batchFit struct{ a, weight, b []mat.Matrix }

// add states that a·x = b, with an error of covariance cov.
func (f *batchFit) add(a, b, cov mat.Matrix) {
	f.a, f.b, f.weight = append(f.a, a), append(f.b, b), append(f.weight, inverseOf(cov))
}

func (f *batchFit) solve() (fit kfcore.Gaussian, chiSquare float64) {
	_, n := f.a[0].Dims()
	normal, right := mat.NewDense(n, n, nil), mat.NewDense(n, 1, nil)
	for i, a := range f.a {
		normal.Add(normal, times(a.T(), f.weight[i], a))
		right.Add(right, times(a.T(), f.weight[i], f.b[i]))
	}
	cov := inverseOf(normal)
	x := times(cov, right)
	for i, a := range f.a {
		r := minus(times(a, x), f.b[i])
		chiSquare += times(r.T(), f.weight[i], r).At(0, 0)
	}
	return gaussianOf(x, cov), chiSquare
}

// filterAndFit runs a filter of three states through a random, time-varying
// scene, and states the same scene as one fit of the whole trajectory.
func filterAndFit(t *testing.T, seed uint64, length int) (steps []kfcore.Step, sumNIS float64, fit *batchFit) {
	t.Helper()
	const n = 3
	state := func(k int) mat.Matrix { return mat.DenseCopyOf(identity(n*length)).Slice(k*n, k*n+n, 0, n*length) }
	d, fit := newDice(seed), new(batchFit)
	prior := d.gaussian(n)
	f := valueOf(kfcore.NewFilter(prior))
	fit.add(state(0), prior.Mean, prior.Cov)
	for k := range length {
		var motion kfcore.Motion
		if k > 0 {
			motion = d.motion(n)
			succeed(t, f.Predict(motion))
			fit.add(minus(state(k), times(motion.F, state(k-1))), times(motion.B, motion.U), motion.Q)
		}
		for range d.IntN(3) {
			sensor, z := d.sensor(2, n), d.vector(2)
			sumNIS += valueOf(f.Update(sensor, z)).NIS
			fit.add(times(sensor.H, state(k)), z, sensor.R)
		}
		steps = append(steps, kfcore.Step{Motion: motion, Filtered: f.Estimate()})
	}
	return steps, sumNIS, fit
}

func TestSmoothEqualsTheBatchFit(t *testing.T) {
	for seed := range uint64(5) {
		steps, _, fit := filterAndFit(t, seed, 8)
		whole, _ := fit.solve()
		for k, got := range valueOf(kfcore.Smooth(steps)) {
			sameGaussian(t, got, gaussianOf(whole.Mean.SliceVec(3*k, 3*k+3), whole.Cov.SliceSym(3*k, 3*k+3)), 1e-9)
		}
	}
}

func TestSummedNISIsTheMinimumChiSquare(t *testing.T) {
	for seed := range uint64(5) {
		_, sumNIS, fit := filterAndFit(t, seed, 8)
		_, chiSquare := fit.solve()
		sameNumber(t, "summed NIS", sumNIS, chiSquare, 1e-9)
	}
}

func TestFixedLagEqualsSmoothingWhatHasCome(t *testing.T) {
	steps, _, _ := filterAndFit(t, 1, 8)
	for _, lag := range []int{0, 1, 3, 8, 20} {
		s := valueOf(kfcore.NewFixedLag(lag))
		for range 2 { // Flush readies it for a second stream.
			var got []kfcore.Gaussian
			for _, step := range steps {
				g, ok, err := s.Push(step)
				succeed(t, err)
				if ok {
					got = append(got, g)
				}
			}
			if got = append(got, s.Flush()...); len(got) != len(steps) {
				t.Fatalf("lag %d: %d estimates for %d steps", lag, len(got), len(steps))
			}
			for k := range got {
				sameGaussian(t, got[k], valueOf(kfcore.Smooth(steps[:min(k+lag+1, len(steps))]))[k], 1e-12)
			}
		}
	}
}
