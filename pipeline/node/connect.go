package node

import (
	"context"
	"os"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/internal/broker"
	"github.com/trackline/trackline/pipeline/internal/store"
)

// startBroker starts the embedded server, if there is to be one, and settles how to connect.
func (n *Node) startBroker() (err error) {
	o := &n.options
	if !o.embedded() {
		n.own = o.Connection
		return nil
	}
	prefix, _ := store.ParsePrefix(o.Connection.Prefix) // Validate has checked it
	b := broker.Options{
		Name: o.Name, Listen: o.Listen, Data: o.Data, Prefix: prefix, SyncAlways: o.SyncAlways,
		Cluster: o.Cluster, Routes: o.Routes, RouteSecret: o.routeSecret(), Log: n.log,
		Secrets: []string{o.Connection.Token, o.Connection.Password, o.ClusterSecret, o.FeedPassword},
	}
	if b.Access, err = o.access(); err != nil {
		return err
	}
	if b.ClientTLS, b.RouteTLS, err = o.serverTLS(); err != nil {
		return err
	}
	if b.Data == "" {
		if b.Data, err = os.MkdirTemp("", "trackline-"); err != nil {
			return err
		}
		n.onClose(func() { n.noteFailure(os.RemoveAll(b.Data), "the temporary store was not removed") })
	}
	if n.broker, err = broker.Start(b); err != nil {
		return err
	}
	n.onClose(func() { n.noteFailure(n.broker.Close(), "the embedded server did not close cleanly") })
	n.own = pipeline.Connection{Prefix: o.Connection.Prefix, Options: []nats.Option{nats.InProcessServer(n.broker)}}
	if b.Access != nil {
		n.own.Token = b.Access.Own
	}
	return nil
}

func (n *Node) noteFailure(err error, what string) {
	if err != nil {
		n.log.Warn().Err(err).Msg(what)
	}
}

// stores are a node's connections. Each kind of traffic has its own, so that a
// flood of one does not hold up heartbeats or acknowledgements.
type stores struct{ control, work, door, live store.Store }

func (n *Node) connect(ctx context.Context) (s stores, err error) {
	for _, each := range []*store.Store{&s.control, &s.work, &s.door, &s.live} {
		client, err := n.dial(ctx)
		if err != nil {
			return s, err
		}
		*each = store.Store{Conn: client.Conn(), Prefix: store.Prefix(client.Prefix())}
	}
	s.control.Conn.SetDisconnectErrHandler(func(_ *nats.Conn, err error) { n.noteFailure(err, "lost the NATS server") })
	s.control.Conn.SetReconnectHandler(func(c *nats.Conn) { n.log.Info().Str("server", c.ConnectedAddr()).Msg("connected to NATS again") })
	if n.client, err = n.dial(ctx); err != nil {
		return s, err
	}
	return s, store.CheckServer(s.work.Conn)
}

func (n *Node) dial(ctx context.Context) (*pipeline.Client, error) {
	c := n.own
	c.Options = slices.Concat([]nats.Option{nats.Name("trackline node " + n.options.Name)}, c.Options)
	client, err := pipeline.Connect(ctx, c)
	if err != nil {
		return nil, err
	}
	n.onClose(func() {
		_ = client.Conn().FlushTimeout(200 * time.Millisecond) // what is left is best effort
		client.Close()
	})
	return client, nil
}
