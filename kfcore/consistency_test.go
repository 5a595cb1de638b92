package kfcore_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/trackline/trackline/kfcore"
)

func TestConsistencyBoundsMatchTheTables(t *testing.T) {
	low, high, err := kfcore.ConsistencyBounds(2, 50, 0.95)
	succeed(t, err)
	sameNumber(t, "low", 50*low, 74.222, 1e-5)
	sameNumber(t, "high", 50*high, 129.561, 1e-5)
}

func TestAGateAtPPassesP(t *testing.T) {
	const steps = 4000
	d := newDice(1)
	prior, motion, sensor := d.gaussian(4), kfcore.ConstantVelocity(2, 1, 1), d.sensor(2, 4)
	f, truth := valueOf(kfcore.NewFilter(prior)), d.around(prior.Mean, prior.Cov)
	var levels []float64
	for range steps {
		truth = d.move(motion, truth)
		succeed(t, f.Predict(motion))
		levels = append(levels, distuv.ChiSquared{K: 2}.CDF(valueOf(f.Update(sensor, d.measure(sensor, truth))).NIS))
	}
	for _, p := range []float64{0.5, 0.9, 0.99} {
		passed := 0.0
		for _, level := range levels {
			if level <= p {
				passed++
			}
		}
		sameNumber(t, "share passed", passed/steps, p, 3*math.Sqrt(p*(1-p)/steps))
	}
}

// trial is one Monte Carlo run: a truth drawn from the prior, that moves and is measured.
type trial struct {
	dice
	prior  kfcore.Gaussian
	motion kfcore.Motion
	sensor kfcore.Sensor
	truth  *mat.VecDense
}

const trialSteps = 6

func newTrial(d dice, prior kfcore.Gaussian, motion kfcore.Motion, sensor kfcore.Sensor) *trial {
	return &trial{d, prior, motion, sensor, d.around(prior.Mean, prior.Cov)}
}

func lineTrial(d dice) *trial {
	return newTrial(d, kfcore.Gaussian{Mean: kfcore.Vec(0, 3), Cov: kfcore.Diag(9, 1)},
		kfcore.PiecewiseAcceleration(1, 1, 0.5), kfcore.Position(2, kfcore.Diag(4)))
}

// radarTrial crosses north.
func radarTrial(d dice) *trial {
	return newTrial(d, kfcore.Gaussian{Mean: kfcore.Vec(-30, 2000, 10, 0), Cov: kfcore.Diag(100, 100, 4, 4)},
		kfcore.ConstantVelocity(2, 1, 1), kfcore.Polar(0, 0, kfcore.Diag(25, 1e-4)))
}

// measurements moves the truth on, and yields what the sensor sees.
func (r *trial) measurements(yield func(*mat.VecDense) bool) {
	for range trialSteps {
		r.truth = r.move(r.motion, r.truth)
		if !yield(r.measure(r.sensor, r.truth)) {
			return
		}
	}
}

// estimator makes one run, and returns its last estimate and the truth.
type estimator func(t *testing.T, d dice) (kfcore.Gaussian, *mat.VecDense)

func withFilter(start func(dice) *trial, step func(*trial, *kfcore.Filter, *mat.VecDense) error) estimator {
	return func(t *testing.T, d dice) (kfcore.Gaussian, *mat.VecDense) {
		r := start(d)
		f := valueOf(kfcore.NewFilter(r.prior))
		for z := range r.measurements {
			succeed(t, step(r, f, z))
		}
		return f.Estimate(), r.truth
	}
}

func plainStep(r *trial, f *kfcore.Filter, z *mat.VecDense) error {
	return errors.Join(f.Predict(r.motion), errorOf(f.Update(r.sensor, z)))
}

func unscentedStep(r *trial, f *kfcore.Filter, z *mat.VecDense) error {
	return errors.Join(f.PredictUnscented(r.motion, kfcore.SigmaPoints{}), errorOf(f.UpdateUnscented(r.sensor, z, kfcore.SigmaPoints{})))
}

// iteratedStep measures again, with the noise that redraw gives.
func iteratedStep(loss kfcore.Loss, redraw func(*trial) float64) func(*trial, *kfcore.Filter, *mat.VecDense) error {
	return func(r *trial, f *kfcore.Filter, z *mat.VecDense) error {
		if redraw != nil {
			z = kfcore.Vec(r.truth.AtVec(0) + math.Sqrt(r.sensor.R.At(0, 0))*redraw(r))
		}
		return errors.Join(f.Predict(r.motion), errorOf(f.UpdateIterated(r.sensor, z, loss)))
	}
}

func studentNoise(r *trial) float64 { return distuv.StudentsT{Sigma: 1, Nu: 5, Src: r.Rand}.Rand() }

// huberNoise draws from Huber's density with k = 2, by rejection from a Laplace one.
func huberNoise(r *trial) float64 {
	for {
		x := distuv.Laplace{Scale: 0.5, Src: r.Rand}.Rand()
		if inside := max(0, 2-math.Abs(x)); r.Float64() < math.Exp(-inside*inside/2) {
			return x
		}
	}
}

