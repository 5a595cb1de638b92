package tracker

import "cmp"

// IsPlot reports whether m is an unlabelled plot, to be associated with a
// track: it has no id, and it is polar or its sensor has a detection
// probability. Any other measurement with no id is one target's log, named
// after its sensor.
func (c *Config) IsPlot(m *Measurement) bool {
	if m.ID != "" {
		return false
	}
	s := c.Sensor(m.sensorName())
	return s.isPlot(m)
}

func (s *SensorConfig) isPlot(m *Measurement) bool {
	return m.ID == "" && (m.Frame == Polar || s.DetectionProbability > 0)
}

// area returns the area in which m is fused, or "" if it feeds an identified
// track of its own.
func (s *SensorConfig) area(m *Measurement) string {
	if s.isPlot(m) {
		return cmp.Or(s.Area, defaultArea)
	}
	return s.Area
}

// Partition returns which of n trackers must receive m: by the name of its
// area if it has one, else by its id. The result is the same in every release.
func (c *Config) Partition(m *Measurement, n int) int {
	s := c.Sensor(m.sensorName())
	return PartitionOf(cmp.Or(s.area(m), m.targetName()), n)
}

// PartitionOf returns which of n trackers owns the id or area with this name.
func PartitionOf(name string, n int) int {
	return int((hashName(name) >> 32) * uint64(n) >> 32)
}

// hashName is FNV-1a and then a finaliser, because FNV alone spreads numeric ids badly.
func hashName(name string) uint64 {
	h := uint64(14695981039346656037)
	for i := range len(name) {
		h = (h ^ uint64(name[i])) * 1099511628211
	}
	return (h ^ h>>32) * 0x9e3779b97f4a7c15
}
