package speed

import (
	"context"
	"runtime"
	"slices"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/bench/internal/fleet"
	"github.com/trackline/trackline/bench/internal/load"
	"github.com/trackline/trackline/bench/internal/plain"
	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/node"
	"github.com/trackline/trackline/tracker"
)

// The unanswered fixes that keep a system busy. Single messages are not pushed
// back on, so theirs is well inside what a subscription may hold.
const (
	frameWindow   = 200_000
	messageWindow = 20_000
)

// A system is something to load, and the means to load it.
type system struct {
	send    load.Sender
	receive load.Receiver
	window  int
	closers []func()
}

func (s *system) close() {
	for _, end := range slices.Backward(s.closers) {
		end()
	}
	s.closers = nil
}

// attach connects to the logs: frames in, and the durable output back.
func (s *system) attach(ctx context.Context, client *pipeline.Client) error {
	consumer, err := client.Consumer(ctx, pipeline.ConsumerOptions{})
	if err != nil {
		return err
	}
	s.closers = append(s.closers, consumer.Close)
	producer, err := client.Producer(ctx, pipeline.ProducerOptions{})
	if err != nil {
		return err
	}
	s.closers = append(s.closers, producer.Close)
	s.send, s.receive, s.window = producer.Send, load.ReceiveDurable(consumer), frameWindow
	return nil
}

// A contender is one way from a fix to its result.
type contender struct {
	model tracker.Model
	echo  bool // the workers do no tracking
	door  bool // the input is a JSON message for each fix
}

// start runs the contender on loopback. The caller closes s, even after an error.
func (c contender) start(ctx context.Context, s *system, tracks int) error {
	if c.model == plainModel {
		return s.startPlain()
	}
	// All else is as "serve" has it: the partitions, the logs on disk, the checkpoints.
	config := fleet.Config(c.model, tracks)
	n, err := node.Start(ctx, node.Options{Listen: "127.0.0.1:0", Config: &config, Echo: c.echo})
	if err != nil {
		return err
	}
	s.closers = append(s.closers, n.Close)
	client, err := pipeline.Connect(ctx, pipeline.Connection{URL: n.URL()})
	if err != nil {
		return err
	}
	s.closers = append(s.closers, client.Close)
	if err := s.attach(ctx, client); err != nil {
		return err
	}
	if c.door {
		subject := client.Prefix() + ".in.gps"
		s.send, s.window = load.SendJSON(client.Conn(), func(string) string { return subject }), messageWindow
	}
	return nil
}

func (s *system) startPlain() (err error) {
	trackers := make([]*plain.Tracker, runtime.GOMAXPROCS(0))
	for i := range trackers {
		if trackers[i], err = newPlain(false); err != nil {
			return err
		}
	}
	service, err := plain.Start(trackers...)
	if err != nil {
		return err
	}
	s.closers = append(s.closers, service.Close)
	conn, err := nats.Connect(service.URL())
	if err != nil {
		return err
	}
	s.closers = append(s.closers, conn.Close)
	results, err := conn.SubscribeSync(plain.Results)
	if err != nil {
		return err
	}
	s.send, s.receive, s.window = load.SendJSON(conn, service.Subject), load.ReceiveJSON(results), messageWindow
	return conn.Flush()
}