func runPosVel(t *testing.T, d dice) (kfcore.Gaussian, *mat.VecDense) {
	r := lineTrial(d)
	f := valueOf(kfcore.NewPosVel(r.prior))
	for z := range r.measurements {
		succeed(t, f.Predict(1, 0, r.motion.Q.At(0, 0)))
		valueOf(f.Update(z.AtVec(0), r.sensor.R.At(0, 0)))
	}
	return f.Estimate(), r.truth
}

func runInformation(t *testing.T, d dice) (kfcore.Gaussian, *mat.VecDense) {
	r, f := lineTrial(d), valueOf(kfcore.NewInformationFilter(2))
	for z := range r.measurements {
		succeed(t, errors.Join(f.Predict(r.motion), f.Update(r.sensor, z)))
	}
	return valueOf(f.Estimate()), r.truth
}

func runLeastSquares(_ *testing.T, d dice) (kfcore.Gaussian, *mat.VecDense) {
	r := lineTrial(d)
	f := valueOf(kfcore.NewLeastSquares(r.prior, 1))
	for range trialSteps {
		s := d.sensor(1, 2)
		valueOf(f.Update(s, d.measure(s, r.truth)))
	}
	return f.Estimate(), r.truth
}

func runIMM(t *testing.T, d dice) (kfcore.Gaussian, *mat.VecDense) {
	r := lineTrial(d)
	motions := []kfcore.Motion{kfcore.ConstantVelocity(1, 1, 0.1), kfcore.ConstantVelocity(1, 1, 3)}
	f := valueOf(kfcore.NewIMM(r.prior, []float64{0.5, 0.5}, mat.NewDense(2, 2, []float64{0.9, 0.1, 0.1, 0.9})))
	mode := d.IntN(2)
	r.motion = motions[mode]
	for z := range r.measurements {
		succeed(t, errors.Join(f.Predict(motions...), errorOf(f.Update(r.sensor, z))))
		if d.Float64() < 0.1 {
			mode = 1 - mode
		}
		r.motion = motions[mode]
	}
	return f.Estimate(), r.truth
}

func runGrid(t *testing.T, d dice) (kfcore.Gaussian, *mat.VecDense) {
	cubic := kfcore.Sensor{Func: func(dst, x []float64) { dst[0] = x[0] + x[0]*x[0]*x[0]/10 }, R: kfcore.Diag(2)}
	r := newTrial(d, kfcore.Gaussian{Mean: kfcore.Vec(0), Cov: kfcore.Diag(1)}, kfcore.Motion{F: kfcore.Diag(0.7), Q: kfcore.Diag(0.5)}, cubic)
	f := gridOf(r.prior, kfcore.Axis{Min: -5, Max: 5, Cells: 16})
	for z := range r.measurements {
		succeed(t, errors.Join(f.Predict(r.motion), f.Update(r.sensor, z)))
	}
	return f.Estimate(), r.truth
}

// runFixedLag judges the estimate of three steps before the end.
func runFixedLag(t *testing.T, d dice) (smoothed kfcore.Gaussian, truth *mat.VecDense) {
	const lag = 3
	r := lineTrial(d)
	f, s := valueOf(kfcore.NewFilter(r.prior)), valueOf(kfcore.NewFixedLag(lag))
	var truths []*mat.VecDense
	for z := range r.measurements {
		err := plainStep(r, f, z)
		succeed(t, err)
		smoothed, _, err = s.Push(kfcore.Step{Motion: r.motion, Filtered: f.Estimate()})
		succeed(t, err)
		truths = append(truths, r.truth)
	}
	return smoothed, truths[trialSteps-1-lag]
}

func TestEveryEstimatorIsHonestOnAModelThatItFits(t *testing.T) {
	const runs = 400
	for name, run := range map[string]estimator{
		"linear":        withFilter(lineTrial, plainStep),
		"extended":      withFilter(radarTrial, plainStep),
		"unscented":     withFilter(radarTrial, unscentedStep),
		"iterated":      withFilter(radarTrial, iteratedStep(nil, nil)),
		"Huber":         withFilter(lineTrial, iteratedStep(kfcore.Huber(2), huberNoise)),
		"Student-t":     withFilter(lineTrial, iteratedStep(kfcore.StudentT(5), studentNoise)),
		"closed form":   runPosVel,
		"information":   runInformation,
		"least squares": runLeastSquares,
		"IMM":           runIMM,
		"grid":          runGrid,
		"smoother":      runFixedLag,
	} {
		t.Run(name, func(t *testing.T) {
			d, mean, n := newDice(11), 0.0, 0
			for range runs {
				estimate, truth := run(t, d)
				mean, n = mean+valueOf(estimate.NEES(truth))/runs, truth.Len()
			}
			low, high, err := kfcore.ConsistencyBounds(n, runs, 0.99)
			succeed(t, err)
			t.Logf("mean NEES %.3f, bounds %.3f to %.3f", mean, low, high)
			if mean < low || mean > high {
				t.Fail()
			}
		})
	}
}
