package kfcore_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
	"github.com/trackline/trackline/kfcore/tile"
)

func ExampleBatch() {
	prior := kfcore.Gaussian{Mean: kfcore.Vec(0, 0, 0, 0), Cov: kfcore.Diag(1e6, 1e6, 100, 100)}
	batch, err := kfcore.NewBatch(100_000, prior, 0.5)
	if err != nil {
		log.Fatal(err)
	}
	z, r := kfcore.Vec(0, 0), kfcore.Diag(25, 25)
	for second := range 10 {
		for i := range batch.Len() {
			z.SetVec(0, float64(i%20*second)) // filter i moves east at i%20 m/s
			if err := batch.Measure(i, 1, z, r); err != nil {
				log.Fatal(err)
			}
		}
		if err := batch.Step(13.8); err != nil { // the gate of 99.9% in two dimensions
			log.Fatal(err)
		}
	}
	fmt.Printf("filter 7 moves at %.1f m/s\n", batch.Estimate(7).Mean.AtVec(2))
	// Output: filter 7 moves at 7.0 m/s
}

func TestBatchEqualsFiltersAtEveryLength(t *testing.T) {
	for axes := 2; axes <= 3; axes++ {
		for n := range 2*tile.Lanes + 4 {
			batchEqualsFilters(t, axes, n)
		}
	}
}

func batchEqualsFilters(t *testing.T, axes, n int) {
	const q, gate = 0.7, 9
	d := newDice(uint64(10*n + axes))
	batch, filters := valueOf(kfcore.NewBatch(n, d.gaussian(2*axes), q)), make([]*kfcore.Filter, n)
	for i := range filters {
		prior := d.gaussian(2 * axes)
		filters[i] = valueOf(kfcore.NewFilter(prior))
		succeed(t, batch.Reset(i, prior))
	}
	for range 12 {
		want, used := make([]kfcore.Innovation, n), make([]bool, n)
		for i, f := range filters {
			kind, dt := d.IntN(6), 3*d.Float64()
			if kind == 0 { // left alone
				continue
			}
			succeed(t, f.Predict(kfcore.ConstantVelocity(axes, dt, q)))
			if kind == 1 {
				succeed(t, batch.Coast(i, dt))
				continue
			}
			sensor := kfcore.Position(2*axes, d.covariance(axes))
			z := d.measure(sensor, f.Estimate().Mean)
			if kind == 2 {
				z.SetVec(0, z.AtVec(0)+1000)
			}
			succeed(t, batch.Measure(i, dt, z, sensor.R))
			want[i] = valueOf(f.Innovation(sensor, z))
			if used[i] = want[i].NIS <= gate; used[i] {
				valueOf(f.Update(sensor, z))
			}
		}
		succeed(t, batch.Step(gate))
		for i, f := range filters {
			sameGaussian(t, batch.Estimate(i), f.Estimate(), 1e-9)
			got, ok := batch.Innovation(i)
			if ok != used[i] {
				t.Fatalf("filter %d of %d: used is %v, want %v", i, n, ok, used[i])
			}
			sameNumber(t, "NIS", got.NIS, want[i].NIS, 1e-9)
			sameNumber(t, "log-likelihood", got.LogLikelihood, want[i].LogLikelihood, 1e-9)
			sameNumber(t, "information", got.Information, want[i].Information, 1e-9)
		}
	}
}

func TestBatchRefusesBadInputAndSparesTheOtherLanes(t *testing.T) {
	prior, z, r := newDice(1).gaussian(4), kfcore.Vec(1, 2), kfcore.Diag(4, 4)
	batch, clean := valueOf(kfcore.NewBatch(tile.Lanes, prior, 1)), valueOf(kfcore.NewBatch(1, prior, 1))
	for _, c := range []struct{ got, want error }{
		{batch.Measure(0, 1, z, kfcore.Diag(0, 0)), kfcore.ErrSingular},
		{batch.Measure(1, 1, z, kfcore.Diag(-1, -1)), kfcore.ErrIndefinite},
		{batch.Measure(2, 1, z, kfcore.Diag(math.NaN(), 1)), kfcore.ErrNotFinite},
		{batch.Measure(3, 1, z, kfcore.Diag(math.Inf(1), 1)), kfcore.ErrNotFinite},
		{batch.Measure(4, 1, kfcore.Vec(math.NaN(), 0), r), kfcore.ErrNotFinite},
		{batch.Measure(4, 1, kfcore.Vec(1, 2, 3), r), kfcore.ErrDimension},
		{batch.Measure(4, 1, nil, nil), kfcore.ErrDimension},
		{batch.Measure(5, -1, z, r), kfcore.ErrParameter},
		{batch.Measure(tile.Lanes, 1, z, r), kfcore.ErrParameter},
		{batch.Reset(6, newDice(2).gaussian(6)), kfcore.ErrDimension},
		{batch.Step(math.NaN()), kfcore.ErrParameter},
		{errorOf(kfcore.NewBatch(1, newDice(2).gaussian(5), 1)), kfcore.ErrDimension},
		{errorOf(kfcore.NewBatch(-1, prior, 1)), kfcore.ErrParameter},
		{new(kfcore.Batch).Coast(0, 1), kfcore.ErrParameter},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("got %v, want %v", c.got, c.want)
		}
	}
	succeed(t, errors.Join(batch.Measure(7, 1, z, r), clean.Measure(0, 1, z, r), batch.Step(math.Inf(1)), clean.Step(math.Inf(1))))
	for i := range tile.Lanes {
		want := prior
		if i == 7 {
			want = clean.Estimate(0)
		}
		if got := batch.Estimate(i); !mat.Equal(got.Mean, want.Mean) || !mat.Equal(got.Cov, want.Cov) {
			t.Errorf("filter %d was disturbed", i)
		}
	}
}
