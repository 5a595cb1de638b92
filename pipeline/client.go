// Package pipeline is the client of a running trackline system: a [Producer]
// sends it measurements, a [Consumer] reads its results exactly once, and a
// [Client] queries its tracks, status and settings.
//
// It links no NATS server. Package node runs the system itself.
package pipeline

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/pipeline/internal/retry"
	"github.com/trackline/trackline/pipeline/internal/store"
)

const defaultWait = 10 * time.Second

// A Client talks to one system. It is safe for concurrent use.
type Client struct {
	store store.Store
	wait  time.Duration
	close func() // nil unless the connection is its own

	partitions atomic.Int64 // zero until the settings are first read
}

// Connect returns a client with a connection of its own, which reconnects for
// as long as it is open.
func Connect(ctx context.Context, c Connection) (*Client, error) {
	prefix, err := store.ParsePrefix(c.Prefix)
	if err != nil {
		return nil, err
	}
	options, err := c.options()
	if err != nil {
		return nil, err
	}
	client := &Client{store: store.Store{Prefix: prefix}, wait: cmp.Or(c.Wait, defaultWait)}
	ctx, cancel := context.WithTimeout(ctx, client.wait)
	defer cancel()
	urls := cmp.Or(c.URL, nats.DefaultURL)
	err = retry.Do(ctx, func() (err error) {
		if client.store.Conn, err = nats.Connect(urls, options...); err != nil && !mayComeUp(err) {
			return retry.Final(err)
		}
		return err
	})
	if err != nil {
		return nil, connectError(urls, err)
	}
	watching, stop := context.WithCancel(context.Background())
	var watcher sync.WaitGroup
	if !c.publishOnly() && client.store.Conn.Opts.InProcessServer == nil {
		watcher.Go(func() { client.store.LeaveIsolatedServers(watching) })
	}
	client.close = func() {
		stop()
		watcher.Wait()
		client.store.Conn.Close()
	}
	return client, nil
}

// NewClient returns a client on a connection that stays the caller's. An empty
// prefix means "trackline".
func NewClient(conn *nats.Conn, prefix string) (*Client, error) {
	p, err := store.ParsePrefix(prefix)
	if err != nil {
		return nil, err
	}
	return &Client{store: store.Store{Conn: conn, Prefix: p}, wait: defaultWait}, nil
}

// Conn returns the client's NATS connection.
func (c *Client) Conn() *nats.Conn { return c.store.Conn }

// Prefix returns the prefix of the system's subjects.
func (c *Client) Prefix() string { return string(c.store.Prefix) }

// Close closes the connection if [Connect] made it. Close the client's
// producers and consumers first.
func (c *Client) Close() {
	if c.close != nil {
		c.close()
	}
}
