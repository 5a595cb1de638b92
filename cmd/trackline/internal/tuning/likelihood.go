package tuning

import (
	"cmp"
	"errors"
	"math"
	"strconv"

	"github.com/trackline/trackline/tracker"
	"github.com/trackline/trackline/tracker/geo"
)

// tailWeight is the degrees of freedom of the first fit's Student-t.
const tailWeight = 4

// A fitter runs the tracker over data at points of the search.
type fitter struct {
	parameters
	out tracker.Output
}

// A likelihood holds two costs, each minus a log-likelihood, less a constant,
// for each innovation.
type likelihood struct {
	gaussian, heavyTailed float64
	nis, dimensions       float64 // sums
	innovations           int
	err                   error // why a measurement was malformed, if one was
}

// track visits each measurement of d that gives an update of its own stretch.
func (f *fitter) track(x []float64, gate float64, d data, visit func(i int, s *tracker.SensorConfig, u *tracker.Update)) error {
	fitted := f.config(x, func(v float64) float64 { return v })
	cfg := tracker.Config{Sensors: fitted.Sensors, Gate: tracker.GateConfig{Probability: gate}}
	cfg.Targets = tracker.TargetConfig{Model: fitted.Targets.Model, ProcessNoise: fitted.Targets.ProcessNoise, Timeout: fitted.Targets.Timeout}
	for name, s := range cfg.Sensors {
		s.Area = "" // every measurement here has an id, and needs no association
		cfg.Sensors[name] = s
	}
	t, err := tracker.New(cfg)
	if err != nil {
		return err
	}
	f.out.Reset()
	t.Process(tracker.Arrival{Recording: 1}, d.ms, &f.out)

	var sensor tracker.SensorConfig
	var sensorName string
	next := make([]int, len(d.stretches))
	for i := range f.out.Updates {
		u := &f.out.Updates[i]
		stretch, err := strconv.Atoi(u.Track)
		if err != nil || u.Gate == 0 {
			continue // a second path under one id, or the end of a track
		}
		for at := next[stretch]; at < len(d.stretches[stretch]); at++ {
			if m := &d.ms[d.stretches[stretch][at]]; m.Time == u.Time && m.Sensor == u.Sensor {
				if m.Sensor != sensorName {
					sensorName, sensor = m.Sensor, cfg.Sensor(m.Sensor)
				}
				visit(d.stretches[stretch][at], &sensor, u)
				next[stretch] = at + 1
				break
			}
		}
	}
	for i := range f.out.Refusals {
		if r := &f.out.Refusals[i]; r.Outcome == tracker.Malformed {
			return errors.New(r.Reason)
		}
	}
	return nil
}

// likelihood tracks d with the gate off.
func (f *fitter) likelihood(x []float64, d data) likelihood {
	var l likelihood
	l.err = f.track(x, 1, d, func(i int, s *tracker.SensorConfig, u *tracker.Update) {
		if u.Gate != tracker.GateAccepted || u.Information == 0 || d.frozen[i] {
			return // a start has no prediction to compare with
		}
		dimension, determinant := noiseOf(&d.ms[i], s)
		spread := u.Information + math.Log(determinant)/2
		l.gaussian += spread + u.NIS/2
		l.heavyTailed += spread + (tailWeight+dimension)/2*math.Log1p(u.NIS/tailWeight)
		l.nis += u.NIS
		l.dimensions += dimension
		l.innovations++
	})
	if l.innovations == 0 {
		l.gaussian, l.heavyTailed = math.Inf(1), math.Inf(1)
		return l
	}
	l.gaussian /= float64(l.innovations)
	l.heavyTailed /= float64(l.innovations)
	return l
}

// noiseOf returns the dimension of m and the determinant of its covariance R.
func noiseOf(m *tracker.Measurement, s *tracker.SensorConfig) (dimension, determinant float64) {
	vertical := m.Has&tracker.HasVertical != 0
	if m.Frame != tracker.Polar {
		sigma := cmp.Or(s.Sigma, 1) // a noise that is not being fitted only adds a constant
		if m.Has&tracker.HasSigma != 0 {
			sigma = m.Sigma
		}
		if root := sigma * sigma; vertical {
			root *= cmp.Or(s.SigmaVertical, 1)
			return 3, root * root
		}
		return 2, sigma * sigma * sigma * sigma
	}

	at := geo.Polar{Range: max(m.Position[0], 1e-3)}
	sigma := geo.Polar{Range: cmp.Or(s.SigmaRange, 1), Azimuth: cmp.Or(s.SigmaAzimuth, 1)}
	if vertical {
		at.Elevation, sigma.Elevation = m.Position[2], cmp.Or(s.SigmaElevation, 1)
	}
	_, c := at.Offset(sigma) // due north, so that east is independent of the rest
	dimension, determinant = 2, c[0]*c[2]
	if vertical {
		dimension, determinant = 3, c[0]*(c[2]*c[5]-c[4]*c[4])
	}
	if usesRate(m) {
		rate := cmp.Or(s.SigmaRangeRate, 1)
		dimension, determinant = dimension+1, determinant*rate*rate
	}
	return dimension, determinant
}
