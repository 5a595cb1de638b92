package tracker_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
	"github.com/trackline/trackline/tracker"
)

// unevenFixes returns a 3-D path with uneven steps and stated errors, in which
// some fixes share a time and some lack a height.
func unevenFixes() []tracker.Measurement {
	random := noise(3)
	var ms []tracker.Measurement
	s := 0.0
	for i := range 60 {
		if i%7 != 1 {
			s += []float64{0.1, 5, 0.02, 12}[i%4]
		}
		sigma := 2 + 4*random.Float64()
		m := flatFix("a", s, 12*s+sigma*random.NormFloat64(), 30*math.Sin(s/20)+sigma*random.NormFloat64())
		m.Position[2], m.Sigma, m.Has = s/2+sigma*random.NormFloat64(), sigma, tracker.HasSigma
		if i%5 != 4 {
			m.Has |= tracker.HasVertical
		}
		ms = append(ms, m)
	}
	return ms
}

// asSensor returns a fix as a measurement of a 6-state filter.
func asSensor(m *tracker.Measurement) (kfcore.Sensor, *mat.VecDense) {
	v := m.Sigma * m.Sigma
	if m.Has&tracker.HasVertical == 0 {
		return kfcore.Position(6, kfcore.Diag(v, v)), kfcore.Vec(m.Position[:2]...)
	}
	return kfcore.Position(6, kfcore.Diag(v, v, v)), kfcore.Vec(m.Position[:]...)
}

func sameEstimate(t *testing.T, u *tracker.Update, want kfcore.Gaussian, tolerance float64) {
	t.Helper()
	covariance := u.Covariance
	for i, got := range append(u.Position[:], u.Velocity[:]...) {
		within(t, "error of the mean", got-want.Mean.AtVec(i), -tolerance, tolerance)
		for j := range i + 1 {
			scale := math.Sqrt(want.Cov.At(i, i) * want.Cov.At(j, j))
			within(t, "error of the covariance", (covariance[j]-want.Cov.At(i, j))/scale, -tolerance, tolerance)
		}
		covariance = covariance[i+1:]
	}
	if t.Failed() {
		t.Fatalf("at %.2f s", float64(u.Time-epoch)/1e9)
	}
}

func textbookConfig(q float64) tracker.Config {
	cfg := withSigma(0, tracker.ModelCV, q)
	cfg.Output.Covariance = true
	return cfg
}

func TestCVIsTheInformationFilterFromZeroInformation(t *testing.T) {
	const q = 0.8
	ms := unevenFixes()
	updates, _ := trackFile(t, textbookConfig(q), ms)
	want := surely(kfcore.NewInformationFilter(6))
	for i := range ms {
		if i > 0 {
			surely(0, want.Predict(kfcore.ConstantVelocity(3, float64(ms[i].Time-ms[i-1].Time)/1e9, q)))
		}
		prior, noPrior := want.Estimate()
		surely(0, want.Update(asSensor(&ms[i])))
		if i >= 2 {
			sameEstimate(t, &updates[i], surely(want.Estimate()), 1e-7)
		}
		if noPrior == nil {
			in := surely(surely(kfcore.NewFilter(prior)).Innovation(asSensor(&ms[i])))
			within(t, "error of the NIS", updates[i].NIS-in.NIS, -1e-6, 1e-6)
			within(t, "error of the information", updates[i].Information-in.Information, -1e-6, 1e-6)
		}
	}
}

// A smoothed state is what is known from the earlier fixes, and from the later
// ones: here two information filters, one of which runs backwards.
func TestSmoothedCVIsThePosteriorFromAllFixes(t *testing.T) {
	const q = 0.8
	ms := unevenFixes()
	out, _, err := tracker.Smooth(textbookConfig(q), ms, ms[len(ms)-1].Time)
	surely(0, err)
	run := func(from, to, step int) *kfcore.InformationFilter {
		f := surely(kfcore.NewInformationFilter(6))
		for i := from; i != to; i += step {
			surely(0, f.Update(asSensor(&ms[i])))
			dt := float64(ms[i+step].Time-ms[i].Time) / 1e9
			motion := kfcore.ConstantVelocity(3, math.Abs(dt), q)
			if step < 0 {
				var back, noise mat.Dense
				surely(0, back.Inverse(motion.F))
				noise.Product(&back, motion.Q, back.T())
				motion = kfcore.Motion{F: &back, Q: mat.NewSymDense(6, noise.RawMatrix().Data)}
			}
			surely(0, f.Predict(motion))
		}
		return f
	}
	for i := range ms {
		all := run(0, i, 1)
		surely(0, all.Update(asSensor(&ms[i])))
		surely(0, all.Add(run(len(ms)-1, i, -1)))
		sameEstimate(t, &out.Updates[i], surely(all.Estimate()), 1e-5)
	}
}

func TestOneLongPredictionEqualsTenShortOnes(t *testing.T) {
	ms := line("a", 20, 1, 10, noise(1))
	direct, stepped := surely(tracker.New(textbookConfig(0.5))), surely(tracker.New(textbookConfig(0.5)))
	var out tracker.Output
	direct.Process(fromFile, ms, &out)
	for i := range 10 { // scattered spikes, which only predict
		ms = append(ms, flatFix("a", float64(20+i), 1e6*math.Sin(float64(i*i+1)), 1e6))
	}
	stepped.Process(fromFile, ms[:25], &out)
	want, _ := direct.Track("a", second(29))
	got, _ := stepped.Track("a", second(29))
	within(t, "difference in position", got.Position[0]-want.Position[0], -1e-9, 1e-9)
	for i, v := range want.Covariance {
		within(t, "difference in covariance", got.Covariance[i]-v, -1e-9, 1e-9)
	}
	within(t, "metres predicted", want.Position[0], 270, 310)
}

func TestMaxSpeedIsHeldByTheRelativeEntropyConstraint(t *testing.T) {
	ms := []tracker.Measurement{flatFix("a", 0, 0, 0), flatFix("a", 1, 9, 12)}
	cfg := textbookConfig(0.5)
	free, _ := trackFile(t, cfg, ms)
	cfg.Targets.MaxSpeed = 10
	held, _ := trackFile(t, cfg, ms)

	c, u := free[1].Covariance, &free[1]
	f := surely(kfcore.NewFilter(kfcore.Gaussian{Mean: kfcore.Vec(u.Position[0], u.Position[1], u.Velocity[0], u.Velocity[1]),
		Cov: mat.NewSymDense(4, []float64{c[0], c[1], c[6], c[10], c[1], c[2], c[7], c[11], c[6], c[7], c[9], c[13], c[10], c[11], c[13], c[14]})}))
	surely(f.Constrain(kfcore.Moment{Linear: kfcore.Vec(0, 0, 0.6, 0.8), Value: 10}))
	for i, got := range []float64{held[1].Position[0], held[1].Position[1], held[1].Velocity[0], held[1].Velocity[1]} {
		within(t, "error of the mean", got-f.Estimate().Mean.AtVec(i), -1e-9, 1e-9)
	}

	eachModel(t, func(t *testing.T, cfg tracker.Config) {
		cfg.Targets.MaxSpeed = 10
		updates, stats := trackFile(t, cfg, line("a", 300, 1, 9.8, noise(2)))
		for _, u := range updates {
			within(t, "speed", u.Speed(), 0, 10+1e-9)
		}
		within(t, "rejected", float64(stats.Counts[tracker.Rejected]), 0, 2)
	})
}
