package tracker

import (
	"cmp"
	"math"

	"github.com/trackline/trackline/gating"
	"github.com/trackline/trackline/tracker/geo"
	"github.com/trackline/trackline/tracker/internal/filter"
)

const (
	// minSigma floors a stated error, in metres, so that no variance underflows.
	minSigma = 1e-4
	// satelliteVertical is how much worse a satellite fix is in height.
	satelliteVertical = 1.5
	// AIS sends these for "not known", and some gateways pass them on.
	unknownSpeed, unknownCourse = 102.3, 360
	maxReportedSpeed            = 10_000 // m/s
)

func (c *Config) filterSettings() (filter.Settings, error) {
	s := filter.Settings{
		Kind: map[Model]filter.Kind{ModelAuto: filter.Auto, ModelCV: filter.CV, ModelCA: filter.CA}[c.Targets.Model],
		Q:    c.Targets.ProcessNoise, Robust: c.Gate.Robust,
		MaxSpeed: cmp.Or(c.Targets.MaxSpeed, defaultMaxSpeed), HoldSpeed: c.Targets.MaxSpeed > 0,
		MaxAcceleration: c.Targets.MaxAcceleration,
	}
	for dimension := 1; dimension < len(s.Gates); dimension++ {
		var err error
		if s.Gates[dimension], err = gating.Threshold(c.Gate.Probability, dimension); err != nil {
			return s, err
		}
	}
	return s, nil
}

// readFix sets f, but for its Dt, from a valid measurement of this sensor.
func (t *Tracker) readFix(s *sensor, m *Measurement, f *filter.Fix) error {
	f.Vertical, f.HasRate, f.Guessed = m.Has&HasVertical != 0, false, false
	f.HasSpeed = m.Has&HasSpeed != 0 && m.Speed >= 0 && m.Speed <= maxReportedSpeed && m.Speed != unknownSpeed
	f.HasCourse = f.HasSpeed && m.Has&HasCourse != 0 && math.Abs(m.Course) < unknownCourse
	if f.Speed, f.Course = 0, 0; f.HasSpeed {
		f.Speed = m.Speed
	}
	if f.HasCourse {
		f.Course = m.Course
	}
	if m.Frame == Polar {
		return s.readPolar(m, f)
	}
	f.Geodetic = m.Frame == Geodetic
	f.Position[0], f.Position[1], f.Position[2] = m.Position[0], m.Position[1], m.Position[2]

	sigma := s.cfg.Sigma
	if m.Has&HasSigma != 0 {
		sigma = m.Sigma
	} else if sigma == 0 {
		sigma, f.Guessed = defaultSigma, true
	}
	sigma = max(sigma, minSigma)
	vertical := sigma
	if s.cfg.SigmaVertical > 0 {
		vertical = max(s.cfg.SigmaVertical, minSigma)
	} else if f.Geodetic && t.model.Kind == filter.Auto {
		vertical *= satelliteVertical
	}
	f.R = geo.Covariance{}
	f.R[0], f.R[2], f.R[5] = sigma*sigma, sigma*sigma, vertical*vertical
	return nil
}

// readPolar turns range and angles into a position in the frame of the sensor's
// site. A report with no elevation is taken to be at the sensor's own height.
func (s *sensor) readPolar(m *Measurement, f *filter.Fix) error {
	frame, site, err := s.cfg.site(m)
	if err != nil {
		return err
	}
	var sigma geo.Polar
	var sigmaRate float64
	sigma.Range, sigma.Azimuth, sigma.Elevation, sigmaRate = s.cfg.polarNoise()
	seen := geo.Polar{Range: m.Position[0], Azimuth: m.Position[1], Elevation: m.Position[2]}
	if f.Geodetic = frame == Geodetic; !f.Vertical {
		if seen.Elevation, sigma.Elevation = 0, 0; f.Geodetic {
			seen.Elevation = s.frameAt(site).Elevation(seen.Range, seen.Azimuth, site[2])
		}
	}
	f.Offset, f.R = seen.Offset(sigma)
	if f.Geodetic {
		from := s.frameAt(site)
		f.Position = from.ToGeodetic(f.Offset)
		to := geo.NewLocal(f.Position)
		f.R, f.Offset = f.R.Turn(from, &to), to.VectorFromECEF(from.VectorToECEF(f.Offset))
	} else {
		f.Position = [3]float64{site[0] + f.Offset[0], site[1] + f.Offset[1], site[2] + f.Offset[2]}
	}
	for _, diagonal := range []int{0, 2, 5} { // at range zero the angles give none
		f.R[diagonal] += max(minSigma*minSigma, 1e-9*sigma.Range*sigma.Range)
	}
	// The rate is relative to the sensor, so it serves only if that is known to stand still.
	f.HasRate = m.Has&HasRangeRate != 0 && m.SensorFrame == 0
	f.Rate, f.RateVariance = m.RangeRate, sigmaRate*sigmaRate
	return nil
}
