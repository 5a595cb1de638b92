package small

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// random returns a matrix with a fifth of its elements zero, in both forms.
func random(rng *rand.Rand, rows, cols int) (*Matrix, *mat.Dense) {
	dense, m := mat.NewDense(rows, cols, nil), new(Matrix)
	dense.Apply(func(int, int, float64) float64 { return rng.NormFloat64() * float64(rng.IntN(5)) }, dense)
	m.Load(dense)
	return m, dense
}

func same(t *testing.T, what string, got *Matrix, want mat.Matrix) {
	t.Helper()
	if dense := mat.NewDense(got.Rows, got.Cols, got.Data); !mat.EqualApprox(dense, want, 1e-8) {
		t.Fatalf("%s =\n%v\nwant\n%v", what, mat.Formatted(dense), mat.Formatted(want))
	}
}

func TestProductsEqualGonumForEveryMixOfStrips(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for rows := 1; rows <= 14; rows++ {
		for cols := 1; cols <= 14; cols++ {
			a, denseA := random(rng, rows, cols)
			b, denseB := random(rng, cols, rows)
			var got, p, scratch Matrix
			var want mat.Dense
			got.Mul(a, b)
			got.AddMul(-3, a, b)
			want.Mul(denseA, denseB)
			want.Scale(-2, &want)
			same(t, "−2·a·b", &got, &want)

			p.Zero(cols, cols)
			p.AddMulT(b, b)
			got.Zero(rows, rows)
			got.AddSandwich(a, &p, &scratch)
			want.Product(denseA, denseB, denseB.T(), denseA.T())
			same(t, "a·p·aᵀ", &got, &want)
		}
	}
}

func TestCholeskyTellsDefiniteFromSingularFromIndefinite(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		n := 2 + rng.IntN(8)
		var a, got Matrix
		var c Cholesky
		thin, _ := random(rng, n, 1+rng.IntN(n-1))
		a.Zero(n, n)
		a.AddMulT(thin, thin)
		if !c.Semidefinite(&a) {
			t.Fatalf("%v is of low rank, not indefinite", a)
		}
		got.Identity(n)
		a.Add(-1e-6, &got)
		if c.Semidefinite(&a) || c.Definite(&a, 0) {
			t.Fatalf("%v is indefinite", a)
		}
		a.Add(1, &got)
		if !c.Definite(&a, Roundoff) {
			t.Fatalf("%v is definite", a)
		}
		var want mat.Dense
		dense := mat.NewDense(n, n, a.Data)
		if err := want.Inverse(dense); err != nil {
			t.Fatal(err)
		}
		c.Inverse(&got)
		same(t, "inverse", &got, &want)
		if logDet, _ := mat.LogDet(dense); math.Abs(c.LogDet()-logDet) > 1e-9 {
			t.Fatalf("ln det = %v, want %v", c.LogDet(), logDet)
		}
	}
}

// Callers rely on this, and do not look for NaN before they factorise.
func TestCholeskyRefusesNaNAndInfAnywhere(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		for at := range 9 {
			a := Matrix{3, 3, []float64{2, 0, 1, 0, 2, 0, 1, 0, 2}}
			a.Data[at], a.Data[at%3*3+at/3] = bad, bad
			var c Cholesky
			if c.Semidefinite(&a) || c.Definite(&a, 0) || c.Definite(&a, Roundoff) || a.Finite() {
				t.Errorf("%v passes", a.Data)
			}
		}
	}
}
