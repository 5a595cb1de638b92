package kfcore

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore/internal/small"
)

// SigmaPoints places the 2n+1 points of the scaled unscented transform: the
// mean, and Alpha·√(n + Kappa) standard deviations either way along each column
// of the covariance's Cholesky factor. Beta adds to the centre's weight in the
// covariance. The zero value means Alpha 1, Beta 2 and Kappa 0, which suit a
// Gaussian and give no point a negative weight.
type SigmaPoints struct{ Alpha, Beta, Kappa float64 }

// PredictUnscented is Predict by the unscented transform, which needs no
// Jacobian and allows for the curvature of m.Func.
func (f *Filter) PredictUnscented(m Motion, points SigmaPoints) error {
	if err := f.motion.load(&m, f.now.x.Rows); err != nil {
		return err
	}
	if err := f.sigma.transform(&f.next, nil, &f.now, &f.motion.function, points); err != nil {
		return err
	}
	f.next.x.Add(1, &f.motion.control)
	wrapAngles(&f.next.x, m.Angles)
	f.next.p.Add(1, &f.motion.noise)
	return f.commitChecked()
}

// UpdateUnscented is Update by the unscented transform, which needs no Jacobian
// and allows for the curvature of s.Func. Having no H, it always takes the short
// form, and returns ErrIndefinite if rounding or a negative weight ruins that.
func (f *Filter) UpdateUnscented(s Sensor, z mat.Vector, points SigmaPoints) (Innovation, error) {
	if err := f.sensor.load(&s, z, f.now.x.Rows); err != nil {
		return Innovation{}, err
	}
	expected := &f.next
	if err := f.sigma.transform(expected, &f.cross, &f.now, &f.sensor.function, points); err != nil {
		return Innovation{}, err
	}
	f.y.Copy(&f.sensor.z)
	f.sensor.subtract(&f.y, &expected.x)
	f.s.Copy(&expected.p)
	f.s.Add(1, &f.sensor.noise)
	innovation, err := f.score()
	if err != nil {
		return Innovation{}, err
	}
	f.correctMean()
	f.subtractGain()
	return innovation, f.commitChecked()
}

// commitChecked is commit for a covariance that is not a sum of squares.
func (f *Filter) commitChecked() error {
	if err := factorSemidefinite(&f.root, "the new covariance", &f.next.p); err != nil {
		return err
	}
	return f.commit()
}

// unscented is the workspace of the transform.
type unscented struct {
	root                     small.Cholesky
	offsets, images          []small.Matrix // of each point but the centre
	directions, point, shift small.Matrix
}

// transform sets out to the mean and covariance of fn(x) for x drawn from in,
// and cross, unless it is nil, to the covariance of fn(x) with x.
func (u *unscented) transform(out *normal, cross *small.Matrix, in *normal, fn *function, points SigmaPoints) error {
	if points == (SigmaPoints{}) {
		points = SigmaPoints{Alpha: 1, Beta: 2}
	}
	if err := checkNumbers("SigmaPoints", points.Alpha, points.Beta, points.Kappa); err != nil {
		return err
	}
	n := in.x.Rows
	spread := points.Alpha * points.Alpha * (float64(n) + points.Kappa)
	if spread <= 0 {
		return fmt.Errorf("%w: SigmaPoints %+v need Alpha ≠ 0 and Kappa > %d", ErrParameter, points, -n)
	}
	if err := u.sample(&out.x, in, fn, math.Sqrt(spread)); err != nil {
		return err
	}

	weight := 1 / (2 * spread)
	centreWeight := 2 - float64(n)/spread - points.Alpha*points.Alpha + points.Beta
	u.average(fn, weight)
	out.x.Add(1, &u.shift)
	out.p.Zero(fn.rows, fn.rows)
	out.p.AddOuter(centreWeight, &u.shift, &u.shift)
	if cross != nil {
		cross.Zero(fn.rows, n)
	}
	for i := range 2 * n {
		image := &u.images[i]
		image.Add(-1, &u.shift)
		out.p.AddOuter(weight, image, image)
		if cross != nil {
			cross.AddOuter(weight, image, &u.offsets[i])
		}
	}
	return nil
}

// sample maps the points. Images are kept as differences from the centre's, so
// that angles need no more care and large coordinates lose no digits.
func (u *unscented) sample(centre *small.Matrix, in *normal, fn *function, reach float64) error {
	if !u.root.Definite(&in.p, small.Roundoff) {
		if err := factorSemidefinite(&u.root, "the covariance", &in.p); err != nil {
			return err
		}
	}
	u.root.Root(&u.directions)
	n := in.x.Rows
	if len(u.images) != 2*n {
		u.offsets, u.images = make([]small.Matrix, 2*n), make([]small.Matrix, 2*n)
	}
	if err := fn.apply(centre, &in.x); err != nil {
		return err
	}
	for i := range 2 * n {
		offset, image := &u.offsets[i], &u.images[i]
		offset.Zero(n, 1)
		copy(offset.Data, u.directions.Row(i/2))
		offset.Scale(reach)
		reach = -reach
		u.point.Copy(&in.x)
		u.point.Add(1, offset)
		if err := fn.apply(image, &u.point); err != nil {
			return err
		}
		fn.subtract(image, centre)
	}
	return nil
}

// average sets u.shift to the weighted mean of the images.
func (u *unscented) average(fn *function, weight float64) {
	u.shift.Zero(fn.rows, 1)
	for i := range u.images {
		u.shift.Add(weight, &u.images[i])
	}
}
