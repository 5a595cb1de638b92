package kfcore

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore/internal/small"
)

// Density is a probability density, or a likelihood, over states. Those of this
// package give NaN for a state of the wrong size, which a [Grid] reports.
type Density func(x []float64) float64

// Density returns the density of g.
func (g Gaussian) Density() (Density, error) {
	var e normal
	root, err := e.loadDefinite(g)
	if err != nil {
		return nil, err
	}
	n, logDet := e.x.Rows, root.LogDet()
	return func(x []float64) float64 {
		if len(x) != n {
			return math.NaN()
		}
		var offset, scratch small.Matrix
		offset.Copy(&small.Matrix{Rows: n, Cols: 1, Data: x})
		offset.Add(-1, &e.x)
		return math.Exp(logNormal(root.Distance(&offset, &scratch), logDet, n))
	}, nil
}

// Through predicts through an invertible map y = g(x), exactly, by change of
// variables. Given the inverse of g, it returns the density of y:
//
//	p(g⁻¹(y)) · |det ∂g⁻¹/∂y|
//
// The inverse writes x to dst, or NaN where no x leads to y; the density is 0
// there. The Jacobian is that of the inverse, as in a [Motion]. If it is nil, the
// inverse is differentiated numerically.
func (p Density) Through(inverse func(dst, y []float64), jacobian func(dst *mat.Dense, y []float64)) Density {
	return func(y []float64) float64 {
		n := len(y)
		if p == nil || inverse == nil || n == 0 {
			return math.NaN()
		}
		back := function{rows: n, eval: inverse, jacobian: jacobian}
		at := &small.Matrix{Rows: n, Cols: 1, Data: y}
		var x small.Matrix
		if back.apply(&x, at) != nil {
			return 0
		}
		density := p(x.Data)
		if density == 0 {
			return 0
		}
		back.differentiate(at)
		if !back.matrix.Finite() {
			return math.NaN()
		}
		return density * math.Abs(mat.Det(mat.NewDense(n, n, back.matrix.Data)))
	}
}
