package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
)

// A servedNode is `trackline serve`, and a plain client of it.
type servedNode struct {
	*running
	url  string
	conn *nats.Conn
}

func serveNode(t *testing.T, args ...string) servedNode {
	t.Helper()
	n := servedNode{running: start(t, nil, append([]string{
		"serve", "--listen", "127.0.0.1:0", "--http", "off", "--data", t.TempDir(), "--partitions", "3", "--storage", "48MiB",
	}, args...)...)}
	n.await(t, `"ready"`)
	n.url = regexp.MustCompile(`nats://[0-9.:]+`).FindString(n.stderr.String())
	var err error
	if n.conn, err = nats.Connect(n.url, nats.Timeout(patience)); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(n.conn.Close)
	return n
}

// walk sends, and returns, the fixes of five targets over some seconds.
func (n servedNode) walk(t *testing.T, from, to int) string {
	t.Helper()
	var lines strings.Builder
	for i := 5 * from; i < 5*to; i++ {
		fmt.Fprintf(&lines, `{"time":%d,"id":"w%d","sensor":"gps","x":%d,"y":%d}`+"\n", 1_700_000_000+i/5, i%5, i/5, 100*(i%5))
	}
	if _, err := n.conn.Request("trackline.in.gps", []byte(lines.String()), patience); err != nil {
		t.Fatal(err)
	}
	return lines.String()
}

func sortedLines(text string) []string { return slices.Sorted(strings.Lines(text)) }

func TestTailAndRecordAgreeWithTrack(t *testing.T) {
	n := serveNode(t)
	dir := t.TempDir()
	position, recording := filepath.Join(dir, "position"), filepath.Join(dir, "input.tlr")
	var sent, tailed string
	for i := range 2 {
		sent += n.walk(t, 10*i, 10*i+10)
		tail := start(t, nil, "tail", "--nats", n.url, "--from-start", "--format", "jsonl", "--position", position)
		for deadline := time.Now().Add(patience); strings.Count(tail.stdout.String(), "\n") < 50 && time.Now().Before(deadline); {
			time.Sleep(5 * time.Millisecond)
		}
		tailed += tail.stop(t).stdout
	}
	offline := mustRun(t, "track", "--format", "jsonl", tempFile(t, "sent.jsonl", sent)).stdout
	if !slices.Equal(sortedLines(tailed), sortedLines(offline)) {
		t.Errorf("tail gave\n%s\nand track\n%s", tailed, offline)
	}

	record := []string{"record", "--nats", n.url, "--from-start", "--idle", "1s", "-o", recording}
	run(t, record...).want(t, exitDone, "100 measurements")
	run(t, record...).want(t, exitUsage, "--append")
	if got := mustRun(t, "track", "--format", "jsonl", recording).stdout; got != offline {
		t.Errorf("the recording gave\n%s", got)
	}
	whole, err := os.ReadFile(recording)
	if err != nil {
		t.Fatal(err)
	}
	run(t, "decode", tempFile(t, "cut.tlr", string(whole[:len(whole)-5]))).want(t, exitDone, "cut short", "1 malformed")
	n.stop(t).want(t, exitDone, "draining")
}

func TestStatusAndConfigApply(t *testing.T) {
	n := serveNode(t, "--name", "north")
	mustRun(t, "config", "apply", "--nats", n.url, tempFile(t, "c.yaml", "output: {covariance: true}"))
	tail := start(t, nil, "tail", "--nats", n.url, "--from-start", "--track", "w3")
	n.walk(t, 0, 1)
	tail.await(t, ",w3,")
	if out := tail.stop(t).stdout; !strings.Contains(out, "cov_x_x") || strings.Count(out, "\n") != 2 {
		t.Errorf("tail gave\n%s", out)
	}
	var status struct {
		Tracks     int
		Partitions []struct{ Owner string }
	}
	for deadline := time.Now().Add(patience); status.Tracks != 5 && time.Now().Before(deadline); {
		if err := json.Unmarshal([]byte(mustRun(t, "status", "--json", "--nats", n.url).stdout), &status); err != nil {
			t.Fatal(err)
		}
	}
	if text := mustRun(t, "status", "--nats", n.url).stdout; !strings.Contains(text, "5 tracks") || status.Partitions[2].Owner != "north" {
		t.Errorf("%+v\n%s", status, text)
	}
	run(t, "status", "--nats", n.url, "--prefix", "other", "--wait", "1s").want(t, exitFailed, "no node")
}

func TestServeRefusesWrongUsage(t *testing.T) {
	for line, word := range map[string]string{
		"--partitions 0":         "--partitions",
		"--replicas 3":           "needs a cluster",
		"--routes 127.0.0.1:1":   "--cluster",
		"--storage 1MiB":         "at least 64 MiB",
		"--storage lots":         "500MiB",
		"--listen 4222":          "HOST:PORT",
		"--prefix a.*":           "prefix",
		"--user ops":             "--password",
		"--tls-cert missing.pem": "--tls-key",
	} {
		args := []string{"serve", "--data", t.TempDir(), "--listen", "127.0.0.1:0", "--http", "off"}
		run(t, append(args, strings.Fields(line)...)...).want(t, exitUsage, word)
	}
}

func TestConfigShowGivesTheSettingsInForce(t *testing.T) {
	n := serveNode(t)
	mustRun(t, "config", "apply", tempFile(t, "c.yaml", "targets: {max_speed: 123}"), "--nats", n.url)
	if out := mustRun(t, "config", "show", "--nats", n.url).stdout; !strings.Contains(out, "max_speed: 123") {
		t.Errorf("got\n%s", out)
	}
}

func TestACommandSaysThatItWaitsForItsServer(t *testing.T) {
	n := serveNode(t)
	n.stop(t)
	start(t, nil, "status", "--nats", n.url, "--wait", "1m").await(t, "waiting up to 1m0s")
}
