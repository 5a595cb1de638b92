package kfcore_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
)

// Equation numbers in this file are those of Giffin and Urniezius (2014).

func TestScalarClosedFormEqualsTheMatrixForm(t *testing.T) {
	const x, speed, dt, varX, y, varY = 3.0, 2.0, 0.5, 4.0, 5.0, 9.0
	f := valueOf(kfcore.NewFilter(kfcore.Gaussian{Mean: kfcore.Vec(x), Cov: kfcore.Diag(0)}))
	succeed(t, f.Predict(kfcore.Motion{F: identity(1), U: kfcore.Vec(speed * dt), Q: kfcore.Diag(varX)}))
	valueOf(f.Update(kfcore.Position(1, kfcore.Diag(varY)), kfcore.Vec(y)))
	got := f.Estimate()
	sameNumber(t, "equation 22", got.Mean.AtVec(0), (varY*(x+speed*dt)+varX*y)/(varX+varY), 1e-14)
	sameNumber(t, "equation 23", got.Cov.At(0, 0), 1/(1/varX+1/varY), 1e-14)
	// The gain is not the variance that equation 25 prints.
	sameNumber(t, "equation 24", got.Mean.AtVec(0), x+speed*dt+varX/(varX+varY)*(y-x-speed*dt), 1e-14)
}

func TestPosVelEqualsThePublishedFormsAndTheMatrixForm(t *testing.T) {
	d := newDice(1)
	prior := d.gaussian(2)
	closed, joseph, short := valueOf(kfcore.NewPosVel(prior)), valueOf(kfcore.NewFilter(prior)), valueOf(kfcore.NewFilter(prior))
	short.ShortForm = true
	pair := func(x, v, varX, cov, varV float64) kfcore.Gaussian {
		return kfcore.Gaussian{Mean: kfcore.Vec(x, v), Cov: mat.NewSymDense(2, []float64{varX, cov, cov, varV})}
	}
	for range 50 {
		dt, a, varA, y, r := 2*d.Float64(), d.NormFloat64(), d.Float64(), d.NormFloat64(), 0.1+d.Float64()
		x, v := closed.Mean()
		before := closed.Estimate().Cov
		p, c, w := before.At(0, 0), before.At(0, 1), before.At(1, 1)

		succeed(t, closed.Predict(dt, a, varA))
		pBar, cBar := p+2*c*dt+w*dt*dt+varA*dt*dt*dt*dt/4, c+w*dt+varA*dt*dt*dt/2 // 67, 69
		xBar := x + dt*v + a*dt*dt/2
		sameGaussian(t, closed.Estimate(), pair(xBar, v+dt*a, pBar, cBar, w+varA*dt*dt), 1e-13)

		got, s := valueOf(closed.Update(y, r)), r+pBar
		sameGaussian(t, closed.Estimate(), pair(
			y+2*r*(2*x-2*y+dt*(2*v+dt*a))/(4*s), // 78
			v+dt*a+(y-xBar)*cBar/s,              // 79, without its stray 4
			r-r*r/s,                             // 80
			r*(2*c+2*w*dt+varA*dt*dt*dt)/(2*s),  // 81
			(dt*dt*varA*(4*p+4*c*dt+w*dt*dt+4*r)+4*(w*(p+r)-c*c))/(4*s), // 82
		), 1e-13)

		motion := kfcore.PiecewiseAcceleration(1, dt, varA)
		motion.U = kfcore.Vec(a)
		for _, f := range []*kfcore.Filter{joseph, short} { // 97, 99
			succeed(t, f.Predict(motion))
			want := valueOf(f.Update(kfcore.Position(2, kfcore.Diag(r)), kfcore.Vec(y)))
			sameGaussian(t, closed.Estimate(), f.Estimate(), 1e-12)
			sameNumber(t, "NIS", got.NIS, want.NIS, 1e-12)
			sameNumber(t, "log-likelihood", got.LogLikelihood, want.LogLikelihood, 1e-12)
			sameNumber(t, "information", got.Information, want.Information, 1e-12)
		}
	}
}

// From a prior this vague, and with no process noise, the filter is a straight
// line fit, whose variances are known.
func TestPosVelKeepsItsDigitsFromAVaguePrior(t *testing.T) {
	const r = 0.01 * 0.01
	f := valueOf(kfcore.NewPosVel(kfcore.Gaussian{Mean: kfcore.Vec(0, 0), Cov: kfcore.Diag(1e8, 1e8)}))
	for n := 1.0; n <= 1e6; n++ {
		succeed(t, f.Predict(1, 0, 0))
		valueOf(f.Update(n, r))
		if n == 2 || n == 1e6 {
			cov := f.Estimate().Cov
			sameNumber(t, "position variance, as a ratio", cov.At(0, 0)/(r*(4*n-2)/(n*(n+1))), 1, 1e-9)
			sameNumber(t, "velocity variance, as a ratio", cov.At(1, 1)/(r*12/(n*(n*n-1))), 1, 1e-9)
		}
	}
}
