package console

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/trackline/trackline/tracker"
	"github.com/trackline/trackline/tracker/geo"
)

const (
	settingsLife    = 3 * time.Second
	settingsTimeout = time.Second
)

type settingsCache struct {
	mu      sync.Mutex
	config  tracker.Config
	fetched time.Time
}

// config returns the settings as last read. The map goes on without fresh
// ones, since it is most wanted when something is wrong.
func (c *console) config(ctx context.Context) *tracker.Config {
	s := &c.settings
	s.mu.Lock()
	defer s.mu.Unlock()
	if time.Since(s.fetched) > settingsLife {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), settingsTimeout)
		defer cancel()
		if settings, err := c.system.Settings(ctx); err == nil {
			s.config = settings.Config
		}
		s.fetched = time.Now()
	}
	return new(s.config)
}

// locate returns the place that a measurement points to. The frame is zero for
// a plot whose radar has no known site.
func locate(cfg *tracker.Config, m *tracker.Measurement) (tracker.Frame, [3]float64) {
	if m.Frame != tracker.Polar {
		return m.Frame, m.Position
	}
	frame, at, err := cfg.Site(m)
	if err != nil {
		return 0, at
	}
	plot := geo.Polar{Range: m.Position[0], Azimuth: m.Position[1]}
	if m.Has&tracker.HasVertical != 0 {
		plot.Elevation = m.Position[2]
	}
	d, _ := plot.Offset(geo.Polar{})
	if frame == tracker.Geodetic {
		local := geo.NewLocal(at)
		return frame, local.ToGeodetic(d)
	}
	return frame, [3]float64{at[0] + d[0], at[1] + d[1], at[2] + d[2]}
}

func sensorOf(m *tracker.Measurement) string { return cmp.Or(m.Sensor, tracker.DefaultSensor) }

// sites returns the radars of a frame: where they are configured, or else
// where the latest of these measurements says that they were.
func sites(cfg *tracker.Config, frame tracker.Frame, recent []tracker.Measurement) []site {
	places := map[string]fix{}
	for name, s := range cfg.Sensors {
		if f, at := s.Position.Point(); f == frame {
			places[name] = newFix(frame, at, 0)
		}
	}
	for i := range recent {
		if m := &recent[i]; m.SensorFrame == frame && m.Validate() == nil {
			places[sensorOf(m)] = newFix(frame, m.SensorPosition, 0)
		}
	}
	all := make([]site, 0, len(places))
	for _, name := range slices.Sorted(maps.Keys(places)) {
		all = append(all, site{name, places[name][0], places[name][1], cfg.Sensor(name).MaxRange})
	}
	return all
}
