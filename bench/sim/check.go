package sim

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

// Limits on a scene, which keep one step within a few gigabytes.
const (
	maxTargets        = 10_000_000
	maxClutterPerScan = 10_000_000
)

func (s *Scene) check() error {
	if s.Step < time.Millisecond || s.Duration < 0 {
		return errors.New("the step must be at least 1ms, and the duration not negative")
	}
	if s.Start.Year() < 1970 || s.Start.Add(s.Duration).Year() > 2200 {
		return errors.New("the scene must lie within the years 1970 to 2200")
	}
	if o := s.Origin; o != nil && !(within(o[0], -90, 90) && within(o[1], -180, 180)) {
		return fmt.Errorf("origin %v, %v is not a latitude and a longitude", o[0], o[1])
	}
	var sensors []string
	for i := range s.Radars {
		r := &s.Radars[i]
		if err := r.check(); err != nil {
			return fmt.Errorf("radar %q: %w", r.Name, err)
		}
		sensors = append(sensors, r.Name)
	}
	for _, f := range s.Feeds {
		if f.Period < time.Millisecond || !within(f.Misses, 0, 1) || !within(f.Outliers, 0, 1) {
			return fmt.Errorf("feed %q: the period must be at least 1ms, and misses and outliers from 0 to 1", f.Name)
		}
		sensors = append(sensors, f.Name)
	}
	for i, name := range sensors {
		if name == "" || slices.Index(sensors, name) != i {
			return fmt.Errorf("sensor %q: each needs a name of its own", name)
		}
	}
	for i := range s.Traffic {
		if err := s.Traffic[i].check(s, sensors); err != nil {
			return fmt.Errorf("traffic %d: %w", i+1, err)
		}
	}
	if n := s.Count(); n > maxTargets {
		return fmt.Errorf("%d targets; the limit is %d", n, maxTargets)
	}
	return nil
}

// Count returns the number of targets in the scene.
func (s *Scene) Count() (n int) {
	for i := range s.Traffic {
		n += s.Traffic[i].Count
	}
	return n
}

func (r *Radar) check() error {
	switch {
	case r.Period < time.Millisecond || r.Phase < 0 || r.Phase >= r.Period:
		return errors.New("the period must be at least 1ms, and the phase within it")
	case !(r.MaxRange > 0):
		return errors.New("the range must be positive")
	case !within(r.DetectionProbability, 0, 1):
		return fmt.Errorf("detection probability %v is outside 0 to 1", r.DetectionProbability)
	case !within(r.ClutterPerScan, 0, maxClutterPerScan):
		return fmt.Errorf("clutter %v is outside 0 to %d plots a scan", r.ClutterPerScan, maxClutterPerScan)
	}
	return nil
}

func (t *Traffic) check(s *Scene, sensors []string) error {
	for _, name := range t.SeenBy {
		if !slices.Contains(sensors, name) {
			return fmt.Errorf("there is no sensor %q", name)
		}
	}
	turns := t.Turns != Turns{} || t.Edge == TurnBack
	switch {
	case t.Count < 0 || !(t.Radius > 0):
		return errors.New("the count must not be negative, and the radius must be positive")
	case t.Edge == Inside && s.Duration == 0:
		return errors.New("paths that stay inside a circle need a duration")
	case t.Crossing != Span{} && t.Edge != Inside:
		return errors.New("crossing pairs need the edge Inside")
	case turns && !t.Streets && !(t.Turns.Acceleration.Min > 0):
		return errors.New("turns need an acceleration")
	}
	return nil
}

func within(v, lo, hi float64) bool { return v >= lo && v <= hi }
