package kfcore_test

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
)

// denseFilter is the step of Filter as it is usually written on gonum:
// products in reused workspaces, an inverse, and Joseph's form.
type denseFilter struct {
	x, moved, y, dx                       mat.VecDense
	p, fp, pht, s, inverse, k, a, kr, krk mat.Dense
}

func (f *denseFilter) step(transition, q, h, r, one *mat.Dense, z *mat.VecDense) error {
	f.moved.MulVec(transition, &f.x)
	f.fp.Mul(transition, &f.p)
	f.p.Mul(&f.fp, transition.T())
	f.p.Add(&f.p, q)

	f.y.MulVec(h, &f.moved)
	f.y.SubVec(z, &f.y)
	f.pht.Mul(&f.p, h.T())
	f.s.Mul(h, &f.pht)
	f.s.Add(&f.s, r)
	if err := f.inverse.Inverse(&f.s); err != nil {
		return err
	}
	f.k.Mul(&f.pht, &f.inverse)
	f.dx.MulVec(&f.k, &f.y)
	f.x.AddVec(&f.moved, &f.dx)
	f.a.Mul(&f.k, h)
	f.a.Sub(one, &f.a)
	f.fp.Mul(&f.a, &f.p)
	f.p.Mul(&f.fp, f.a.T())
	f.kr.Mul(&f.k, r)
	f.krk.Mul(&f.kr, f.k.T())
	f.p.Add(&f.p, &f.krk)
	return nil
}

// BenchmarkFilterBesideDense times a predict and an update, of 6 states by 3
// measurements, both ways in turn. It reports the best round of each.
func BenchmarkFilterBesideDense(b *testing.B) {
	d := newDice(1)
	full := d.motion(6)
	full.B, full.U = nil, nil
	b.Run("constant-velocity", func(b *testing.B) {
		raceDense(b, kfcore.ConstantVelocity(3, 1, 0.5), kfcore.Position(6, d.covariance(3)))
	})
	b.Run("no-zeros", func(b *testing.B) { raceDense(b, full, d.sensor(3, 6)) })
}

func raceDense(b *testing.B, motion kfcore.Motion, sensor kfcore.Sensor) {
	prior, z := newDice(2).gaussian(6), kfcore.Vec(1, 2, 3)
	ours, theirs := valueOf(kfcore.NewFilter(prior)), new(denseFilter)
	theirs.x.CloneFromVec(prior.Mean)
	theirs.p.CloneFrom(prior.Cov)
	dense := mat.DenseCopyOf
	f, q, h, r, one := dense(motion.F), dense(motion.Q), dense(sensor.H), dense(sensor.R), dense(identity(6))

	round := func(step func() error) float64 {
		const steps = 20
		start := time.Now()
		for range steps {
			if err := step(); err != nil {
				b.Fatal(err)
			}
		}
		return float64(time.Since(start)) / steps
	}
	bestOurs, bestTheirs := math.Inf(1), math.Inf(1)
	for b.Loop() {
		bestOurs = min(bestOurs, round(func() error {
			if err := ours.Predict(motion); err != nil {
				return err
			}
			return errorOf(ours.Update(sensor, z))
		}))
		bestTheirs = min(bestTheirs, round(func() error { return theirs.step(f, q, h, r, one, z) }))
	}
	sameGaussian(b, ours.Estimate(), gaussianOf(&theirs.x, &theirs.p), 1e-9)
	b.ReportMetric(bestOurs, "ns/op")
	b.ReportMetric(bestTheirs, "dense-ns/op")
	b.ReportMetric(bestTheirs/bestOurs, "times-as-fast")
}
