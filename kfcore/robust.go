package kfcore

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore/internal/small"
)

// Loss is a measurement likelihood exp(−ρ(d²)/2), given by its weight ρ′(d²).
// Here d² = rᵀ·R⁻¹·r for a residual r of m elements. A Gaussian has weight 1.
type Loss func(distanceSquared float64, m int) (weight float64)

// Huber is Gaussian out to k standard deviations, and Laplace beyond: the pull
// of an outlier is limited but never vanishes. A usual k is 1.5 to 2.5.
func Huber(k float64) Loss {
	return func(distanceSquared float64, _ int) float64 {
		if !(k > 0) {
			return math.NaN()
		}
		return min(1, k/math.Sqrt(distanceSquared))
	}
}

// StudentT is Student's distribution with scale R and the given degrees of
// freedom: the pull of a far outlier fades to nothing. A usual value is 4 to 10.
func StudentT(degrees float64) Loss {
	return func(distanceSquared float64, m int) float64 {
		if !(degrees > 0) {
			return math.NaN()
		}
		return (degrees + float64(m)) / (degrees + distanceSquared)
	}
}

const (
	maxIterations = 100
	// settled is the squared move, in standard deviations of the measurement,
	// at which an iterated update ends.
	settled = 1e-14
	// leastWeight keeps R/weight finite.
	leastWeight = 1e-100
)

// UpdateIterated seeks the most probable state under a robust likelihood, a
// nonlinear sensor, or both. It repeats the update from the same prior, each
// time linearising and weighting at the latest result, until that settles or
// 100 times. A nil loss is Gaussian, which gives the iterated extended filter.
//
// The NIS and log-likelihood returned are those of Update, so that an outlier
// shows in them. The information is what the weighted measurement gave.
func (f *Filter) UpdateIterated(s Sensor, z mat.Vector, loss Loss) (Innovation, error) {
	innovation, err := f.Innovation(s, z)
	if err != nil {
		return Innovation{}, err
	}
	it := &f.iteration
	it.noise.Copy(&f.sensor.noise)
	it.x.Copy(&f.now.x)
	for range maxIterations {
		if it.weight, err = f.reweight(loss); err != nil {
			return Innovation{}, err
		}
		if err := f.solveWeighted(it.weight); err != nil {
			return Innovation{}, err
		}
		it.x.Add(-1, &f.next.x)
		it.move.Mul(&f.sensor.matrix, &it.x)
		it.x.Copy(&f.next.x)
		if f.sensor.root.Distance(&it.move, &f.temp) < settled {
			break
		}
	}
	// The true residual is expected to be larger than the fitted one, by
	// tr(R⁻¹·H·P⁺·Hᵀ), which is tr(H·K) over the weight.
	f.temp.Transpose(&f.gain)
	weight := curvature(loss, it.distance+f.temp.Dot(&f.sensor.matrix)/it.weight, f.y.Rows)
	if err := f.solveWeighted(weight); err != nil {
		return Innovation{}, err
	}
	f.correctCovariance()
	f.next.x.Copy(&it.x)
	innovation.Information = (f.root.LogDet() - f.sensor.root.LogDet() + float64(f.y.Rows)*math.Log(weight)) / 2
	return innovation, f.commit()
}

// iteration is the workspace of UpdateIterated.
type iteration struct {
	x, noise, move   small.Matrix
	distance, weight float64 // d² of the residual at x, and ρ′ there
}

// curvature is the weight that a measurement has in the covariance: that of the
// loss, ρ′ + 2·d²·ρ″/m, averaged over directions. The weight ρ′ alone would leave
// the filter too sure of itself. It is kept between nothing and that of R.
func curvature(loss Loss, distance float64, m int) float64 {
	if loss == nil {
		return 1
	}
	const step = 1e-6
	weight := loss(distance, m)
	slope := (loss(distance*(1+step), m) - weight) / step // d²·ρ″
	return min(max(weight+2*slope/float64(m), leastWeight), 1)
}

// reweight linearises at the latest result. It returns the weight there, and
// sets f.y to the innovation that this linearisation gives at the prior mean.
func (f *Filter) reweight(loss Loss) (float64, error) {
	it := &f.iteration
	if err := f.sensor.residual(&f.y, &it.x); err != nil {
		return 0, err
	}
	weight := 1.0
	if loss != nil {
		it.distance = f.sensor.root.Distance(&f.y, &f.temp)
		weight = loss(it.distance, f.y.Rows)
	}
	if !(weight >= 0) || math.IsInf(weight, 0) {
		return 0, fmt.Errorf("%w: the Loss gives weight %v; Huber and StudentT need a positive, finite argument", ErrParameter, weight)
	}
	it.move.Copy(&it.x)
	it.move.Add(-1, &f.now.x)
	f.y.AddMul(1, &f.sensor.matrix, &it.move)
	return max(weight, leastWeight), nil
}

// solveWeighted works out the gain and the mean with R/weight for R.
func (f *Filter) solveWeighted(weight float64) error {
	f.sensor.noise.Copy(&f.iteration.noise)
	f.sensor.noise.Scale(1 / weight)
	if _, err := f.project(); err != nil {
		return err
	}
	f.correctMean()
	return nil
}
