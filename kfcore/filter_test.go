package kfcore_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
)

func TestFilterMatchesFilterPy(t *testing.T) {
	v := readFilterPy(t)
	motion := kfcore.Motion{F: v.F.dense(), Q: v.Linear.Q.sym(), B: v.Linear.B.dense(), U: kfcore.Vec(v.Linear.U...)}
	f := valueOf(kfcore.NewFilter(v.prior()))
	for k, z := range v.Z {
		succeed(t, f.Predict(motion))
		got, want := valueOf(f.Update(v.sensor(), kfcore.Vec(z...))), v.Linear.Steps[k]
		sameGaussian(t, f.Estimate(), want.gaussian(), 1e-9)
		sameNumber(t, "NIS", got.NIS, want.NIS, 1e-9)
		sameNumber(t, "log-likelihood", got.LogLikelihood, want.LogLikelihood, 1e-9)
	}
}

func TestExtendedFilterMatchesFilterPyAcrossNorth(t *testing.T) {
	v := readFilterPy(t)
	exact := kfcore.Polar(0, 0, v.Polar.R.sym())
	numeric := exact
	numeric.Jacobian = nil
	for tolerance, radar := range map[float64]kfcore.Sensor{1e-9: exact, 1e-6: numeric} {
		f := valueOf(kfcore.NewFilter(v.prior()))
		for k, z := range v.Polar.Z {
			succeed(t, f.Predict(kfcore.Motion{F: v.F.dense(), Q: v.Polar.Q.sym()}))
			valueOf(f.Update(radar, kfcore.Vec(z...)))
			sameGaussian(t, f.Estimate(), v.Polar.Extended[k].gaussian(), tolerance)
		}
	}
}

func kalmanGain(p mat.Matrix, s kfcore.Sensor) *mat.Dense {
	return times(p, s.H.T(), inverseOf(plus(times(s.H, p, s.H.T()), s.R)))
}

// Every matrix, and the size of the measurement, changes at each step.
func TestBothFormsEqualTheMatrixFormAtAnySize(t *testing.T) {
	for seed := range uint64(40) {
		d := newDice(seed)
		n := 1 + d.IntN(9)
		want := d.gaussian(n)
		f := valueOf(kfcore.NewFilter(want))
		f.ShortForm = seed%2 == 1
		for range 6 {
			m, l := 1+d.IntN(5), 1+d.IntN(n)
			motion, sensor, z := d.motion(n), d.sensor(m, n), d.vector(m)
			motion.Gamma, motion.Q = d.matrix(n, l), d.covariance(l)
			succeed(t, f.Predict(motion))
			valueOf(f.Update(sensor, z))

			x := plus(times(motion.F, want.Mean), times(motion.B, motion.U))
			p := plus(times(motion.F, want.Cov, motion.F.T()), times(motion.Gamma, motion.Q, motion.Gamma.T()))
			k := kalmanGain(p, sensor)
			want = gaussianOf(plus(x, times(k, minus(z, times(sensor.H, x)))), minus(p, times(k, sensor.H, p)))
			sameGaussian(t, f.Estimate(), want, 1e-9)
		}
	}
}

func TestFilterReadsAnyGonumMatrix(t *testing.T) {
	d := newDice(1)
	big, wide := d.matrix(6, 6), d.covariance(5)
	views := kfcore.Motion{F: big.Slice(1, 4, 2, 5), B: big.Slice(0, 2, 0, 3).T(), U: big.Slice(0, 2, 0, 6).(*mat.Dense).ColView(3), Q: wide.SliceSym(1, 4)}
	plain := kfcore.Motion{F: mat.DenseCopyOf(views.F), U: vectorOf(times(views.B, views.U)), Q: gaussianOf(big, views.Q).Cov}
	prior := d.gaussian(3)
	a, b := valueOf(kfcore.NewFilter(prior)), valueOf(kfcore.NewFilter(prior))
	succeed(t, a.Predict(views))
	succeed(t, b.Predict(plain))
	valueOf(a.Update(kfcore.Position(3, mat.NewDiagDense(2, []float64{1, 2})), kfcore.Vec(1, 2)))
	valueOf(b.Update(kfcore.Position(3, kfcore.Diag(1, 2)), kfcore.Vec(1, 2)))
	sameGaussian(t, a.Estimate(), b.Estimate(), 1e-12)
}

func TestOneLongPredictionEqualsTenShortOnes(t *testing.T) {
	for states, model := range map[int]func(int, float64, float64) kfcore.Motion{
		4: kfcore.ConstantVelocity, 6: kfcore.ConstantAcceleration,
	} {
		prior := newDice(2).gaussian(states)
		long, short := valueOf(kfcore.NewFilter(prior)), valueOf(kfcore.NewFilter(prior))
		succeed(t, long.Predict(model(2, 10, 0.5)))
		for range 10 {
			succeed(t, short.Predict(model(2, 1, 0.5)))
		}
		sameGaussian(t, short.Estimate(), long.Estimate(), 1e-12)
	}
}

func TestJosephFormSurvivesAVaguePriorAndASharpSensor(t *testing.T) {
	const r = 0.01 * 0.01
	f := valueOf(kfcore.NewFilter(kfcore.Gaussian{Mean: kfcore.Vec(0, 0), Cov: kfcore.Diag(1e8, 1e8)}))
	motion, sensor, z := kfcore.ConstantVelocity(1, 1, 1e-6), kfcore.Position(2, kfcore.Diag(r)), kfcore.Vec(3)
	var g kfcore.Gaussian
	for k := range 20_000 {
		succeed(t, f.Predict(motion))
		valueOf(f.Update(sensor, z))
		f.EstimateTo(&g)
		if k == 0 {
			sameNumber(t, "variance over R", g.Cov.At(0, 0)/r, 1, 1e-9)
		}
		if p, c, v := g.Cov.At(0, 0), g.Cov.At(0, 1), g.Cov.At(1, 1); !(p > 0 && math.Abs(c) < math.Sqrt(p*v)) {
			t.Fatalf("step %d: covariance %v is not positive definite", k, mat.Formatted(g.Cov))
		}
	}
}

func TestFilterAllocatesNothing(t *testing.T) {
	d := newDice(3)
	f := valueOf(kfcore.NewFilter(d.gaussian(6)))
	motion, gps, radar := kfcore.PiecewiseAcceleration(3, 1, 1), d.sensor(3, 6), kfcore.Polar(50, 50, kfcore.Diag(1, 1))
	motion.U = d.vector(3)
	fix, plot := d.vector(3), kfcore.Vec(70, 4)
	var g kfcore.Gaussian
	allocations := testing.AllocsPerRun(20, func() {
		succeed(t, f.Predict(motion))
		valueOf(f.Update(gps, fix))
		valueOf(f.Update(radar, plot))
		f.EstimateTo(&g)
	})
	if allocations != 0 {
		t.Errorf("a step allocates %v times", allocations)
	}
}
