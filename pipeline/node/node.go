// Package node runs trackline: the door, the workers of its share of the
// partitions, the live subjects, queries and HTTP, on an embedded NATS server or
// an existing one. Any number of nodes on one NATS cluster share the work.
package node

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/internal/broker"
	"github.com/trackline/trackline/pipeline/internal/cluster"
	"github.com/trackline/trackline/pipeline/internal/door"
	"github.com/trackline/trackline/pipeline/internal/intake"
	"github.com/trackline/trackline/pipeline/internal/live"
	"github.com/trackline/trackline/pipeline/internal/retry"
	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/pipeline/internal/worker"
)

// ErrPortBusy is wrapped by the error of [Start] when another program listens on one of its ports.
var ErrPortBusy = broker.ErrPortBusy

// concurrentUploads bounds the checkpoints that a node holds in memory.
const concurrentUploads = 2

// A Node is a running member of a system.
type Node struct {
	options   Options
	log, warn zerolog.Logger
	started   time.Time
	metrics   *metrics
	httpURL   string
	console   atomic.Pointer[http.Handler]
	health    health

	broker   *broker.Broker
	own      pipeline.Connection // how it connects
	client   *pipeline.Client
	settings store.Settings // as they were at the start
	live     *live.Publisher
	door     *door.Shared
	steward  atomic.Pointer[cluster.Steward] // nil until all of the above are set

	closers []func() // to call in reverse
	close   sync.Once
}

// Start returns a node that is ready. It waits for as long as ctx allows, such
// as for the rest of its cluster. After that ctx has no effect: call [Node.Close].
func Start(ctx context.Context, o Options) (*Node, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	host, _ := os.Hostname() // any name will do
	o.Name = cmp.Or(o.Name, host, "node")
	n := &Node{options: o, log: zerolog.Nop(), started: time.Now()}
	if o.Log != nil {
		n.log = *o.Log
	}
	n.warn = n.log.Sample(&zerolog.BurstSampler{Burst: 3, Period: 10 * time.Second})
	n.metrics = newMetrics(n)
	if err := n.start(ctx); err != nil {
		n.Close()
		return nil, err
	}
	return n, nil
}

func (n *Node) start(ctx context.Context) error {
	if err := n.serveHTTP(); err != nil {
		return err
	}
	if err := n.startBroker(); err != nil {
		return err
	}
	stores, err := n.connect(ctx)
	if err != nil {
		return err
	}
	if err := n.provision(ctx, stores.work); err != nil {
		return err
	}
	if n.options.Console != nil {
		console, err := n.options.Console(n.client)
		if err != nil {
			return err
		}
		n.console.Store(&console)
	}
	if err := n.join(stores); err != nil {
		return err
	}
	if err := retry.Do(ctx, n.readyOrWaiting); err != nil {
		return fmt.Errorf("not ready: %w", err)
	}
	if n.broker != nil {
		if err := n.broker.Open(); err != nil {
			return err
		}
		n.onClose(n.broker.Resign) // before the workers leave, so that the partitions' next owners find leaders that stay
	}
	n.background(n.runFeeds)
	n.health.open.Store(true)
	return nil
}

// join starts the parts that do the work.
func (n *Node) join(s stores) error {
	var listening func() bool
	if n.broker != nil {
		listening = n.broker.Listening
	}
	n.live = live.New(s.live.Conn, s.live.Prefix, listening, func(reason string) {
		n.warn.Warn().Str("reason", reason).Msg("malformed input was refused")
	})
	n.background(n.live.Run)
	n.background(func(ctx context.Context) { n.probe(ctx, s.control) })

	n.door = &door.Shared{Store: s.door, Live: n.live, Writer: intake.ToLogs(s.work, n.settings, 0, intake.DefaultBuffer)}
	n.onClose(n.door.Writer.Close)
	if err := n.door.Writer.Add(nil, intake.Batch.Settings); err != nil {
		return err
	}
	steward, err := cluster.Join(cluster.Options{
		Name: n.options.Name, Control: s.control, Door: n.door, Log: n.log,
		Alone: n.broker != nil && n.options.Cluster == "",
		Workers: &worker.Shared{
			Store: s.work, Layout: n.settings.Layout, Live: n.live, Echo: n.options.Echo, Log: n.log, Warn: n.warn,
			Uploads: make(chan struct{}, concurrentUploads), Meter: n.metrics,
		},
	})
	if err != nil {
		return err
	}
	n.steward.Store(steward)
	n.onClose(steward.Leave)
	return cmp.Or(n.answer(s.control, s.control.Prefix.Status(), "", 1, n.answerStatus),
		n.answer(s.door, s.door.Prefix.Subject("query"), "nodes", concurrentQueries, n.answerQuery))
}

// background runs f until the node closes.
func (n *Node) background(f func(context.Context)) {
	ctx, cancel := context.WithCancel(context.Background())
	var wg sync.WaitGroup
	wg.Go(func() { f(ctx) })
	n.onClose(func() {
		cancel()
		wg.Wait()
	})
}

func (n *Node) onClose(f func()) { n.closers = append(n.closers, f) }

// Close drains the node: it stores what its door has taken, and hands its
// partitions over or, if it is the last, works through their input. It returns
// when all of the node's goroutines have ended, which takes some seconds at most.
func (n *Node) Close() {
	n.close.Do(func() {
		for _, f := range slices.Backward(n.closers) {
			f()
		}
	})
}

// URL returns where NATS clients connect. It is empty for an embedded server
// with no port, and holds no credentials.
func (n *Node) URL() string {
	if n.broker != nil {
		return n.broker.URL()
	}
	conn := n.client.Conn()
	if conn.TLSRequired() {
		return "tls://" + conn.ConnectedAddr()
	}
	return "nats://" + conn.ConnectedAddr()
}

// HTTPURL returns the root of the node's HTTP server, or "" if it has none.
func (n *Node) HTTPURL() string { return n.httpURL }

// Client returns a client of the node's system, which closes with the node.
func (n *Node) Client() *pipeline.Client { return n.client }
