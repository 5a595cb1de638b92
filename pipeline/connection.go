package pipeline

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/pipeline/internal/store"
)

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
