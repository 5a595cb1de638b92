package pipeline

import (
	"context"

	"github.com/trackline/trackline/pipeline/internal/intake"
	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/tracker"
)

// Settings are what every node and producer of a system works by.
type Settings struct {
	Revision   uint64 // rises with each change
	Partitions int    // fixed when the logs are made
	Config     tracker.Config
}

// Settings returns the settings in force.
func (c *Client) Settings(ctx context.Context) (Settings, error) {
	s, err := c.store.AwaitSettings(ctx, c.wait)
	if err != nil {
		return Settings{}, err
	}
	c.partitions.Store(int64(s.Partitions))
	return Settings{s.Revision, s.Partitions, s.Config}, nil
}

// Apply replaces the tracking settings of the running system. Tracks survive.
// Input that is sent after it returns is tracked under the new settings.
func (c *Client) Apply(ctx context.Context, cfg tracker.Config) (Settings, error) {
	if err := cfg.Validate(); err != nil {
		return Settings{}, err
	}
	if _, err := c.Settings(ctx); err != nil {
		return Settings{}, err
	}
	s, err := c.store.Revise(ctx, func(s *store.Settings) bool {
		changed := !store.SameConfig(s.Config, cfg)
		s.Config = cfg
		return changed
	})
	if err != nil {
		return Settings{}, err
	}
	// The change is a record in each input log, so that recovery repeats it at the same place.
	w := intake.ToLogs(c.store, s, 0, intake.DefaultBuffer)
	defer w.Close()
	if err = w.Add(nil, intake.Batch.Settings); err == nil {
		err = w.Flush(ctx)
	}
	return Settings{s.Revision, s.Partitions, s.Config}, err
}
