package tracker

import (
	"cmp"
	"fmt"
	"time"
)

// Config holds the tracking settings. Its zero value is a working
// configuration, and a zero field means its default. The field tags are the
// keys of the configuration file; the help tags describe them.
type Config struct {
	Sensors     map[string]SensorConfig `json:"sensors,omitempty" yaml:"sensors" help:"by name; \"default\" serves every sensor that is not named"`
	Targets     TargetConfig            `json:"targets,omitzero" yaml:"targets"`
	Lateness    Duration                `json:"lateness,omitempty" yaml:"lateness" help:"live and piped input waits this long to be put in order; track and replay sort files"`
	Gate        GateConfig              `json:"gate,omitzero" yaml:"gate"`
	Association Association             `json:"association,omitempty" yaml:"association" help:"how plots are shared among tracks: auto, gnn or jpda"`
	Output      OutputConfig            `json:"output,omitzero" yaml:"output"`
	Limits      LimitConfig             `json:"limits,omitzero" yaml:"limits"`
}

// SensorConfig describes one sensor.
type SensorConfig struct {
	Sigma         float64 `json:"sigma,omitempty" yaml:"sigma" help:"error of a fix that states none, metres on each horizontal axis; left out: 5, and under model auto adapted to each target"`
	SigmaVertical float64 `json:"sigma_vertical,omitempty" yaml:"sigma_vertical" help:"error of alt or z, metres; left out: as the horizontal error under cv and ca, and larger under auto"`

	Position       *Site   `json:"position,omitempty" yaml:"position" help:"where a radar stands: {x, y, z} or {lat, lon, alt}"`
	SigmaRange     float64 `json:"sigma_range,omitempty" yaml:"sigma_range" help:"metres"`
	SigmaAzimuth   float64 `json:"sigma_azimuth,omitempty" yaml:"sigma_azimuth" help:"degrees"`
	SigmaElevation float64 `json:"sigma_elevation,omitempty" yaml:"sigma_elevation" help:"degrees"`
	SigmaRangeRate float64 `json:"sigma_range_rate,omitempty" yaml:"sigma_range_rate" help:"m/s"`

	DetectionProbability float64  `json:"detection_probability,omitempty" yaml:"detection_probability" help:"chance that a scan sees a target; once set, rows with no id are plots"`
	ClutterPerScan       float64  `json:"clutter_per_scan,omitempty" yaml:"clutter_per_scan" help:"false plots in a scan; left out: estimated"`
	ClutterDensity       float64  `json:"clutter_density,omitempty" yaml:"clutter_density" help:"or: false plots for each square metre"`
	MaxRange             float64  `json:"max_range,omitempty" yaml:"max_range" help:"edge of cover, metres"`
	ScanPeriod           Duration `json:"scan_period,omitempty" yaml:"scan_period" help:"time from one scan to the next; left out: estimated"`
	Area                 string   `json:"area,omitempty" yaml:"area" help:"sensors of one area are fused, on one partition; plots default to \"main\""`
	CorrectBias          bool     `json:"correct_bias,omitempty" yaml:"correct_bias" help:"subtract the estimated range and azimuth bias from the plots"`
}

// Site is where a sensor stands: X and Y, or Lat and Lon.
type Site struct {
	X   *float64 `json:"x,omitempty" yaml:"x"`
	Y   *float64 `json:"y,omitempty" yaml:"y"`
	Z   float64  `json:"z,omitempty" yaml:"z"`
	Lat *float64 `json:"lat,omitempty" yaml:"lat"`
	Lon *float64 `json:"lon,omitempty" yaml:"lon"`
	Alt float64  `json:"alt,omitempty" yaml:"alt"`
}

// Point returns the site's frame and coordinates. The frame is zero for a nil
// or incomplete site.
func (s *Site) Point() (Frame, [3]float64) {
	switch {
	case s == nil:
	case s.Lat != nil && s.Lon != nil:
		return Geodetic, [3]float64{*s.Lat, *s.Lon, s.Alt}
	case s.X != nil && s.Y != nil:
		return Flat, [3]float64{*s.X, *s.Y, s.Z}
	}
	return 0, [3]float64{}
}

// TargetConfig describes how targets move.
type TargetConfig struct {
	Model           Model    `json:"model,omitempty" yaml:"model" help:"auto (several models, no tuning), cv or ca"`
	ProcessNoise    float64  `json:"process_noise,omitempty" yaml:"process_noise" help:"cv, ca: spectral density q of the white noise on each axis"`
	MaxSpeed        float64  `json:"max_speed,omitempty" yaml:"max_speed" help:"m/s; no track moves faster; left out: tracks start at up to 400 and are not held"`
	MaxAcceleration float64  `json:"max_acceleration,omitempty" yaml:"max_acceleration" help:"m/s²; bounds the manoeuvres that auto expects; left out: adapted to each target"`
	Timeout         Duration `json:"timeout,omitempty" yaml:"timeout" help:"an identified track ends this long after its last fix"`
}

