package tracker

// Counts holds the number of measurements with each [Outcome], indexed by it.
type Counts [Malformed + 1]uint64

// Total returns the number of measurements counted.
func (c Counts) Total() uint64 {
	var n uint64
	for _, v := range c {
		n += v
	}
	return n
}

// SensorStats describes one sensor's measurements. Its fields are sums, so that
// those of several trackers add up.
type SensorStats struct {
	Counts Counts
	// Innovations is the number of used measurements that were compared with a
	// prediction. Dimensions, NIS and Information are summed over them.
	Innovations, Dimensions uint64
	NIS, Information        float64
	// Bias is estimated for a radar that shares an area with identified targets.
	Bias Bias
}

// Bias is what a radar adds to the true range and azimuth.
type Bias struct {
	Range   float64 // metres
	Azimuth float64 // degrees
	Samples uint64  // plots of identified targets behind the estimate; zero means none
}

// MeanNIS returns the mean NIS of the used measurements. It is near
// [SensorStats.ExpectedNIS] when the sensor's noise is set right, lower when
// the sensor is better than stated, and higher when it is worse.
func (s SensorStats) MeanNIS() float64 { return s.mean(s.NIS) }

// ExpectedNIS returns the mean dimension of the used measurements.
func (s SensorStats) ExpectedNIS() float64 { return s.mean(float64(s.Dimensions)) }

// MeanInformation returns the mean nats gained from a used measurement.
func (s SensorStats) MeanInformation() float64 { return s.mean(s.Information) }

func (s SensorStats) mean(sum float64) float64 {
	if s.Innovations == 0 {
		return 0
	}
	return sum / float64(s.Innovations)
}

// innovate adds one used measurement that was compared with a prediction.
func (s *SensorStats) innovate(dimension int, nis, information float64) {
	s.Innovations++
	s.Dimensions += uint64(dimension)
	s.NIS += nis
	s.Information += information
}

// Stats describes all that a tracker has seen.
type Stats struct {
	Counts  Counts
	Pending uint64 // measurements not yet counted: held for lateness, or in an open scan
	Tracks  uint64 // alive now
	Started uint64 // ever begun
	Sensors map[string]SensorStats
}

// Add adds the stats of another tracker to s.
func (s *Stats) Add(o Stats) {
	s.Counts.add(o.Counts)
	s.Pending += o.Pending
	s.Tracks += o.Tracks
	s.Started += o.Started
	if s.Sensors == nil {
		s.Sensors = make(map[string]SensorStats, len(o.Sensors))
	}
	for name, b := range o.Sensors {
		a := s.Sensors[name]
		a.Counts.add(b.Counts)
		a.Innovations += b.Innovations
		a.Dimensions += b.Dimensions
		a.NIS += b.NIS
		a.Information += b.Information
		if b.Bias.Samples > a.Bias.Samples {
			a.Bias = b.Bias
		}
		s.Sensors[name] = a
	}
}

func (c *Counts) add(o Counts) {
	for i, v := range o {
		c[i] += v
	}
}
