package main

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/rs/zerolog"

	"github.com/trackline/trackline/cmd/trackline/internal/config"
	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/pipeline/feed/live"
)

// feeds are the live sources that serve's configuration lists.
type feeds []*live.Feed

// openFeeds takes the feeds' ports, so that a busy one stops a node before it starts.
func openFeeds(file *config.File) (feeds, error) {
	var all feeds
	for i, f := range file.Feeds {
		in, err := live.Open(f.Source, feed.Options{Format: f.Format, Sensor: f.Sensor, Sensors: &file.Config})
		if err != nil {
			all.close()
			return nil, fmt.Errorf("feeds.%d: %w", i, err)
		}
		all = append(all, in)
	}
	return all, nil
}

func (all feeds) close() {
	for _, in := range all {
		in.Close()
	}
}

// run reads the feeds until ctx ends and what they gave is stored. A feed that
// fails is logged, and leaves the node and the other feeds running.
func (all feeds) run(ctx context.Context, client *pipeline.Client) {
	var running sync.WaitGroup
	for i, in := range all {
		running.Go(func() {
			// Each has its own buffer, so that a busy feed cannot crowd out a quiet one.
			producer, err := client.Producer(ctx, pipeline.ProducerOptions{})
			if err == nil {
				defer producer.Close()
				err = errors.Join(in.Run(ctx, producer), settle(ctx, producer))
			}
			zerolog.Ctx(ctx).Err(err).Msgf("feeds.%d ended: %s", i, describeFeed(in.Counts()))
		})
	}
	running.Wait()
}
