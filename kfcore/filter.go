package kfcore

import (
	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore/internal/small"
)

// Filter is the Kalman filter for a state of any size. Given a nonlinear model
// it is the extended filter, which linearises at the current mean. Once they
// have seen models of a given size, Predict and Update allocate nothing.
type Filter struct {
	// ShortForm makes updates use P − K·H·P in place of Joseph's form. It is a
	// little faster, but rounding can ruin it when P is far larger than R.
	ShortForm bool

	// A step builds next and then swaps, so that one that fails changes nothing.
	now, next normal
	motion    dynamics
	sensor    observation

	y, s, cross   small.Matrix // innovation, its covariance, and H·P
	root          small.Cholesky
	gain, a, temp small.Matrix
	sigma         unscented
	iteration     iteration
}

// Innovation says how a measurement compared with what was expected. Below, y
// is the measurement less its prediction, and S is the covariance of y.
type Innovation struct {
	// NIS is the normalised innovation squared, yᵀ·S⁻¹·y. If the models are
	// right it is chi-square, with a degree of freedom for each element of y.
	NIS float64
	// LogLikelihood is the logarithm of the density of N(0, S) at y.
	LogLikelihood float64
	// Information is what the measurement tells of the state, in nats: the
	// mutual information ½·ln(det S / det R).
	Information float64
}

// NewFilter returns a filter that starts from prior, whose covariance may be
// singular. With no prior to give, start with an [InformationFilter].
func NewFilter(prior Gaussian) (*Filter, error) {
	f := new(Filter)
	if err := f.Reset(prior); err != nil {
		return nil, err
	}
	return f, nil
}

// Reset replaces the estimate, with one of any size.
func (f *Filter) Reset(estimate Gaussian) error {
	if err := f.next.load(estimate); err != nil {
		return err
	}
	return f.commit()
}

// Estimate returns a copy of the current estimate.
func (f *Filter) Estimate() Gaussian { return f.now.gaussian() }

// EstimateTo copies the current estimate into dst, and allocates nothing if
// dst is already of the right size.
func (f *Filter) EstimateTo(dst *Gaussian) { f.now.store(dst) }

// Predict moves the estimate on by one step:
//
//	x = F·x + B·u,  P = F·P·Fᵀ + Γ·Q·Γᵀ
func (f *Filter) Predict(m Motion) error {
	if err := f.motion.load(&m, f.now.x.Rows); err != nil {
		return err
	}
	if err := f.motion.predict(&f.next, &f.now, &f.temp); err != nil {
		return err
	}
	return f.commit()
}

// Innovation compares z with the estimate and leaves the estimate alone. To
// gate, call Update only if the NIS is below a chi-square threshold.
func (f *Filter) Innovation(s Sensor, z mat.Vector) (Innovation, error) {
	if err := f.sensor.load(&s, z, f.now.x.Rows); err != nil {
		return Innovation{}, err
	}
	if err := f.sensor.residual(&f.y, &f.now.x); err != nil {
		return Innovation{}, err
	}
	return f.project()
}

// Update takes in the measurement z:
//
//	K = P·Hᵀ·S⁻¹,  x = x + K·y,  P = (I − K·H)·P·(I − K·H)ᵀ + K·R·Kᵀ
func (f *Filter) Update(s Sensor, z mat.Vector) (Innovation, error) {
	innovation, err := f.Innovation(s, z)
	if err != nil {
		return Innovation{}, err
	}
	f.correctMean()
	f.correctCovariance()
	return innovation, f.commit()
}

// project works out H·P and S for the sensor as last linearised, and scores f.y.
func (f *Filter) project() (Innovation, error) {
	f.s.Copy(&f.sensor.noise)
	f.s.AddSandwich(&f.sensor.matrix, &f.now.p, &f.cross)
	return f.score()
}

// score factorises f.s and compares f.y with it.
func (f *Filter) score() (Innovation, error) {
	if err := factorDefinite(&f.root, "the innovation covariance", &f.s); err != nil {
		return Innovation{}, err
	}
	nis, logDet := f.root.Distance(&f.y, &f.temp), f.root.LogDet()
	if err := checkNumbers("the innovation", nis); err != nil {
		return Innovation{}, err
	}
	return Innovation{
		NIS:           nis,
		LogLikelihood: logNormal(nis, logDet, f.y.Rows),
		Information:   (logDet - f.sensor.root.LogDet()) / 2,
	}, nil
}

// logNormal is the log density of a Gaussian at a squared Mahalanobis distance.
func logNormal(distance, logDet float64, n int) float64 {
	const log2Pi = 1.8378770664093454835606594728112353
	return -(distance + logDet + float64(n)*log2Pi) / 2
}

func (f *Filter) correctMean() {
	f.temp.Copy(&f.cross)
	f.root.Solve(&f.temp)
	f.gain.Transpose(&f.temp)
	f.next.x.Copy(&f.now.x)
	f.next.x.AddMul(1, &f.gain, &f.y)
}

func (f *Filter) correctCovariance() {
	if f.ShortForm {
		f.subtractGain()
		return
	}
	n := f.now.x.Rows
	f.a.Identity(n)
	f.a.AddMul(-1, &f.gain, &f.sensor.matrix)
	f.next.p.Zero(n, n)
	f.next.p.AddSandwich(&f.a, &f.now.p, &f.temp)
	f.next.p.AddSandwich(&f.gain, &f.sensor.noise, &f.temp)
}

// subtractGain is the short form of the covariance update, which needs no H.
func (f *Filter) subtractGain() {
	f.a.Transpose(&f.cross)
	f.a.Scale(-1)
	f.next.p.Copy(&f.now.p)
	f.next.p.AddMulT(&f.gain, &f.a)
}

// commit makes f.next the estimate, unless it has overflowed.
func (f *Filter) commit() error {
	if err := f.next.checkResult(); err != nil {
		return err
	}
	f.now, f.next = f.next, f.now
	return nil
}
