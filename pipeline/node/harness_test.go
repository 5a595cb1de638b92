package node_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"go.uber.org/goleak"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/pipeline/node"
	"github.com/trackline/trackline/tracker"
)

const (
	deadline = time.Minute // generous, for a loaded machine
	anyPort  = "127.0.0.1:0"
	epoch    = int64(1.7e18)
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		check(t, err)
		return v
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func await(t testing.TB, what string, done func() bool) {
	t.Helper()
	for start := time.Now(); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > deadline {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func soon(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), deadline)
	t.Cleanup(cancel)
	return ctx
}

// fixedAddress is for a listener that must be named before it starts. It lies
// below the ports that the system hands out.
func fixedAddress() string {
	for {
		address := fmt.Sprintf("127.0.0.1:%d", 15000+rand.IntN(15000))
		if l, err := net.Listen("tcp", address); err == nil {
			l.Close()
			return address
		}
	}
}

// start runs a node, with two small partitions unless told otherwise.
func start(t testing.TB, o node.Options) *node.Node {
	t.Helper()
	if o.Partitions == 0 {
		o.Partitions = 2
	}
	if o.Storage == 0 {
		o.Storage = int64(o.Partitions) * 32 << 20
	}
	n := must(node.Start(soon(t), o))(t)
	t.Cleanup(n.Close)
	return n
}

// plainServer is a NATS server that trackline did not start.
func plainServer(t testing.TB, o server.Options) *server.Server {
	t.Helper()
	o.Host, o.NoSigs = "127.0.0.1", true
	if o.Port == 0 {
		o.Port = server.RANDOM_PORT
	}
	s := must(server.NewServer(&o))(t)
	s.Start()
	t.Cleanup(s.Shutdown)
	if !s.ReadyForConnections(deadline) {
		t.Fatal("the server did not start")
	}
	return s
}

// plainClient knows only NATS.
func plainClient(t testing.TB, url string) *nats.Conn {
	t.Helper()
	conn := must(nats.Connect(url, nats.Timeout(deadline)))(t)
	t.Cleanup(conn.Close)
	return conn
}

func connect(t testing.TB, c pipeline.Connection) *pipeline.Client {
	t.Helper()
	c.Wait = deadline
	client := must(pipeline.Connect(t.Context(), c))(t)
	t.Cleanup(client.Close)
	return client
}

func logsOf(c *pipeline.Client) store.Store {
	return store.Store{Conn: c.Conn(), Prefix: store.Prefix(c.Prefix())}
}

func producer(t testing.TB, c *pipeline.Client, o pipeline.ProducerOptions) *pipeline.Producer {
	t.Helper()
	p := must(c.Producer(t.Context(), o))(t)
	t.Cleanup(p.Close)
	return p
}

func consumer(t testing.TB, c *pipeline.Client, o pipeline.ConsumerOptions) *pipeline.Consumer {
	t.Helper()
	r := must(c.Consumer(t.Context(), o))(t)
	t.Cleanup(r.Close)
	return r
}

// fixes returns fixes first to last, not inclusive, of a scene in which each of
// some targets goes east at 1 m/s and reports each second.
func fixes(targets, first, last int) []tracker.Measurement {
	var ms []tracker.Measurement
	for i := first; i < last; i++ {
		second, target := i/targets, i%targets
		ms = append(ms, tracker.Measurement{
			Time: epoch + int64(second)*1e9, ID: fmt.Sprintf("t%05d", target), Sensor: "gps",
			Frame: tracker.Flat, Position: [3]float64{float64(second), float64(100 * target)},
		})
	}
	return ms
}

// send stores ms.
func send(t testing.TB, c *pipeline.Client, ms []tracker.Measurement) {
	t.Helper()
	p := must(c.Producer(t.Context(), pipeline.ProducerOptions{}))(t)
	defer p.Close()
	check(t, p.Send(soon(t), ms...))
	check(t, p.Flush(soon(t)))
}

// read returns at least n updates.
func read(t testing.TB, r *pipeline.Consumer, n int) (us []tracker.Update) {
	t.Helper()
	for ctx := soon(t); len(us) < n; {
		b, err := r.Next(ctx)
		if err != nil {
			t.Fatalf("after %d of %d updates: %v", len(us), n, err)
		}
		us = append(us, b.Updates...)
	}
	return us
}

// wantOffline fails unless got is, track by track, what one tracker makes of ms.
func wantOffline(t testing.TB, cfg tracker.Config, ms []tracker.Measurement, got []tracker.Update) {
	t.Helper()
	var want tracker.Output
	must(tracker.New(cfg))(t).Process(tracker.Arrival{Time: epoch}, ms, &want)
	wantUpdates(t, got, want.Updates)
}

func wantUpdates(t testing.TB, got, want []tracker.Update) {
	t.Helper()
	for _, us := range [][]tracker.Update{got, want} {
		slices.SortStableFunc(us, func(a, b tracker.Update) int { return strings.Compare(a.Track, b.Track) })
	}
	if len(got) != len(want) {
		t.Fatalf("%d updates, and offline %d", len(got), len(want))
	}
	for i := range got {
		if !reflect.DeepEqual(got[i], want[i]) {
			t.Fatalf("got     %+v\noffline %+v", got[i], want[i])
		}
	}
}

// awaitCounted returns the status once this many measurements have an outcome.
func awaitCounted(t testing.TB, c *pipeline.Client, n int) (s pipeline.Status) {
	t.Helper()
	await(t, fmt.Sprint(n, " measurements to be counted"), func() bool {
		s = must(c.Status(t.Context()))(t)
		return s.Stats.Counts.Total() >= uint64(n)
	})
	return s
}

func request[T any](t testing.TB, conn *nats.Conn, subject, body string) (reply T) {
	t.Helper()
	check(t, json.Unmarshal(must(conn.Request(subject, []byte(body), deadline))(t).Data, &reply))
	return reply
}

type answer struct {
	Stream   string
	Seq      uint64
	Accepted int
	Error    struct{ Description string }
}

func get(t testing.TB, client *http.Client, url string, prepare func(*http.Request)) (int, string) {
	t.Helper()
	r := must(http.NewRequestWithContext(soon(t), http.MethodGet, url, nil))(t)
	if r.Close = true; prepare != nil {
		prepare(r)
	}
	response, err := client.Do(r)
	check(t, err)
	defer response.Body.Close()
	return response.StatusCode, string(must(io.ReadAll(response.Body))(t))
}

func wantError(t testing.TB, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, not an error with %q", err, words)
	}
}
