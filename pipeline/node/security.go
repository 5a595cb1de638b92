package node

import (
	"cmp"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"os"
	"strings"

	"github.com/nats-io/nkeys"

	"github.com/trackline/trackline/pipeline/internal/broker"
)

func (o *Options) clientsNeedCredentials() bool {
	c := &o.Connection
	return cmp.Or(c.Token, c.Password, c.NKeyFile, o.FeedPassword) != ""
}

func (o *Options) routeSecret() string {
	return cmp.Or(o.ClusterSecret, o.Connection.Token, o.Connection.Password)
}

func (o *Options) httpNeedsCredentials() bool {
	return cmp.Or(o.HTTPToken, o.Connection.Token, o.Connection.Password) != ""
}

func (o *Options) checkSecurity() error {
	c := &o.Connection
	open := func(address string, guarded bool) bool {
		host, _, _ := net.SplitHostPort(address) // Validate has checked it
		return address != "" && !isLoopback(host) && !guarded && !o.Insecure
	}
	const refusal = "%s %s would be open to anyone who can reach it: set %s, or pass --insecure"
	switch {
	case (c.User == "") != (c.Password == ""):
		return errors.New("--user and --password go together")
	case (c.CertFile == "") != (c.KeyFile == ""):
		return errors.New("--tls-cert and --tls-key go together")
	case open(o.HTTP, o.httpNeedsCredentials()):
		return fmt.Errorf(refusal, "--http", o.HTTP, "--token or --http-token")
	case !o.embedded():
		return nil
	case c.CredsFile != "":
		return errors.New("--creds is for an existing server, with --nats; the embedded one takes --token, --user or --nkey")
	case c.CertFile == "" && c.CAFile != "":
		return errors.New("--tls-ca alone does not turn TLS on: give --tls-cert and --tls-key")
	case c.CertFile != "" && c.CAFile == "" && o.Cluster != "":
		return errors.New("TLS between nodes needs --tls-ca, the authority that signed their certificates")
	case open(o.Listen, o.clientsNeedCredentials()):
		return fmt.Errorf(refusal, "--listen", o.Listen, "--token, --user or --nkey")
	case open(o.Cluster, o.routeSecret() != ""):
		return fmt.Errorf(refusal, "--cluster", o.Cluster, "--token or --cluster-secret")
	}
	return nil
}

func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}

// access returns who may connect to the embedded server, or nil for anyone.
func (o *Options) access() (a *broker.Access, err error) {
	if !o.clientsNeedCredentials() {
		return nil, nil
	}
	c := &o.Connection
	a = &broker.Access{Own: rand.Text(), Token: c.Token, User: c.User, Password: c.Password, FeedPassword: o.FeedPassword}
	if c.NKeyFile != "" {
		if a.NKey, err = readPublicKey(c.NKeyFile); err != nil {
			return nil, fmt.Errorf("NKey file %s: %w", c.NKeyFile, err)
		}
	}
	return a, nil
}

// readPublicKey reads a user's public key, or derives it from a seed.
func readPublicKey(path string) (string, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	if key := strings.TrimSpace(string(data)); nkeys.IsValidPublicUserKey(key) {
		return key, nil
	}
	pair, err := nkeys.ParseDecoratedUserNKey(data)
	if err != nil {
		return "", err
	}
	return pair.PublicKey()
}

// serverTLS returns the settings of the ports that clients use and of the one
// that nodes use, on which each side checks the other. Both are nil with no certificate.
func (o *Options) serverTLS() (clients, routes *tls.Config, err error) {
	c := &o.Connection
	if c.CertFile == "" {
		return nil, nil, nil
	}
	certificate, err := tls.LoadX509KeyPair(c.CertFile, c.KeyFile)
	if err != nil {
		return nil, nil, fmt.Errorf("the TLS certificate: %w", err)
	}
	clients = &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	if o.Cluster == "" {
		return clients, nil, nil
	}
	pem, err := os.ReadFile(c.CAFile)
	if err != nil {
		return nil, nil, fmt.Errorf("the TLS authority: %w", err)
	}
	authority := x509.NewCertPool()
	if !authority.AppendCertsFromPEM(pem) {
		return nil, nil, fmt.Errorf("the TLS authority: %s holds no PEM certificate", c.CAFile)
	}
	routes = clients.Clone()
	routes.RootCAs, routes.ClientCAs, routes.ClientAuth = authority, authority, tls.RequireAndVerifyClientCert
	return clients, routes, nil
}

// admitsHTTP takes a token as a bearer's, or as the password of any user, so
// that a browser can give it.
func (o *Options) admitsHTTP(r *http.Request) bool {
	c := &o.Connection
	if !o.httpNeedsCredentials() {
		// A web page can point a name of its own at loopback, but not an address.
		host, _, err := net.SplitHostPort(r.Host)
		if err != nil {
			host = strings.Trim(r.Host, "[]")
		}
		return o.Insecure || isLoopback(host) || net.ParseIP(host) != nil
	}
	user, secret, basic := r.BasicAuth()
	if !basic {
		secret = strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")
	}
	return broker.Matches(secret, o.HTTPToken) || broker.Matches(secret, c.Token) || user == c.User && broker.Matches(secret, c.Password)
}
