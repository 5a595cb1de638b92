package scenes

import (
	"context"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/trackline/trackline/bench/sim"
	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/tracker"
)

// beat is the least time between sends, so that a large scene goes in batches.
const beat = 20 * time.Millisecond

// Stream sends each measurement once the wall clock has reached its time, so
// whatever lies in the past goes at once. It returns when all are queued.
func Stream(ctx context.Context, batches iter.Seq[*sim.Batch], send func(context.Context, ...tracker.Measurement) error) error {
	for b := range batches {
		for ms := b.Measurements; len(ms) > 0; {
			if wait := time.Until(time.Unix(0, ms[0].Time)); wait > 0 {
				select {
				case <-time.After(max(wait, beat)):
				case <-ctx.Done():
					return ctx.Err()
				}
			}
			now := time.Now().UnixNano()
			due := slices.IndexFunc(ms, func(m tracker.Measurement) bool { return m.Time > now })
			if due < 0 {
				due = len(ms)
			}
			if err := send(ctx, ms[:due]...); err != nil {
				return err
			}
			ms = ms[due:]
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

// WithSensors returns cfg with those of the scene's sensors that it does not
// name, and their names.
func WithSensors(cfg tracker.Config, s *sim.Scene) (tracker.Config, []string) {
	sensors := s.Config().Sensors
	added := slices.DeleteFunc(slices.Sorted(maps.Keys(sensors)), func(name string) bool {
		_, named := cfg.Sensors[name]
		return named
	})
	maps.Copy(sensors, cfg.Sensors)
	cfg.Sensors = sensors
	return cfg, added
}

// Introduce adds the scene's sensors to the settings of a running system, and
// returns the names of those that were new. It changes no other setting.
func Introduce(ctx context.Context, client *pipeline.Client, s *sim.Scene) ([]string, error) {
	settings, err := client.Settings(ctx)
	if err != nil {
		return nil, err
	}
	cfg, added := WithSensors(settings.Config, s)
	if len(added) > 0 {
		_, err = client.Apply(ctx, cfg)
	}
	return added, err
}
