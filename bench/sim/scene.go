// Package sim makes seeded scenes with truth: air, sea and road traffic, seen
// by radars and by feeds of identified fixes such as GPS, AIS and ADS-B.
//
// [Preset] returns a named [Scene], whose fields may then be changed.
// [Scene.Batches] streams it in order of time, in memory that grows with the
// number of targets and not with the duration. A scene and its seed always give
// the same stream, and the targets' paths do not depend on the sensors.
package sim

import (
	"time"

	"github.com/trackline/trackline/tracker"
)

// A Scene is some traffic and the sensors that see it. Places in it are metres
// east and north of its origin.
type Scene struct {
	Seed  uint64
	Start time.Time
	// Duration is the length of the scene; zero means endless.
	Duration time.Duration
	// Step is the time from one truth to the next. Targets change their
	// acceleration only at these times.
	Step time.Duration
	// Origin is the latitude and longitude of the scene's centre. Nil makes the
	// scene flat.
	Origin *[2]float64

	Traffic []Traffic
	Radars  []Radar
	Feeds   []Feed
	// Targets is what [Scene.Config] tells a tracker about the traffic.
	Targets tracker.TargetConfig
}

// A Span is a range from which numbers are drawn uniformly.
type Span struct{ Min, Max float64 }

// Traffic is a number of targets that move alike.
type Traffic struct {
	Count int
	// A target's id is Prefix and its number in the scene, from 1. Where Labels
	// are given, its label is one of them and a number.
	Prefix string
	Labels []string
	// SeenBy names the radars and feeds that see these targets; nil means all.
	SeenBy []string

	// Targets start within Radius metres of Centre, and Edge keeps them there.
	Centre [2]float64
	Radius float64
	Edge   Edge

	Speed    Span    // m/s
	Altitude Span    // metres
	Noise    float64 // m/s²: the deviation of a random acceleration on each horizontal axis, drawn each step
	Turns    Turns
	// Streets makes targets drive east, west, north or south, and brake at the
	// end of each straight to wait or to turn a corner.
	Streets bool
	// Crossing, where it is set, makes pairs of the targets, which meet at one
	// point near the middle of the scene with this many degrees between them.
	// It needs the edge Inside.
	Crossing Span

	// Birth and Death are in seconds from the start. A target born before the
	// start is there from the start. A zero Death means never.
	Birth, Death Span
}

// An Edge says how targets keep to their circle.
type Edge uint8

// The ways to keep to a circle.
const (
	Open     Edge = iota // they may leave
	Inside               // only paths that stay inside are drawn; needs a Duration
	TurnBack             // they turn towards the centre when they are outside
)

// Turns describes level turns at constant speed between straights. The zero
// value means none.
type Turns struct {
	Straight     Span // seconds
	Acceleration Span // m/s², sideways
	Angle        Span // degrees, to either side
}

// A Radar gives unlabelled polar plots.
type Radar struct {
	Name     string
	Position [3]float64 // east, north, altitude at the start
	Velocity [2]float64 // m/s; the plots of a moving radar carry its position
	MaxRange float64    // metres

	// Scans begin at Phase after the start and then every Period. The plots of a
	// scan share that time, unless the antenna is Rotating: it then points north
	// at that time, and each plot has the time at which the beam passed it.
	Period, Phase time.Duration
	Rotating      bool

	// The errors are in metres, degrees and m/s. Elevation and range rate are
	// measured only where their sigma is set.
	SigmaRange, SigmaAzimuth, SigmaElevation, SigmaRangeRate float64
	// The biases, in metres and degrees, are added to each target's plot.
	BiasRange, BiasAzimuth float64

	DetectionProbability float64
	ClutterPerScan       float64 // the mean of a Poisson count, uniform over the area covered
}

// A Feed gives each target's own fixes, with its id.
type Feed struct {
	Name string
	// Each target reports every Period, at a phase of its own unless Together is set.
	Period   time.Duration
	Together bool

	Sigma         float64 // metres on each horizontal axis
	SigmaVertical float64 // metres; fixes have an altitude only where it is set
	SigmaVelocity float64 // m/s on each axis; fixes have speed and course only where it is set

	Misses      float64 // share of fixes that are lost
	Outliers    float64 // share of fixes that are thrown off by OutlierSize
	OutlierSize Span    // metres

	// Fused puts the feed in the radars' area in [Scene.Config].
	Fused bool
}

// Config returns the settings that an operator of the scene's sensors would
// know: their sites, errors and rates, but not their biases.
func (s *Scene) Config() tracker.Config {
	cfg := tracker.Config{Sensors: map[string]tracker.SensorConfig{}, Targets: s.Targets}
	w := newWorld(s.Origin)
	for i := range s.Radars {
		r := &s.Radars[i]
		c := tracker.SensorConfig{
			SigmaRange: r.SigmaRange, SigmaAzimuth: r.SigmaAzimuth,
			SigmaElevation: r.SigmaElevation, SigmaRangeRate: r.SigmaRangeRate,
			DetectionProbability: r.DetectionProbability, ClutterPerScan: r.ClutterPerScan,
			MaxRange: r.MaxRange, ScanPeriod: tracker.Duration(r.Period),
		}
		if !r.moving() {
			c.Position = w.site(r.Position)
		}
		cfg.Sensors[r.Name] = c
	}
	for _, f := range s.Feeds {
		c := tracker.SensorConfig{Sigma: f.Sigma, SigmaVertical: f.SigmaVertical}
		if f.Fused {
			c.Area = "main"
		}
		cfg.Sensors[f.Name] = c
	}
	return cfg
}

func (r *Radar) moving() bool { return r.Velocity != [2]float64{} }
