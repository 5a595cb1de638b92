package tracker

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"
)

// maxDuration keeps a time plus a duration within an int64.
const maxDuration = Duration(10 * 365 * 24 * time.Hour)

// Validate returns an error that names each key whose value cannot be used.
func (c *Config) Validate() error {
	var k keyChecker
	for _, name := range slices.Sorted(maps.Keys(c.Sensors)) {
		k.sensor(name, c.Sensors[name])
	}
	t := c.Targets
	k.oneOf("targets.model", string(t.Model), string(ModelAuto), string(ModelCV), string(ModelCA))
	k.upTo("targets.process_noise", t.ProcessNoise, maxMetres)
	k.upTo("targets.max_speed", t.MaxSpeed, maxMetres)
	k.upTo("targets.max_acceleration", t.MaxAcceleration, maxMetres)
	k.duration("targets.timeout", t.Timeout)
	k.duration("lateness", c.Lateness)
	k.upTo("gate.probability", c.Gate.Probability, 1)
	k.oneOf("association", string(c.Association), string(AssociationAuto), string(AssociationGNN), string(AssociationJPDA))
	k.upTo("output.min_information", c.Output.MinInformation, 1e6)
	k.upTo("limits.tracks", float64(c.Limits.Tracks), 1e9)
	k.upTo("limits.sensors", float64(c.Limits.Sensors), maxSensors)
	k.upTo("limits.plots_per_scan", float64(c.Limits.PlotsPerScan), 1e9)
	k.upTo("limits.held", float64(c.Limits.Held), 1e9)
	return errors.Join(k.errs...)
}

// keyChecker gathers the faults of a configuration.
type keyChecker struct{ errs []error }

func (k *keyChecker) fail(key, reason string) { k.errs = append(k.errs, errors.New(key+": "+reason)) }

func (k *keyChecker) upTo(key string, v, limit float64) {
	if !(v >= 0 && v <= limit) {
		k.errs = append(k.errs, outside(key, v, 0, limit))
	}
}

func (k *keyChecker) duration(key string, d Duration) {
	if d < 0 || d > maxDuration {
		k.fail(key, fmt.Sprintf("%v is outside 0s to ten years", time.Duration(d)))
	}
}

func (k *keyChecker) oneOf(key, v string, choices ...string) {
	if v != "" && !slices.Contains(choices, v) {
		k.fail(key, fmt.Sprintf("%q is not one of %v", v, choices))
	}
}

func (k *keyChecker) sensor(name string, s SensorConfig) {
	key := "sensors." + name + "."
	k.errs = append(k.errs, checkName("sensors", name), checkName(key+"area", s.Area))
	k.upTo(key+"sigma", s.Sigma, maxMetres)
	k.upTo(key+"sigma_vertical", s.SigmaVertical, maxMetres)
	k.upTo(key+"sigma_range", s.SigmaRange, maxMetres)
	k.upTo(key+"sigma_azimuth", s.SigmaAzimuth, 90)
	k.upTo(key+"sigma_elevation", s.SigmaElevation, 90)
	k.upTo(key+"sigma_range_rate", s.SigmaRangeRate, maxMetres)
	k.upTo(key+"detection_probability", s.DetectionProbability, 1)
	k.upTo(key+"clutter_per_scan", s.ClutterPerScan, 1e9)
	k.upTo(key+"clutter_density", s.ClutterDensity, 1e9)
	k.upTo(key+"max_range", s.MaxRange, maxMetres)
	k.duration(key+"scan_period", s.ScanPeriod)
	if s.ClutterPerScan > 0 && s.ClutterDensity > 0 {
		k.fail(key+"clutter_density", "give it or clutter_per_scan, not both")
	}
	if p := s.Position; p != nil {
		frame, at := p.Point()
		flat, geodetic := p.X != nil || p.Y != nil || p.Z != 0, p.Lat != nil || p.Lon != nil || p.Alt != 0
		if frame == 0 || flat && geodetic {
			k.fail(key+"position", "give x and y (and z), or lat and lon (and alt)")
			return
		}
		k.errs = append(k.errs, checkPosition(key+"position.", frame, &at, true))
	}
}
