package main

import (
	"fmt"

	"github.com/trackline/trackline/cmd/trackline/internal/config"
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
