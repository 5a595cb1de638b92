package store

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/trackline/trackline/pipeline/internal/retry"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

const (
	settingsVersion = 1
	maxSettingsSize = 100 << 10 // they must fit in an input message
)

// A Layout is what is fixed when the logs are made.
type Layout struct {
	ID         string `json:"id"` // tells these logs from others made under the same names
	Partitions int    `json:"partitions"`
	// The sizes of each partition's logs.
	InputBytes  int64 `json:"input_bytes"`
	OutputBytes int64 `json:"output_bytes"`
}

// Settings are what producers and workers must agree on.
type Settings struct {
	Version  int    `json:"version"`
	Revision uint64 `json:"-"` // their sequence in the settings log
	Layout
	Config tracker.Config `json:"config"`
	// Seed is a digest of the last configuration that a node was started with.
	Seed string `json:"seed,omitempty"`
}

func (s Store) settingsLog() Log { return s.log("settings") }

// Settings returns the settings in force. It tries once.
func (s Store) Settings(ctx context.Context) (Settings, error) {
	m, err := s.settingsLog().Last(ctx)
	if err != nil {
		return Settings{}, err
	}
	return parseSettings(m)
}

func parseSettings(m Message) (Settings, error) {
	s := Settings{Revision: m.Sequence}
	switch err := json.Unmarshal(m.Data, &s); {
	case err != nil:
		return Settings{}, fmt.Errorf("the stored settings are damaged: %w", err)
	case s.Version != settingsVersion:
		return Settings{}, fmt.Errorf("the stored settings are of version %d, and this release reads version %d", s.Version, settingsVersion)
	case s.Partitions < 1 || s.Partitions > MaxPartitions:
		return Settings{}, fmt.Errorf("the stored settings have %d partitions", s.Partitions)
	}
	return s, nil
}

// AwaitSettings returns the settings, waiting for a node to make the logs, or
// for JetStream to come back.
func (s Store) AwaitSettings(ctx context.Context, wait time.Duration) (settings Settings, err error) {
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	err = retry.Do(ctx, func() (err error) {
		settings, err = s.Settings(ctx)
		return FinalIfHopeless(err)
	})
	if errors.Is(err, ErrNoStream) || errors.Is(err, ErrNoMessage) {
		err = fmt.Errorf("this NATS server has no logs with the prefix %q: start `trackline serve` on it first", s.Prefix)
	}
	return settings, err
}

// Revise stores what change makes of the settings, unless it returns false. It
// calls change again if another writer got in first, and with a zero Revision
// if there are no settings yet.
func (s Store) Revise(ctx context.Context, change func(*Settings) bool) (settings Settings, err error) {
	err = retry.Do(ctx, func() (err error) {
		if settings, err = s.Settings(ctx); err != nil && !errors.Is(err, ErrNoMessage) {
			return FinalIfHopeless(err)
		}
		if !change(&settings) {
			return nil
		}
		settings.Version = settingsVersion
		data, err := json.Marshal(settings)
		if err != nil {
			return retry.Final(err)
		}
		if len(data) > maxSettingsSize {
			return retry.Final(fmt.Errorf("the configuration takes %d bytes; the limit is %d", len(data), maxSettingsSize))
		}
		header := nats.Header{jetstream.ExpectedLastSeqHeader: {strconv.FormatUint(settings.Revision, 10)}}
		settings.Revision, err = s.settingsLog().Append(ctx, header, data)
		return FinalIfHopeless(err)
	})
	return settings, err
}

// WatchSettings calls changed with each revision after the given one, until ctx ends.
func (s Store) WatchSettings(ctx context.Context, after uint64, changed func(Settings)) {
	// If reading is hopeless so is writing, and the writer reports it.
	_ = s.settingsLog().Reader(after).Run(ctx, func(m Message) {
		if settings, err := parseSettings(m); err == nil {
			changed(settings)
		}
	})
}

// Frame returns the record that puts the settings in force on a partition.
func (s *Settings) Frame() wire.Frame {
	config, _ := json.Marshal(s.Config) // cannot fail: it was stored as JSON
	return wire.Frame{Kind: wire.KindSettings, Body: append(binary.LittleEndian.AppendUint64(nil, s.Revision), config...)}
}

// ParseSettingsFrame reads what [Settings.Frame] wrote.
func ParseSettingsFrame(f *wire.Frame) (revision uint64, cfg tracker.Config, err error) {
	if len(f.Body) < 8 {
		return 0, cfg, fmt.Errorf("%w: its settings are cut short", wire.ErrFrame)
	}
	err = json.Unmarshal(f.Body[8:], &cfg)
	return binary.LittleEndian.Uint64(f.Body), cfg, err
}

// SameConfig reports whether two valid configurations are stored alike.
func SameConfig(a, b tracker.Config) bool {
	x, errX := json.Marshal(a)
	y, errY := json.Marshal(b)
	return errX == nil && errY == nil && string(x) == string(y)
}
