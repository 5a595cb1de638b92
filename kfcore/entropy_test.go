package kfcore_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/trackline/trackline/kfcore"
)

func TestEntropiesEqualTheirDefinitions(t *testing.T) {
	g := newDice(1).gaussian(4)
	reference, _ := distmv.NewNormal(g.Mean.RawVector().Data, g.Cov, nil)
	sameNumber(t, "Shannon entropy", valueOf(g.Entropy()), reference.Entropy(), 1e-12)
	sameNumber(t, "order ∞", valueOf(g.RenyiEntropy(math.Inf(1))), -reference.LogProb(g.Mean.RawVector().Data), 1e-12)

	g = kfcore.Gaussian{Mean: kfcore.Vec(0), Cov: kfcore.Diag(2)}
	density := valueOf(g.Density())
	for _, alpha := range []float64{0.5, 2, 7} {
		integral := 0.0
		for i := -300; i <= 300; i++ {
			integral += 0.1 * math.Pow(density([]float64{0.1 * float64(i)}), alpha)
		}
		sameNumber(t, "Rényi entropy", valueOf(g.RenyiEntropy(alpha)), math.Log(integral)/(1-alpha), 1e-9)
	}
}

func TestMutualInformationOfAnUpdate(t *testing.T) {
	d := newDice(2)
	prior, s := d.gaussian(4), d.sensor(2, 4)
	f := valueOf(kfcore.NewFilter(prior))
	innovation := valueOf(f.Update(s, d.vector(2)))
	posterior := f.Estimate()
	gained := valueOf(kfcore.MutualInformation(prior, posterior))

	sameNumber(t, "½ ln(det P⁻/det P⁺)", gained, math.Log(mat.Det(prior.Cov)/mat.Det(posterior.Cov))/2, 1e-12)
	sameNumber(t, "½ ln(det S/det R)", gained, math.Log(mat.Det(plus(times(s.H, prior.Cov, s.H.T()), s.R))/mat.Det(s.R))/2, 1e-12)
	sameNumber(t, "Innovation.Information", innovation.Information, gained, 1e-12)
	for _, alpha := range []float64{0.01, 0.5, 1, 1 + 1e-12, 2, 100, math.Inf(1)} {
		sameNumber(t, "Rényi's", valueOf(prior.RenyiEntropy(alpha))-valueOf(posterior.RenyiEntropy(alpha)), gained, 1e-12)
	}

	for range 100 {
		gain := plus(kalmanGain(prior.Cov, s), scaled(0.01, d.matrix(4, 2)))
		a := minus(identity(4), times(gain, s.H))
		other := gaussianOf(prior.Mean, plus(times(a, prior.Cov, a.T()), times(gain, s.R, gain.T())))
		if got := valueOf(kfcore.MutualInformation(prior, other)); got >= gained {
			t.Fatalf("another gain gives %v nats, and Kalman's only %v", got, gained)
		}
	}
}
