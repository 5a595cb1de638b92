package node_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
	"github.com/rs/zerolog"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/node"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

func writeFile(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	check(t, os.WriteFile(path, data, 0o600))
	return path
}

func nkeyFile(t *testing.T) string { return writeFile(t, must(must(nkeys.CreateUser())(t).Seed())(t)) }

// certified returns a connection with a certificate for loopback that is its own authority.
func certified(t *testing.T) (pipeline.Connection, *tls.Config) {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))(t)
	template := &x509.Certificate{
		NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
		KeyUsage: x509.KeyUsageCertSign | x509.KeyUsageDigitalSignature,
	}
	der := must(x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key))(t)
	c := pipeline.Connection{
		CertFile: writeFile(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})),
		KeyFile:  writeFile(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(key))(t)})),
	}
	c.CAFile = c.CertFile
	trust := &tls.Config{RootCAs: x509.NewCertPool(), ServerName: "127.0.0.1"}
	trust.RootCAs.AddCert(must(x509.ParseCertificate(der))(t))
	return c, trust
}

// A sharedLog is written by many goroutines.
type sharedLog struct {
	sync.Mutex
	text strings.Builder
}

func (l *sharedLog) Write(p []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.text.Write(p)
}

func TestOpenPortsNeedCredentials(t *testing.T) {
	const open = "0.0.0.0:1" // it is only validated, and never listened on
	token := pipeline.Connection{Token: "t"}
	member := node.Options{Listen: anyPort, Cluster: open, Routes: []string{open}, Data: "d"}
	for flag, o := range map[string]node.Options{"--listen": {Listen: ":1"}, "--http": {HTTP: open}, "--cluster": member} {
		wantError(t, o.Validate(), flag)
		insecure, secured := o, o
		insecure.Insecure, secured.Connection = true, token
		check(t, errors.Join(insecure.Validate(), secured.Validate()))
	}
	wantError(t, (&node.Options{HTTP: open, FeedPassword: "f"}).Validate(), "--http")
}

func TestUnsecuredHTTPAnswersOnlyToItsOwnName(t *testing.T) {
	t.Parallel()
	url := start(t, node.Options{HTTP: anyPort, Partitions: 1}).HTTPURL() + "/metrics"
	for host, want := range map[string]int{"localhost:80": http.StatusOK, "[::1]": http.StatusOK, "other.example:80": http.StatusForbidden} {
		if code, _ := get(t, http.DefaultClient, url, func(r *http.Request) { r.Host = host }); code != want {
			t.Errorf("%s got %d", host, code)
		}
	}
}

// The user has the rights that docs/security.md says a node needs, and no others.
func TestANodeWithACredsFile(t *testing.T) {
	t.Parallel()
	public := func(k nkeys.KeyPair) string { return must(k.PublicKey())(t) }
	operator, user := must(nkeys.CreateOperator())(t), must(nkeys.CreateUser())(t)
	system, account := must(nkeys.CreateAccount())(t), must(nkeys.CreateAccount())(t)
	resolver, limits := new(server.MemAccResolver), jwt.NewAccountClaims(public(account))
	limits.Limits.DiskStorage, limits.Limits.Streams = 1<<30, jwt.NoLimit
	for _, claims := range []*jwt.AccountClaims{jwt.NewAccountClaims(public(system)), limits} {
		check(t, resolver.Store(claims.Subject, must(claims.Encode(operator))(t)))
	}
	rights := jwt.NewUserClaims(public(user))
	rights.Pub.Allow.Add("trackline.>", "_INBOX.>", "$JS.API.>")
	rights.Sub.Allow.Add("trackline.>", "_INBOX.>")
	url := plainServer(t, server.Options{
		JetStream: true, StoreDir: t.TempDir(), SystemAccount: public(system), AccountResolver: resolver,
		TrustedOperators: []*jwt.OperatorClaims{jwt.NewOperatorClaims(public(operator))},
	}).ClientURL()

	_, err := pipeline.Connect(soon(t), pipeline.Connection{URL: url})
	wantError(t, err, "missing or wrong")
	creds := must(jwt.FormatUserConfig(must(rights.Encode(account))(t), must(user.Seed())(t)))(t)
	c := pipeline.Connection{URL: url, CredsFile: writeFile(t, creds)}
	start(t, node.Options{Connection: c, Config: &cv})
	client, ms := connect(t, c), fixes(3, 0, 30)
	send(t, client, ms)
	wantOffline(t, cv, ms, read(t, consumer(t, client, pipeline.ConsumerOptions{FromStart: true}), len(ms)))
}