// GateConfig says which measurements are outliers.
type GateConfig struct {
	Probability float64 `json:"probability,omitempty" yaml:"probability" help:"share of true measurements that pass; 1 turns the gate off"`
	Robust      bool    `json:"robust,omitempty" yaml:"robust" help:"identified targets: weigh an outlier down instead of rejecting it"`
}

// OutputConfig says what is published.
type OutputConfig struct {
	MinInformation float64 `json:"min_information,omitempty" yaml:"min_information" help:"nats; the live subjects skip a track's updates until they add up to this much"`
	Covariance     bool    `json:"covariance,omitempty" yaml:"covariance" help:"add the covariance of position and velocity to each update"`
}

// LimitConfig bounds a tracker's memory. What lies past a limit is refused and counted.
type LimitConfig struct {
	Tracks       int `json:"tracks,omitempty" yaml:"tracks" help:"most tracks on one partition"`
	Sensors      int `json:"sensors,omitempty" yaml:"sensors" help:"most sensor names on one partition"`
	PlotsPerScan int `json:"plots_per_scan,omitempty" yaml:"plots_per_scan" help:"a larger scan is refused, and tracks coast through it"`
	Held         int `json:"held,omitempty" yaml:"held" help:"most measurements waiting for lateness on one partition; past it the oldest go on early"`
}

// Model names a motion model.
type Model string

// The motion models.
const (
	ModelAuto Model = "auto" // a bank of models that adapts to each target
	ModelCV   Model = "cv"   // constant velocity
	ModelCA   Model = "ca"   // constant acceleration
)

// Association names a way to share plots among tracks.
type Association string

// The ways to share plots among tracks.
const (
	AssociationAuto Association = "auto"
	AssociationGNN  Association = "gnn"  // global nearest neighbour
	AssociationJPDA Association = "jpda" // joint probabilistic data association
)

// Duration is a [time.Duration] that is written as text, such as "1.5s".
type Duration time.Duration

// MarshalText implements [encoding.TextMarshaler].
func (d Duration) MarshalText() ([]byte, error) { return []byte(time.Duration(d).String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *Duration) UnmarshalText(text []byte) error {
	v, err := time.ParseDuration(string(text))
	if err != nil {
		return fmt.Errorf("%q is not a duration: write it with a unit, as in 500ms, 2s or 15m", text)
	}
	*d = Duration(v)
	return nil
}

const (
	defaultSigma    = 5      // metres
	defaultMaxSpeed = 400    // m/s: an airliner in a jet stream
	defaultArea     = "main" // of plots
)

// WithDefaults returns c with each default that is a plain value filled in. It
// tracks exactly as c does. Settings whose absence has its own meaning, such as
// an estimated clutter density, stay zero.
func (c Config) WithDefaults() Config {
	c.Targets.Model = cmp.Or(c.Targets.Model, ModelAuto)
	c.Targets.ProcessNoise = cmp.Or(c.Targets.ProcessNoise, 0.5)
	c.Targets.Timeout = cmp.Or(c.Targets.Timeout, Duration(15*time.Minute))
	c.Gate.Probability = cmp.Or(c.Gate.Probability, 0.999)
	c.Association = cmp.Or(c.Association, AssociationAuto)
	c.Limits.Tracks = cmp.Or(c.Limits.Tracks, 4_000_000)
	c.Limits.Sensors = cmp.Or(c.Limits.Sensors, 4096)
	c.Limits.PlotsPerScan = cmp.Or(c.Limits.PlotsPerScan, 2_000_000)
	c.Limits.Held = cmp.Or(c.Limits.Held, 500_000)
	return c
}

// Sensor returns the settings of the named sensor: its own entry, or else the
// one named [DefaultSensor].
func (c *Config) Sensor(name string) SensorConfig {
	if s, ok := c.Sensors[name]; ok {
		return s
	}
	return c.Sensors[DefaultSensor]
}

// polarNoise returns the errors of range (m), azimuth and elevation (degrees)
// and range rate (m/s), with defaults that suit a surveillance radar.
func (s *SensorConfig) polarNoise() (distance, azimuth, elevation, rate float64) {
	azimuth = cmp.Or(s.SigmaAzimuth, 0.15)
	return cmp.Or(s.SigmaRange, 20), azimuth, cmp.Or(s.SigmaElevation, 2*azimuth), cmp.Or(s.SigmaRangeRate, 1)
}

// Site returns where the sensor was when it took the polar measurement m. If
// neither m nor c says, the error names the keys to set.
func (c *Config) Site(m *Measurement) (Frame, [3]float64, error) {
	s := c.Sensor(m.sensorName())
	return s.site(m)
}

func (s *SensorConfig) site(m *Measurement) (Frame, [3]float64, error) {
	if m.SensorFrame != 0 {
		return m.SensorFrame, m.SensorPosition, nil
	}
	frame, at := s.Position.Point()
	if frame == 0 {
		return 0, at, &FieldError{"sensor", fmt.Sprintf("%q gives range and azimuth but has no position: "+
			"set sensors.%s.position to {x, y} or {lat, lon, alt}, and its sigma_range and sigma_azimuth",
			m.sensorName(), m.sensorName())}
	}
	return frame, at, nil
}
