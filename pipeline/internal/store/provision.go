package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/trackline/trackline/pipeline/internal/retry"
)

const (
	// DefaultPartitions is the number of partitions unless another is asked for.
	DefaultPartitions = 16
	// MaxPartitions bounds the number of streams.
	MaxPartitions = 1024
	// MinPartitionBytes is the least storage for one partition's two logs. A
	// quarter of it, the input log, must hold several of the largest messages.
	MinPartitionBytes = 4 << 20

	defaultPartitionBytes = 256 << 20
	settingsBytes         = 1 << 20
	minPayload            = 256 << 10
	layoutKey             = "trackline.layout"
)

// A Plan asks for logs. Its zero fields take what exists, or else a default.
type Plan struct {
	Partitions int
	Replicas   int
	// Follow leaves the layout to another node, and waits for it.
	Follow bool
	Bytes  int64 // of all logs together, on each server that holds them all
}

// CheckServer returns an error if the connection's server cannot hold the logs.
func CheckServer(conn *nats.Conn) error {
	version := conn.ConnectedServerVersion()
	var major, minor int
	if _, err := fmt.Sscanf(version, "%d.%d", &major, &minor); err == nil && (major < 2 || major == 2 && minor < 12) {
		return fmt.Errorf("the NATS server is too old: it is version %s, and trackline needs 2.12 or later", version)
	}
	if conn.MaxPayload() < minPayload {
		return fmt.Errorf("the NATS server's max_payload is %d bytes, and trackline needs %d", conn.MaxPayload(), minPayload)
	}
	return nil
}

// Provision makes whichever streams are missing, and returns their layout. Any
// number of nodes may call it at once. waiting hears why it has not yet finished.
func (s Store) Provision(ctx context.Context, plan Plan, waiting func(error)) (layout Layout, err error) {
	err = retry.Do(ctx, func() error {
		r, err := s.settingsLog().info(ctx)
		if errors.Is(err, ErrNoStream) && !plan.Follow {
			r, err = s.settleLayout(ctx, plan)
		}
		if err == nil {
			layout, err = s.makeLogs(ctx, plan, r.Config)
		}
		if err == nil {
			return nil
		}
		if cause := s.incurable(ctx, err); cause != nil {
			return retry.Final(cause)
		}
		waiting(err)
		return err
	})
	return layout, err
}

// incurable returns the cause of a failure that waiting cannot mend, or nil.
func (s Store) incurable(ctx context.Context, err error) error {
	if Hopeless(err) || errors.Is(err, errNoRoom) {
		return err
	}
	if api, ok := errors.AsType[*jetstream.APIError](err); ok {
		switch api.ErrorCode {
		case 10027, 10052, 10065, 10074, 10113: // too many streams, invalid, overlapping, not clustered, no size
			return err
		}
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	msg, err := s.Conn.RequestWithContext(ctx, "$JS.API.INFO", nil)
	has, _ := s.Conn.ConnectedServerJetStream()
	if errors.Is(err, nats.ErrNoResponders) && !has || err == nil && strings.Contains(string(msg.Data), "not enabled") {
		return errors.New("the NATS server has no JetStream for this account: start it with -js, or enable jetstream in its configuration")
	}
	return nil
}

// settleLayout makes the settings stream, whose metadata is the layout. The
// stream first reserves the room of all the logs, which proves that they fit.
func (s Store) settleLayout(ctx context.Context, plan Plan) (*reply, error) {
	partitions := int64(cmp.Or(plan.Partitions, DefaultPartitions))
	each, spare := plan.Bytes/partitions, int64(1)
	if plan.Bytes == 0 {
		each, spare = defaultPartitionBytes, 2 // leave as much again to checkpoints and others
	}
	for {
		layout, _ := json.Marshal(Layout{rand.Text()[:12], int(partitions), each / 4, each - each/4}) // cannot fail
		cfg := s.settingsLog().config(max(plan.Replicas, 1), spare*each*partitions+settingsBytes)
		cfg.Metadata = map[string]string{layoutKey: string(layout)}
		r, err := s.settingsLog().configure(ctx, "CREATE", cfg)
		if !outOfRoom(err) {
			return r, err
		}
		if each /= 2; plan.Bytes != 0 || each < MinPartitionBytes {
			return nil, fmt.Errorf("%w for %d MiB of logs: give it more, or lower --storage or --partitions", errNoRoom, 2*each*partitions>>20)
		}
	}
}

func outOfRoom(err error) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	return ok && (api.ErrorCode == 10047 || api.ErrorCode == 10122 || strings.Contains(api.Description, "insufficient storage"))
}

func (s Store) makeLogs(ctx context.Context, plan Plan, settings *jetstream.StreamConfig) (layout Layout, err error) {
	if settings == nil {
		return layout, ErrNoAnswer
	}
	if err := json.Unmarshal([]byte(settings.Metadata[layoutKey]), &layout); err != nil {
		return layout, retry.Final(fmt.Errorf("stream %s was not made by trackline: choose another prefix", settings.Name))
	}
	if plan.Partitions != 0 && plan.Partitions != layout.Partitions {
		return layout, retry.Final(fmt.Errorf("the logs have %d partitions, not %d: leave out --partitions, "+
			"or see docs/cluster.md for how to move to another number", layout.Partitions, plan.Partitions))
	}
	if settings.MaxBytes != settingsBytes {
		settings.MaxBytes = settingsBytes
		if _, err := s.settingsLog().configure(ctx, "UPDATE", *settings); err != nil {
			return layout, err
		}
	}
	if _, err := s.Settings(ctx); !errors.Is(err, ErrNoMessage) {
		return layout, err // the first settings are stored last, so all else is there
	}
	chunks := s.Chunks(">").config(settings.Replicas, -1)
	chunks.RePublish = nil
	configs := []jetstream.StreamConfig{chunks}
	for p := range layout.Partitions {
		in := s.Input(p).config(settings.Replicas, layout.InputBytes)
		in.Discard = jetstream.DiscardNew
		configs = append(configs, in, s.Output(p).config(settings.Replicas, layout.OutputBytes))
	}
	return layout, s.createAll(ctx, configs)
}

// createAll makes several streams at a time, since each waits for an election.
func (s Store) createAll(ctx context.Context, configs []jetstream.StreamConfig) error {
	errs := make([]error, len(configs))
	turns := make(chan struct{}, 8)
	var wg sync.WaitGroup
	for i, cfg := range configs {
		turns <- struct{}{}
		wg.Go(func() {
			_, errs[i] = Log{conn: s.Conn, Stream: cfg.Name}.configure(ctx, "CREATE", cfg)
			<-turns
		})
	}
	wg.Wait()
	return cmp.Or(errs...)
}

// config has no MaxAge: the last output message is the commit record, and
// input is purged only once a checkpoint covers it.
func (l Log) config(replicas int, maxBytes int64) jetstream.StreamConfig {
	return jetstream.StreamConfig{
		Name: l.Stream, Subjects: []string{l.Subject}, Storage: jetstream.FileStorage, Replicas: replicas,
		MaxBytes: maxBytes, AllowDirect: true, RePublish: &jetstream.RePublish{Source: l.Subject, Destination: l.echo},
	}
}

func (l Log) configure(ctx context.Context, verb string, cfg jetstream.StreamConfig) (*reply, error) {
	body, err := json.Marshal(cfg)
	if err != nil {
		return nil, err
	}
	return l.api(ctx, verb, string(body))
}