func TestASecuredCluster(t *testing.T) {
	t.Parallel()
	secured, trust := certified(t)
	secured.Token, secured.User, secured.Password, secured.NKeyFile = "s3cret-token", "ops", "s3cret-password", nkeyFile(t)
	var logged sharedLog
	log := zerolog.New(&logged)
	nodes, routes := startCluster(t, node.Options{
		Connection: secured, HTTP: anyPort, ClusterSecret: "s3cret-route", FeedPassword: "s3cret-feed", HTTPToken: "s3cret-http", Log: &log,
	})
	url := nodes[0].URL()

	t.Run("clients", func(t *testing.T) {
		for i, c := range []pipeline.Connection{{Token: secured.Token}, {User: "ops", Password: secured.Password}, {NKeyFile: secured.NKeyFile}} {
			c.URL, c.CAFile = url, secured.CAFile
			if s := must(connect(t, c).Status(soon(t)))(t); len(s.Nodes) != 3 || strings.Contains(fmt.Sprint(s), "s3cret") {
				t.Errorf("client %d saw %+v", i, s)
			}
		}
		for i, c := range []pipeline.Connection{
			{}, {Token: "wrong"}, {Token: "s3cret-http"}, {Token: "s3cret-feed"}, {User: "ops", Password: "wrong"},
			{User: "ops", Password: "s3cret-feed"}, {User: "feed", Password: "wrong"}, {NKeyFile: nkeyFile(t)},
		} {
			c.URL, c.CAFile = url, secured.CAFile
			if _, err := pipeline.Connect(soon(t), c); !errors.Is(err, nats.ErrAuthorization) {
				t.Errorf("wrong client %d got %v", i, err)
			}
		}
		_, err := pipeline.Connect(soon(t), pipeline.Connection{URL: strings.Replace(url, "//", "//s3cret-token@", 1)})
		if wantError(t, err, "certificate"); strings.Contains(fmt.Sprint(err), "s3cret") {
			t.Errorf("the error shows the secret: %v", err)
		}
	})
	t.Run("HTTP", func(t *testing.T) {
		client := &http.Client{Transport: &http.Transport{TLSClientConfig: trust}}
		for secret, want := range map[string]int{"": 401, "wrong": 401, "s3cret-feed": 401, "s3cret-token": 200, "s3cret-http": 200} {
			bearer, _ := get(t, client, nodes[0].HTTPURL()+"/metrics", func(r *http.Request) { r.Header.Set("Authorization", "Bearer "+secret) })
			basic, _ := get(t, client, nodes[0].HTTPURL()+"/metrics", func(r *http.Request) { r.SetBasicAuth("anyone", secret) })
			if bearer != want || basic != want {
				t.Errorf("%q got %d and %d", secret, bearer, basic)
			}
		}
		for path, want := range map[string]int{"/": 401, "/api/tracks": 401, "/healthz": 200} {
			if code, _ := get(t, client, nodes[0].HTTPURL()+path, nil); code != want {
				t.Errorf("%s with no credentials got %d", path, code)
			}
		}
	})
	t.Run("routes", func(t *testing.T) {
		member := trust.Clone()
		member.Certificates = []tls.Certificate{must(tls.LoadX509KeyPair(secured.CertFile, secured.KeyFile))(t)}
		for _, c := range []struct {
			config        *tls.Config
			secret, words string
		}{{trust, "s3cret-route", "certificate required"}, {member, "", "Authorization Violation"}, {member, "s3cret-token", "Authorization Violation"}} {
			if said := tryRoute(t, routes[0], c.config, c.secret); !strings.Contains(said, c.words) {
				t.Errorf("a route with %q was told %q", c.secret, said)
			}
		}
	})
	t.Run("a feed", func(t *testing.T) {
		feed := connect(t, pipeline.Connection{URL: url, CAFile: secured.CAFile, User: "feed", Password: "s3cret-feed"})
		overheard := must(feed.Conn().SubscribeSync("_INBOX.>"))(t)
		_, err := feed.Producer(soon(t), pipeline.ProducerOptions{})
		wantError(t, err, "--door")
		ms := fixes(10, 0, 100)
		for _, subject := range []string{"trackline.log.in.0", "trackline.log.in.1", "trackline.log.in.2"} {
			check(t, feed.Conn().Publish(subject, wire.AppendMeasurements(nil, wire.Origin{}, fixes(11, 10, 11))))
		}
		p := producer(t, feed, pipeline.ProducerOptions{Door: "gps", Recording: true})
		check(t, errors.Join(p.Send(soon(t), ms...), p.End(soon(t))))
		wantOffline(t, tracker.Config{}, ms, read(t, consumer(t, nodes[0].Client(), pipeline.ConsumerOptions{FromStart: true}), len(ms)))
		check(t, feed.Conn().Flush())
		for msg, err := overheard.NextMsg(0); err == nil; msg, err = overheard.NextMsg(0) {
			if !strings.Contains(string(msg.Data), `"accepted"`) {
				t.Fatalf("the feed overheard %s", msg.Subject)
			}
		}
	})
	logged.Lock()
	defer logged.Unlock()
	if text := logged.text.String(); strings.Contains(text, "s3cret") || text == "" {
		t.Errorf("the log is:\n%s", text)
	}
}

// tryRoute connects as another server would, and returns all that it is told.
func tryRoute(t *testing.T, address string, config *tls.Config, secret string) string {
	conn := must(net.Dial("tcp", address))(t)
	defer conn.Close()
	check(t, conn.SetDeadline(time.Now().Add(deadline)))
	secure := tls.Client(conn, config)
	fmt.Fprintf(secure, `CONNECT {"user":"route","pass":%q,"name":"stranger","cluster":"trackline"}`+"\r\n", secret)
	said, err := io.ReadAll(secure)
	return fmt.Sprint(string(said), err)
}
