package kfcore_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
)

// spoil now and then puts an extreme number in a matrix.
func (d dice) spoil(values []float64) {
	extremes := []float64{0, -1, 1e-320, 1e-160, 1e160, -1e300, math.MaxFloat64, math.Inf(1), math.NaN()}
	if d.IntN(8) == 0 {
		values[d.IntN(len(values))] = extremes[d.IntN(len(extremes))]
	}
}

// about is usually n.
func (d dice) about(n int) int {
	if d.IntN(30) == 0 {
		return 1 + d.IntN(4)
	}
	return n
}

func (d dice) oddMatrix(r, c int) *mat.Dense {
	m := d.matrix(d.about(r), d.about(c))
	d.spoil(m.RawMatrix().Data)
	return m
}

func (d dice) oddVector(n int) *mat.VecDense { return vectorOf(d.oddMatrix(n, 1)) }

func (d dice) oddCovariance(n int) *mat.SymDense {
	cov := d.covariance(d.about(n))
	d.spoil(cov.RawSymmetric().Data)
	return cov
}

// Whatever comes in, a call either fails with one of the package's errors and
// changes nothing, or leaves a finite estimate.
func TestNoInputPanicsOrSpoilsAnEstimate(t *testing.T) {
	for seed := range uint64(150) {
		d := newDice(seed)
		n := 1 + d.IntN(3)
		prior := d.gaussian(n)
		f, fit := valueOf(kfcore.NewFilter(prior)), valueOf(kfcore.NewLeastSquares(prior, 0.9))
		imm := valueOf(kfcore.NewIMM(prior, []float64{0.5, 0.5}, mat.NewDense(2, 2, []float64{0.9, 0.1, 0, 1})))
		information, lag := valueOf(kfcore.NewInformationFilter(n)), valueOf(kfcore.NewFixedLag(2))
		for range 8 {
			m := 1 + d.IntN(3)
			motion := kfcore.Motion{F: d.oddMatrix(n, n), B: d.oddMatrix(n, 2), U: d.oddVector(2), Q: d.oddCovariance(n)}
			s, z := kfcore.Sensor{H: d.oddMatrix(m, n), R: d.oddCovariance(m)}, d.oddVector(m)
			moment := kfcore.Moment{Linear: d.oddVector(n), Quadratic: d.oddCovariance(n), Value: d.oddVector(1).AtVec(0)}
			holds := func(estimate func() kfcore.Gaussian, call func() error) {
				before, err := estimate(), call()
				after := estimate()
				if sum := mat.Sum(scaled(0, after.Mean)) + mat.Sum(scaled(0, after.Cov)); sum != 0 {
					t.Fatalf("seed %d: the estimate is %v ± %v", seed, after.Mean, after.Cov)
				}
				if err != nil {
					sameGaussian(t, after, before, 0)
					if !strings.Contains(err.Error(), "kfcore: ") {
						t.Fatalf("seed %d: error %q has no kind", seed, err)
					}
				}
			}
			holds(f.Estimate, func() error { return f.Predict(motion) })
			holds(f.Estimate, func() error { return errorOf(f.UpdateIterated(s, z, kfcore.StudentT(4))) })
			holds(f.Estimate, func() error { return f.PredictUnscented(motion, kfcore.SigmaPoints{}) })
			holds(f.Estimate, func() error { return errorOf(f.UpdateUnscented(s, z, kfcore.SigmaPoints{})) })
			holds(f.Estimate, func() error { return errorOf(f.UpdateConstrained(s, z, moment)) })
			holds(fit.Estimate, func() error { return errorOf(fit.Update(s, z)) })
			holds(imm.Estimate, func() error { return imm.Predict(motion, d.motion(n)) })
			holds(imm.Estimate, func() error { return errorOf(imm.Update(s, z)) })
			known := func() kfcore.Gaussian {
				if g, err := information.Estimate(); err == nil {
					return g
				}
				return prior
			}
			holds(known, func() error { return information.Update(s, z) })
			holds(known, func() error { return information.Predict(motion) })
			smoothed := prior
			holds(func() kfcore.Gaussian { return smoothed }, func() error {
				g, ok, err := lag.Push(kfcore.Step{Motion: motion, Filtered: f.Estimate()})
				if ok {
					smoothed = g
				}
				return err
			})
		}
	}
}
