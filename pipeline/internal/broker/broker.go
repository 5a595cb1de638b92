// Package broker runs the NATS server that is inside a node.
package broker

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/rs/zerolog"

	"github.com/trackline/trackline/pipeline/internal/store"
)

const (
	// ClusterName is that of every cluster of embedded servers.
	ClusterName  = "trackline"
	routeUser    = "route"
	startTimeout = 2 * time.Minute // a large store is checked first
)

// Options describe a server. Addresses are HOST:PORT, and port 0 picks a free one.
type Options struct {
	Name   string
	Listen string // for clients; empty for none but the node's own
	Data   string
	Prefix store.Prefix
	// SyncAlways writes each message to the disk itself before acknowledging it.
	SyncAlways bool

	Cluster     string // for other servers; empty for a server alone
	Routes      []string
	RouteSecret string

	Access              *Access // nil admits anyone
	ClientTLS, RouteTLS *tls.Config

	Log     zerolog.Logger
	Secrets []string // to keep out of the log
}

// A Broker is a running server.
type Broker struct {
	*server.Server
	options Options
	logger  *logger
	lock    io.Closer
}

// Start returns a server that takes in-process connections. One of a cluster
// takes clients at once, and one alone after [Broker.Open].
func Start(o Options) (_ *Broker, err error) {
	options, err := o.server()
	if err != nil {
		return nil, err
	}
	b := &Broker{options: o, logger: newLogger(o.Log, o.Secrets)}
	if b.lock, err = claimData(o.Data, o.role()); err != nil {
		return nil, err
	}
	if b.Server, err = server.NewServer(options); err != nil {
		return nil, errors.Join(fmt.Errorf("the embedded NATS server: %w", err), b.lock.Close())
	}
	b.SetLoggerV2(b.logger, false, false, false)
	b.Start()
	if err = b.logger.fatal(); err == nil && !b.ReadyForConnections(startTimeout) {
		err = errors.New("the embedded NATS server did not start")
	}
	if err != nil {
		return nil, errors.Join(err, b.Close())
	}
	return b, nil
}

// Open lets clients in. A node calls it once its door is open, so that the
// first message of a client that waited for the port is not lost.
func (b *Broker) Open() error {
	if b.options.Cluster == "" && b.options.Listen != "" {
		b.AcceptLoop(make(chan struct{}))
	}
	return b.logger.fatal()
}

// URL returns where clients connect, or "" if they cannot.
func (b *Broker) URL() string {
	addr, ok := b.Addr().(*net.TCPAddr)
	if !ok {
		return ""
	}
	if b.options.ClientTLS != nil {
		return "tls://" + Reachable(addr)
	}
	return "nats://" + Reachable(addr)
}

// Reachable returns the address at which this machine reaches its own listener.
func Reachable(addr *net.TCPAddr) string {
	if addr.IP.IsUnspecified() {
		return net.JoinHostPort("127.0.0.1", strconv.Itoa(addr.Port))
	}
	return addr.String()
}

// Close stops the server.
func (b *Broker) Close() error {
	b.logger.quiet.Store(true)
	b.Shutdown()
	b.WaitForShutdown()
	return b.lock.Close()
}

// Listening reports whether a client of any server of the cluster subscribes to tracks.
func (b *Broker) Listening() bool {
	wanted := strings.Split(b.options.Prefix.Subject("tracks", "*"), ".")
	subs, err := b.Subsz(&server.SubszOptions{Subscriptions: true, Account: server.DEFAULT_GLOBAL_ACCOUNT, Limit: 1 << 20})
	if err != nil {
		return true
	}
	for _, sub := range subs.Subs {
		if overlaps(sub.Subject, wanted) {
			return true
		}
	}
	routes, err := b.Routez(&server.RoutezOptions{SubscriptionsDetail: true})
	if err != nil {
		return true
	}
	for _, route := range routes.Routes {
		for _, sub := range route.SubsDetail {
			if overlaps(sub.Subject, wanted) {
				return true
			}
		}
	}
	return false
}

// overlaps reports whether some subject matches both a subscription and wanted.
func overlaps(subscription string, wanted []string) bool {
	for token := range strings.SplitSeq(subscription, ".") {
		if len(wanted) == 0 || token == ">" {
			return len(wanted) > 0
		}
		if token != wanted[0] && token != "*" && wanted[0] != "*" {
			return false
		}
		wanted = wanted[1:]
	}
	return len(wanted) == 0
}

func (o *Options) role() string {
	if o.Cluster == "" {
		return roleAlone
	}
	return roleMember + o.Name
}

func (o *Options) server() (s *server.Options, err error) {
	s = &server.Options{
		ServerName: o.Name, JetStream: true, StoreDir: o.Data, SyncAlways: o.SyncAlways,
		NoSigs: true, DisableJetStreamBanner: true, DontListen: o.Cluster == "",
		TLSConfig: o.ClientTLS, TLSTimeout: 5, AuthTimeout: 5,
	}
	if o.Access != nil {
		s.CustomClientAuthentication, s.AlwaysEnableNonce = authenticator{o.Access, o.Prefix}, true
	}
	if o.Listen != "" {
		if s.Host, s.Port, err = splitAddress(o.Listen); err != nil {
			return nil, err
		}
	}
	if o.Cluster == "" {
		return s, nil
	}
	s.Cluster = server.ClusterOpts{
		Name: ClusterName, TLSConfig: o.RouteTLS, TLSTimeout: 5, AuthTimeout: 5,
		// A server that is paused or cut off never closes its sockets.
		PingInterval: 2 * time.Second, MaxPingsOut: 2, WriteDeadline: 3 * time.Second,
	}
	var user *url.Userinfo
	if o.RouteSecret != "" {
		s.Cluster.Username, s.Cluster.Password = routeUser, o.RouteSecret
		user = url.UserPassword(routeUser, o.RouteSecret)
	}
	for _, route := range o.Routes {
		s.Routes = append(s.Routes, &url.URL{Scheme: "nats-route", Host: route, User: user})
	}
	s.Cluster.Host, s.Cluster.Port, err = splitAddress(o.Cluster)
	return s, err
}

func splitAddress(address string) (host string, port int, err error) {
	host, text, err := net.SplitHostPort(address)
	if err == nil {
		port, err = strconv.Atoi(text)
	}
	if err != nil || port < 0 || port > 65535 {
		return "", 0, fmt.Errorf("%q is not HOST:PORT", address)
	}
	return cmp.Or(host, "0.0.0.0"), cmp.Or(port, server.RANDOM_PORT), nil
}
