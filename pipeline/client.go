// Package pipeline is the client of a running trackline system: a [Producer]
// sends it measurements, a [Consumer] reads its results exactly once, and a
// [Client] queries its tracks, status and settings.
//
// It links no NATS server. Package node runs the system itself.
package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/pipeline/internal/retry"
	"github.com/trackline/trackline/pipeline/internal/store"
)

const defaultWait = 10 * time.Second

// A Connection says how to reach a system. Every field is optional.
type Connection struct {
	URL    string // of a NATS server, or several joined by commas; default nats://127.0.0.1:4222
	Prefix string // of the system's subjects; default "trackline"

	Token          string
	User, Password string
	NKeyFile       string // holds a user's NKey seed
	CredsFile      string // holds a user's JWT and seed

	CAFile            string // the authority that signed the server's certificate
	CertFile, KeyFile string // the certificate to present

	// PublishOnly is for a user who may do nothing but send through the door, and
	// so may not hear replies where other clients do. The user "feed" implies it.
	PublishOnly bool

	// Wait is how long a server that is not yet up, or has not yet made its
	// logs, is waited for; default 10 s.
	Wait time.Duration
	// Options are applied after all of the above.
	Options []nats.Option
}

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

func (c *Connection) publishOnly() bool {
	return c.PublishOnly || c.User == store.FeedUser || strings.Contains(c.URL, "//"+store.FeedUser+":")
}

func (c *Connection) options() ([]nats.Option, error) {
	options := []nats.Option{
		nats.Name("trackline"), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(200 * time.Millisecond), nats.ReconnectJitter(100*time.Millisecond, 100*time.Millisecond),
		// A server that is paused or cut off never closes the socket.
		nats.PingInterval(2 * time.Second), nats.MaxPingsOutstanding(2), nats.FlusherTimeout(5 * time.Second),
		// Whatever matters is sent again until acknowledged, so copies need not pile up.
		nats.ReconnectBufSize(-1),
		// Failures are returned to the callers that they affect, not printed.
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
		nats.UserInfo(c.User, c.Password),
	}
	if !c.publishOnly() {
		options = append(options, nats.CustomInboxPrefix(store.Inbox))
	}
	if c.Token != "" {
		options = append(options, nats.Token(c.Token))
	}
	if c.NKeyFile != "" {
		option, err := nats.NkeyOptionFromSeed(c.NKeyFile)
		if err != nil {
			return nil, fmt.Errorf("NKey file %s: %w", c.NKeyFile, err)
		}
		options = append(options, option)
	}
	if c.CredsFile != "" {
		options = append(options, nats.UserCredentials(c.CredsFile))
	}
	if c.CAFile != "" {
		options = append(options, nats.RootCAs(c.CAFile))
	}
	if c.CertFile != "" || c.KeyFile != "" {
		options = append(options, nats.ClientCert(c.CertFile, c.KeyFile))
	}
	return append(options, c.Options...), nil
}

// mayComeUp reports whether a failure to connect is that of a server that is starting.
func mayComeUp(err error) bool {
	_, network := errors.AsType[*net.OpError](err)
	return errors.Is(err, nats.ErrNoServers) || errors.Is(err, io.EOF) ||
		network && !strings.Contains(err.Error(), "tls:")
}

// connectError names the servers without the credentials that their URLs may hold.
func connectError(urls string, err error) error {
	var shown []string
	for u := range strings.SplitSeq(urls, ",") {
		shown = append(shown, u[strings.LastIndex(u, "@")+1:])
	}
	advice := ""
	if _, ok := errors.AsType[*url.Error](err); ok { // its text quotes the credentials
		err = errors.New("that is not a valid URL")
	} else if errors.Is(err, nats.ErrNoServers) {
		advice = " (is `trackline serve` running there?)"
	} else if errors.Is(err, nats.ErrAuthorization) {
		advice = " (the credentials are missing or wrong)"
	}
	return fmt.Errorf("connecting to %s: %w%s", strings.Join(shown, ","), err, advice)
}
