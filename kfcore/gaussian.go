package kfcore

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore/internal/small"
)

// Gaussian is an estimate: the normal distribution with this mean and covariance.
type Gaussian struct {
	Mean *mat.VecDense
	Cov  *mat.SymDense
}

// Vec returns a vector of the given values.
func Vec(values ...float64) *mat.VecDense {
	if len(values) == 0 {
		return &mat.VecDense{}
	}
	return mat.NewVecDense(len(values), slices.Clone(values))
}

// Diag returns the covariance of independent errors with the given variances.
func Diag(variances ...float64) *mat.SymDense {
	if len(variances) == 0 {
		return &mat.SymDense{}
	}
	cov := mat.NewSymDense(len(variances), nil)
	for i, v := range variances {
		cov.SetSym(i, i, v)
	}
	return cov
}

// normal is a Gaussian that has been checked, with mean x and covariance p.
type normal struct{ x, p small.Matrix }

func (e *normal) load(g Gaussian) error {
	e.x.Load(g.Mean)
	n := e.x.Rows
	if err := checkMatrix(&e.x, "Gaussian.Mean", n, 1); err != nil {
		return err
	}
	if err := loadMatrix(&e.p, "Gaussian.Cov", g.Cov, n, n); err != nil {
		return err
	}
	return factorSemidefinite(new(small.Cholesky), "Gaussian.Cov", &e.p)
}

// loadDefinite is load for a covariance that must have an inverse.
func (e *normal) loadDefinite(g Gaussian) (*small.Cholesky, error) {
	if err := e.load(g); err != nil {
		return nil, err
	}
	root := new(small.Cholesky)
	return root, factorDefinite(root, "Gaussian.Cov", &e.p)
}

func (e *normal) copy(from *normal) {
	e.x.Copy(&from.x)
	e.p.Copy(&from.p)
}

// checkResult looks for an overflow. No element of a covariance is larger than
// the largest on its diagonal, so the rest need no look.
func (e *normal) checkResult() error {
	sum, n := 0.0, e.x.Rows
	for i, v := range e.x.Data {
		sum += v + e.p.Data[i*n+i]
	}
	return checkNumbers("the new estimate", sum)
}

// gaussian returns a copy for the user.
func (e *normal) gaussian() Gaussian {
	var g Gaussian
	e.store(&g)
	return g
}

// store copies e into g, reusing the storage of g where it is of the right size.
func (e *normal) store(g *Gaussian) {
	n := e.x.Rows
	if n == 0 {
		*g = Gaussian{}
		return
	}
	if g.Mean == nil || g.Mean.Len() != n {
		g.Mean = mat.NewVecDense(n, nil)
	}
	if g.Cov == nil || g.Cov.SymmetricDim() != n {
		g.Cov = mat.NewSymDense(n, nil)
	}
	cov := g.Cov.RawSymmetric()
	for i, v := range e.x.Data {
		g.Mean.SetVec(i, v)
		copy(cov.Data[i*cov.Stride:], e.p.Row(i))
	}
}
