package main

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/trackline/trackline/pipeline/node"
	"github.com/trackline/trackline/tracker"
)

const ingestedFix = "$GPRMC,120000,A,5954.6000,N,01045.0000,E,10.0,90.0,010125,,,A\r\n"

func TestIngestStandardInput(t *testing.T) {
	n, err := node.Start(t.Context(), node.Options{Listen: "127.0.0.1:0", Partitions: 2})
	if err != nil {
		t.Fatal(err)
	}
	defer n.Close()
	for _, flags := range [][]string{{"--sensor", "direct"}, {"--sensor", "door", "--door"}} {
		runWith(t, ingestedFix+"$GPRMC,1*00\n", append([]string{"ingest", "-", "--nats", n.URL()}, flags...)...).
			want(t, exitDone, "1 measurement, 0 dropped, 1 malformed", "line 2")
	}
	tail := start(t, nil, "tail", "--from-start", "--nats", n.URL())
	tail.await(t, "2025-01-01T12:00:00Z,direct,")
	tail.await(t, "2025-01-01T12:00:00Z,door,")
	tail.stop(t)
}

// Whatever is not counted as dropped reaches the trackers, once.
func TestIngestRidesOutAnOutage(t *testing.T) {
	options := node.Options{Listen: "127.0.0.1:0", Data: t.TempDir(), Partitions: 2}
	n, err := node.Start(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { n.Close() }()
	receiver, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer receiver.Close()
	ingest := start(t, nil, "ingest", "tcp://"+receiver.Addr().String(), "--nats", n.URL(), "--buffer", "1")
	ingest.await(t, `"connected"`)
	conn, err := receiver.Accept()
	if err != nil {
		t.Fatal(err)
	}
	options.Listen = strings.TrimPrefix(n.URL(), "nats://")
	n.Close()

	const sent = 12_000 // with their long names, more than the buffer holds
	w := bufio.NewWriter(conn)
	for i := range sent {
		fmt.Fprintf(w, `{"time":1735732800,"id":"%0120d","x":1,"y":2}`+"\n", i)
	}
	if err := errors.Join(w.Flush(), conn.Close()); err != nil {
		t.Fatal(err)
	}
	ingest.await(t, "the source closed the connection")
	if n, err = node.Start(t.Context(), options); err != nil {
		t.Fatal(err)
	}
	used := func() uint64 {
		status, _ := n.Client().Status(t.Context()) // it may fail while the node settles
		return status.Stats.Counts[tracker.Used]
	}
	for deadline := time.Now().Add(patience); used() == 0 && time.Now().Before(deadline); {
		time.Sleep(20 * time.Millisecond)
	}
	r := ingest.stop(t)
	r.want(t, exitDone, "12000 measurements", "dropping measurements")
	dropped, _ := strconv.ParseUint(regexp.MustCompile(`(\d+) dropped`).FindStringSubmatch(r.stderr)[1], 10, 64)
	for deadline := time.Now().Add(patience); used() != sent-dropped; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%d used and %d dropped of %d", used(), dropped, sent)
		}
	}
}

func TestIngestUsage(t *testing.T) {
	run(t, "ingest", "drive.nmea").want(t, exitUsage, "udp://HOST:PORT", "replay")
	run(t, "ingest", "tcp://127.0.0.1").want(t, exitUsage, "port")
	run(t, "config", "show", "--config", tempFile(t, "c.yaml", "feeds: [{source: 'gpsd://', format: morse}]")).want(t, exitUsage, "feeds.0.format")
}

func TestServeReadsItsFeeds(t *testing.T) {
	file := tempFile(t, "c.yaml", "feeds: [{source: 'udp://127.0.0.1:0', sensor: boat}]")
	serve := start(t, nil, "serve", "--config", file, "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0", "--data", t.TempDir(), "--partitions", "2")
	serve.await(t, `"listening"`)
	serve.await(t, `"ready"`)
	logged := func(key string) string {
		return regexp.MustCompile(`"` + key + `":"([^"]+)"`).FindStringSubmatch(serve.stderr.String())[1]
	}
	conn, err := net.Dial("udp", logged("address"))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	if _, err := conn.Write([]byte(ingestedFix)); err != nil {
		t.Fatal(err)
	}
	tail := start(t, nil, "tail", "--from-start", "--nats", logged("nats"))
	tail.await(t, "2025-01-01T12:00:00Z,boat,")
	tail.stop(t)
	serve.stop(t).want(t, exitDone, `"measurements":1,`, "feeds.0 ended")
}
