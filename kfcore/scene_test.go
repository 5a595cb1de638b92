package kfcore_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
)

// This file holds what the tests of the estimators share: seeded random
// models, the outputs of FilterPy, and comparisons.

type rows [][]float64

func (r rows) dense() *mat.Dense  { return mat.NewDense(len(r), len(r[0]), slices.Concat(r...)) }
func (r rows) sym() *mat.SymDense { return mat.NewSymDense(len(r), slices.Concat(r...)) }

type filterPyStep struct {
	X               []float64
	P               rows
	NIS             float64
	LogLikelihood   float64   `json:"log_likelihood"`
	ModeProbability []float64 `json:"mode_probability"`
}

func (s filterPyStep) gaussian() kfcore.Gaussian {
	return kfcore.Gaussian{Mean: kfcore.Vec(s.X...), Cov: s.P.sym()}
}

// filterPy is a 12-step scene with the outputs of FilterPy 1.4.5.
type filterPy struct {
	F, H, R, P0, Z rows
	X0             []float64
	Linear         struct {
		Q, B  rows
		U     []float64
		Steps []filterPyStep
	} `json:"linear_with_control"`
	Smoother struct {
		Q     rows
		Steps []filterPyStep
	} `json:"rts_smoother"`
	IMM struct {
		Q          []rows
		Transition rows      `json:"transition_from_row_to_column"`
		Start      []float64 `json:"mode_probability0"`
		Steps      []filterPyStep
	}
	Polar struct {
		Q, R, Z             rows
		Extended, Unscented []filterPyStep
	}
}

func readFilterPy(t *testing.T) (v filterPy) {
	t.Helper()
	succeed(t, json.Unmarshal(valueOf(os.ReadFile("testdata/filterpy.json")), &v))
	if len(v.Z) != 12 || len(v.Polar.Z) != 12 {
		t.Fatal("the scene must have 12 steps")
	}
	return v
}

func (v *filterPy) prior() kfcore.Gaussian { return filterPyStep{X: v.X0, P: v.P0}.gaussian() }
func (v *filterPy) sensor() kfcore.Sensor  { return kfcore.Sensor{H: v.H.dense(), R: v.R.sym()} }

func valueOf[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func errorOf[T any](_ T, err error) error { return err }

func succeed(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// sameNumber compares absolutely up to 1, and relatively above.
func sameNumber(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Fatalf("%s = %v, want %v within %g", what, got, want, tolerance)
	}
}

func sameMatrix(t testing.TB, what string, got, want mat.Matrix, tolerance float64) {
	t.Helper()
	if !mat.EqualApprox(got, want, tolerance) {
		t.Fatalf("%s =\n%v\nwant, within %g,\n%v", what, mat.Formatted(got), tolerance, mat.Formatted(want))
	}
}

func sameGaussian(t testing.TB, got, want kfcore.Gaussian, tolerance float64) {
	t.Helper()
	sameMatrix(t, "mean", got.Mean, want.Mean, tolerance)
	sameMatrix(t, "covariance", got.Cov, want.Cov, tolerance)
}

// The plain matrix algebra in which the tests state their formulas.

func times(factors ...mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Product(factors...)
	return &m
}

func plus(a, b mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Add(a, b)
	return &m
}

func minus(a, b mat.Matrix) *mat.Dense { return plus(a, scaled(-1, b)) }

func scaled(s float64, a mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Scale(s, a)
	return &m
}

func inverseOf(a mat.Matrix) *mat.Dense {
	var m mat.Dense
	return valueOf(&m, m.Inverse(a))
}

func identity(n int) mat.Matrix { return kfcore.Diag(slices.Repeat([]float64{1}, n)...) }

func vectorOf(column mat.Matrix) *mat.VecDense { return kfcore.Vec(mat.Col(nil, 0, column)...) }

func gaussianOf(mean, cov mat.Matrix) kfcore.Gaussian {
	n, _ := cov.Dims()
	return kfcore.Gaussian{Mean: vectorOf(mean), Cov: mat.NewSymDense(n, mat.DenseCopyOf(cov).RawMatrix().Data)}
}

// dice draws models and noise.
type dice struct{ *rand.Rand }

func newDice(seed uint64) dice { return dice{rand.New(rand.NewPCG(seed, 3))} }

func (d dice) matrix(r, c int) *mat.Dense {
	m := mat.NewDense(r, c, nil)
	m.Apply(func(int, int, float64) float64 { return d.NormFloat64() }, m)
	return m
}

func (d dice) vector(n int) *mat.VecDense { return vectorOf(d.matrix(n, 1)) }

func (d dice) covariance(n int) *mat.SymDense {
	var cov mat.SymDense
	cov.SymOuterK(1/float64(n), d.matrix(n, n+3))
	return &cov
}

func (d dice) gaussian(n int) kfcore.Gaussian {
	return kfcore.Gaussian{Mean: d.vector(n), Cov: d.covariance(n)}
}

func (d dice) motion(n int) kfcore.Motion {
	return kfcore.Motion{
		F: plus(scaled(0.9, identity(n)), scaled(0.1, d.matrix(n, n))),
		B: d.matrix(n, 2), U: d.vector(2), Q: d.covariance(n),
	}
}

func (d dice) sensor(m, n int) kfcore.Sensor {
	return kfcore.Sensor{H: d.matrix(m, n), R: d.covariance(m)}
}

// around draws from N(mean, cov).
func (d dice) around(mean mat.Matrix, cov mat.Symmetric) *mat.VecDense {
	var root mat.Cholesky
	if !root.Factorize(cov) {
		panic("the covariance is not positive definite")
	}
	return vectorOf(plus(mean, times(root.RawU().T(), d.vector(cov.SymmetricDim()))))
}

// move draws the next state of a linear motion with no control input.
func (d dice) move(m kfcore.Motion, x mat.Vector) *mat.VecDense {
	if m.Gamma == nil {
		return d.around(times(m.F, x), m.Q)
	}
	noise := d.around(mat.NewVecDense(m.Q.SymmetricDim(), nil), m.Q)
	return vectorOf(plus(times(m.F, x), times(m.Gamma, noise)))
}

func (d dice) measure(s kfcore.Sensor, x *mat.VecDense) *mat.VecDense {
	if s.Func == nil {
		return d.around(times(s.H, x), s.R)
	}
	z := make([]float64, s.R.SymmetricDim())
	s.Func(z, x.RawVector().Data)
	return d.around(kfcore.Vec(z...), s.R)
}
