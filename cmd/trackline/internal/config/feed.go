package config

import (
	"errors"
	"fmt"

	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/pipeline/feed/live"
)

// A Feed is a live source that serve reads.
type Feed struct {
	Source string `yaml:"source" help:"udp://HOST:PORT, tcp://HOST:PORT or gpsd://HOST:PORT"`
	Sensor string `yaml:"sensor" help:"sensor of the measurements that name none"`
	Format string `yaml:"format" help:"as --input-format; left out: found from the content"`
}

// validate returns the first fault of f as "key: reason".
func (f Feed) validate() error {
	if f.Source == "" {
		return errors.New("source: missing")
	}
	if err := live.CheckSource(f.Source); err != nil {
		return fmt.Errorf("source: %w", err)
	}
	if err := (&feed.Options{Format: f.Format}).Validate(); err != nil {
		return fmt.Errorf("format: %w", err)
	}
	return (&feed.Options{Sensor: f.Sensor}).Validate()
}
