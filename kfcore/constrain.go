package kfcore

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore/internal/small"
)

// Constrain is the maximum relative entropy update: it moves to the nearest
// distribution under which the moments hold. That is the estimate times
// exp(Σ βᵢ·fᵢ(x)), again a Gaussian, and β is returned. A linear moment moves
// the mean alone; a quadratic one changes the covariance too.
func (f *Filter) Constrain(moments ...Moment) (beta []float64, err error) {
	constraints, err := loadMoments(moments, f.now.x.Rows)
	if err != nil {
		return nil, err
	}
	for i := range moments {
		if moments[i].Func != nil {
			return nil, fmt.Errorf("moment %d: %w: Moment.Func has no Gaussian form; use a Grid", i, ErrParameter)
		}
	}
	g := gaussianTilt{prior: &f.now, result: &f.next, constraints: constraints}
	if beta, err = solveMultipliers(constraints, g.tilt); err != nil {
		return nil, err
	}
	if err := f.commit(); err != nil {
		return nil, err
	}
	return beta, nil
}

// UpdateConstrained takes in a measurement and moments at once: the result is
// prior × likelihood × exp(Σ βᵢ·fᵢ(x)). With no moments it is Update.
func (f *Filter) UpdateConstrained(s Sensor, z mat.Vector, moments ...Moment) (Innovation, error) {
	var before normal
	before.copy(&f.now)
	innovation, err := f.Update(s, z)
	if err == nil {
		_, err = f.Constrain(moments...)
	}
	if err != nil {
		f.now.copy(&before)
		return Innovation{}, err
	}
	return innovation, nil
}

// gaussianTilt tilts a Gaussian in closed form.
type gaussianTilt struct {
	prior, result *normal
	constraints   []constraint
}

// tilt writes the exponent, about the prior mean, as c + hᵀ·d + dᵀ·M·d. With
// P = L·Lᵀ and Λ = I − 2·Lᵀ·M·L, which must be positive definite,
//
//	P′ = L·Λ⁻¹·Lᵀ,  x′ = x + P′·h,  ln Z = c + ½·hᵀ·P′·h − ½·ln det Λ
//
// None of which needs an inverse of P.
func (g *gaussianTilt) tilt(dst *tilted, beta *small.Matrix) bool {
	n := g.prior.x.Rows
	var h, m, slope, upper, lambda, temp small.Matrix
	h.Zero(n, 1)
	m.Zero(n, n)
	c := 0.0
	for i, b := range beta.Data {
		each := &g.constraints[i]
		c += b * each.excess(&g.prior.x)
		h.Add(b, each.gradient(&slope, &g.prior.x))
		m.Add(-2*b, &each.quadratic)
	}

	var root, lambdaRoot small.Cholesky
	if !root.Definite(&g.prior.p, small.Roundoff) && !root.Semidefinite(&g.prior.p) {
		return false
	}
	root.Root(&upper)
	lambda.Identity(n)
	lambda.AddSandwich(&upper, &m, &temp)
	if !lambdaRoot.Definite(&lambda, small.Roundoff) {
		return false
	}
	g.result.copy(g.prior)
	if m.Dot(&m) > 0 { // Otherwise P stays as it is, to the bit.
		lambdaRoot.Whiten(&upper)
		temp.Transpose(&upper)
		g.result.p.Zero(n, n)
		g.result.p.AddMulT(&temp, &temp)
	}
	temp.Mul(&g.result.p, &h)
	g.result.x.Add(1, &temp)
	dst.logZ = c + (h.Dot(&temp)-lambdaRoot.LogDet())/2
	g.moments(&dst.excess)
	return dst.excess.p.Finite() && dst.excess.x.Finite()
}

// moments sets dst to the mean and covariance of the excesses under g.result:
//
//	E[f] = f(x) + tr(M·P),  cov(fᵢ, fⱼ) = ∇fᵢᵀ·P·∇fⱼ + 2·tr(Mᵢ·P·Mⱼ·P)
func (g *gaussianTilt) moments(dst *normal) {
	count, x, p := len(g.constraints), &g.result.x, &g.result.p
	dst.x.Zero(count, 1)
	dst.p.Zero(count, count)
	var slope, pSlope, pmp, temp small.Matrix
	for i := range g.constraints {
		a := &g.constraints[i]
		dst.x.Data[i] = a.excess(x) + a.quadratic.Dot(p)
		pSlope.Mul(p, a.gradient(&slope, x))
		pmp.Zero(p.Rows, p.Rows)
		pmp.AddSandwich(p, &a.quadratic, &temp)
		for j := range g.constraints {
			b := &g.constraints[j]
			dst.p.Row(i)[j] = pSlope.Dot(b.gradient(&slope, x)) + 2*pmp.Dot(&b.quadratic)
		}
	}
}

// gradient sets dst to the gradient of the linear and quadratic terms at x, and returns it.
func (c *constraint) gradient(dst, x *small.Matrix) *small.Matrix {
	dst.Copy(&c.linear)
	dst.AddMul(2, &c.quadratic, x)
	return dst
}
