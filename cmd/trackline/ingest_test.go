package main

import (
	"net"
	"regexp"
	"testing"

	"github.com/trackline/trackline/pipeline/node"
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
			want(t, exitDone, "1 measurements, 0 dropped, 1 malformed", "line 2")
	}
	tail := start(t, nil, "tail", "--from-start", "--nats", n.URL())
	tail.await(t, "2025-01-01T12:00:00Z,direct,")
	tail.await(t, "2025-01-01T12:00:00Z,door,")
	tail.stop(t)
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
	serve.stop(t).want(t, exitDone, "feeds.0 ended: 1 measurements")
}
