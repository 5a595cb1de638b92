package radar

import (
	"math"

	"github.com/trackline/trackline/gating"
	"github.com/trackline/trackline/tracker/geo"
)

// Settings are the tracker's settings as an area needs them. Lengths are in
// metres, angles in degrees and durations in nanoseconds.
type Settings struct {
	Sensor func(name string) SensorSettings

	// Only is the one mode that tracks may be in, with ProcessNoise. Zero allows all.
	Only         Mode
	ProcessNoise float64

	TopSpeed        float64 // m/s: the fastest target that can start a track
	HoldSpeed       bool    // no track may exceed TopSpeed
	MaxAcceleration float64 // m/s²; zero if not known

	GateProbability float64
	Hard            bool  // a track is updated with one plot, not with a share of each
	Timeout         int64 // of identified tracks

	MaxTracks, MaxPlots int
}

// SensorSettings describe one sensor.
type SensorSettings struct {
	Sigma, SigmaVertical float64 // of positions; the second may be zero, to follow the first
	Polar                geo.Polar
	SigmaRate            float64 // m/s
	Detection            float64
	CorrectBias          bool

	// These are zero where they are not known.
	ClutterPerScan, ClutterDensity float64
	MaxRange                       float64
	Period                         int64
}

// A Mode is one of the kinds of motion in a track's mixture.
type Mode uint8

// The modes, in the order of [kernel.Mixture], from 1.
const (
	Steady Mode = iota + 1 // constant velocity
	Loose                  // constant velocity, with more noise
	Turn                   // constant acceleration, or a turn
)

func (s *Settings) gates() (gates [5]float64) {
	for dimension := 1; dimension < len(gates); dimension++ {
		threshold, err := gating.Threshold(s.GateProbability, dimension)
		if err != nil { // the tracker has checked the probability
			threshold = math.Inf(1)
		}
		gates[dimension] = threshold
	}
	return gates
}
