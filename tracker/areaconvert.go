package tracker

import (
	"cmp"

	"github.com/trackline/trackline/tracker/geo"
	"github.com/trackline/trackline/tracker/internal/radar"
)

// defaultDetection is the detection probability of a radar that states none.
const defaultDetection = 0.9

func areaSettings(cfg Config) *radar.Settings {
	t := cfg.Targets
	return &radar.Settings{
		Sensor:       func(name string) radar.SensorSettings { return areaSensor(cfg.Sensor(name)) },
		Only:         map[Model]radar.Mode{ModelCV: radar.Steady, ModelCA: radar.Turn}[t.Model],
		ProcessNoise: t.ProcessNoise,
		TopSpeed:     cmp.Or(t.MaxSpeed, defaultMaxSpeed), HoldSpeed: t.MaxSpeed > 0, MaxAcceleration: t.MaxAcceleration,
		GateProbability: cfg.Gate.Probability, Hard: cfg.Association == AssociationGNN, Timeout: int64(t.Timeout),
		MaxTracks: cfg.Limits.Tracks, MaxPlots: cfg.Limits.PlotsPerScan,
	}
}

func areaSensor(s SensorConfig) radar.SensorSettings {
	distance, azimuth, elevation, rate := s.polarNoise()
	return radar.SensorSettings{
		Sigma: cmp.Or(s.Sigma, defaultSigma), SigmaVertical: s.SigmaVertical,
		Polar: geo.Polar{Range: distance, Azimuth: azimuth, Elevation: elevation}, SigmaRate: rate,
		Detection: cmp.Or(s.DetectionProbability, defaultDetection), CorrectBias: s.CorrectBias,
		ClutterPerScan: s.ClutterPerScan, ClutterDensity: s.ClutterDensity, MaxRange: s.MaxRange, Period: int64(s.ScanPeriod),
	}
}

// readReport sets a.report to m, with its sensor's site where that is known.
func (a *areas) readReport(s *SensorConfig, m *Measurement) error {
	r := &a.report
	*r = radar.Report{Time: m.Time, Label: m.Label, Polar: m.Frame == Polar, Geodetic: m.Frame == Geodetic,
		HasVertical: m.Has&HasVertical != 0, HasRate: m.Has&HasRangeRate != 0,
		HasSpeed: m.Has&HasSpeed != 0, HasCourse: m.Has&HasCourse != 0,
		Position: m.Position, Rate: m.RangeRate, Speed: m.Speed, Course: m.Course}
	if !s.isPlot(m) {
		r.ID = m.targetName()
	}
	// What is absent may hold anything, and must not tell two plots apart.
	if !r.HasVertical {
		r.Position[2] = 0
	}
	if !r.HasRate {
		r.Rate = 0
	}
	if m.Has&HasSigma != 0 {
		r.Sigma = m.Sigma
	}
	if !r.Polar && s.Position == nil && m.SensorFrame == 0 {
		return nil
	}
	frame, site, err := s.site(m)
	if r.Polar || frame == m.Frame {
		r.Geodetic, r.HasSite, r.Moving, r.Site = frame == Geodetic, true, m.SensorFrame != 0, site
	}
	return err
}

// measurementOf undoes readReport, for a refusal.
func measurementOf(sensor string, r *radar.Report) Measurement {
	m := Measurement{Time: r.Time, ID: r.ID, Sensor: sensor, Label: r.Label, Frame: areaFrame(r.Geodetic),
		Position: r.Position, Speed: r.Speed, Course: r.Course, Sigma: r.Sigma, RangeRate: r.Rate}
	if r.Moving {
		m.SensorFrame, m.SensorPosition = m.Frame, r.Site
	}
	if r.Polar {
		m.Frame = Polar
	}
	m.Has = HasVertical.when(r.HasVertical) | HasRangeRate.when(r.HasRate) |
		HasSpeed.when(r.HasSpeed) | HasCourse.when(r.HasCourse) | HasSigma.when(r.Sigma > 0)
	return m
}

func (f Fields) when(present bool) Fields {
	if present {
		return f
	}
	return 0
}

func areaFrame(geodetic bool) Frame {
	if geodetic {
		return Geodetic
	}
	return Flat
}

// areaUpdate returns e without its full covariance.
func areaUpdate(e *radar.Estimate) Update {
	if e.Status == radar.Deleted {
		e.Sensor = ""
	}
	return Update{Time: e.Time, Track: e.Track, Label: e.Label, Sensor: e.Sensor,
		Status: Status(e.Status), Gate: Gate(e.Verdict),
		Motion: [...]Motion{radar.Steady: Cruising, radar.Loose: Manoeuvring, radar.Turn: Manoeuvring}[e.Mode],
		Frame:  areaFrame(e.Geodetic), HasVertical: e.HasVertical, Position: e.Position, Velocity: e.Velocity,
		Ellipse: [3]float64(e.Covariance[:3]), NIS: e.Fit.NIS, Information: e.Fit.Information}
}

// areaSink is the [radar.Sink] that counts through the host and appends to an [Output].
type areaSink struct {
	host       host
	covariance bool
	out        *Output
	refused    Measurement // here so that passing it to the host allocates nothing
}

func (k *areaSink) to(out *Output) *areaSink {
	k.out = out
	return k
}

func (k *areaSink) Update(e *radar.Estimate) {
	u := areaUpdate(e)
	if k.covariance {
		u.Covariance = k.out.newCovariance()
		copy(u.Covariance, e.Covariance[:])
	}
	k.out.Updates = append(k.out.Updates, u)
}

func (k *areaSink) Use(sensor string, fit radar.Fit) {
	stats := k.host.sensorStats(sensor)
	stats.Counts[Used]++
	if fit.Dimension > 0 {
		stats.innovate(fit.Dimension, fit.NIS, fit.Information)
	}
}

func (k *areaSink) Refuse(sensor string, r *radar.Report, o radar.Outcome, reason string) {
	k.refused = measurementOf(sensor, r)
	k.host.refuse(&k.refused, Outcome(o), reason, k.out)
}

func (k *areaSink) Bias(sensor string, distance, azimuth float64, samples uint64) {
	k.host.sensorStats(sensor).Bias = Bias{Range: distance, Azimuth: azimuth, Samples: samples}
}
