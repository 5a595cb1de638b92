package main

import (
	"encoding/json"
	"net"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/trackline/trackline/pipeline/node"
)

// A runningDemo is a demo on free ports, and what it has told its user.
type runningDemo struct {
	*running
	address string   // of the map
	fix     string   // the line to copy: what it pipes,
	command []string // and to what
}

func startDemo(t *testing.T, args ...string) runningDemo {
	t.Helper()
	r := start(t, nil, append([]string{"demo", "--http", "127.0.0.1:0", "--listen", "127.0.0.1:0", "--partitions", "4"}, args...)...)
	r.await(t, "ingest")
	told := regexp.MustCompile(`(?s)Map +(\S+).*echo '(.*)' \| .* (ingest [^\n]*)`).FindStringSubmatch(r.stdout.String())
	if told == nil {
		t.Fatalf("no address and line to copy in:\n%s", &r.stdout)
	}
	return runningDemo{r, told[1], told[2], strings.Fields(told[3])}
}

// awaitTracks waits until a query finds at least n tracks.
func (d runningDemo) awaitTracks(t *testing.T, query string, n int) {
	t.Helper()
	var page struct{ Total int }
	for deadline := time.Now().Add(patience); page.Total < n; time.Sleep(20 * time.Millisecond) {
		response, err := http.Get(d.address + "/api/tracks?limit=1&" + query)
		if err == nil {
			err = json.NewDecoder(response.Body).Decode(&page)
			response.Body.Close()
		}
		if err != nil || time.Now().After(deadline) {
			t.Fatalf("%q finds %d tracks, want %d: %v", query, page.Total, n, err)
		}
	}
}

func TestDemoTakesItsOwnLineAndLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	t.Setenv("TMPDIR", dir)
	d := startDemo(t, "--prefix", "show")
	d.awaitTracks(t, "", 60)
	runWith(t, d.fix+"\n", d.command...).want(t, exitDone)
	d.awaitTracks(t, "name=me", 1)
	r := d.stop(t)
	r.want(t, exitDone)
	if !regexp.MustCompile(`[1-9]\d* used, [1-9]\d* rejected, 0 duplicate, 0 late, [1-9]\d* clutter, 0 malformed`).MatchString(r.stdout) {
		t.Errorf("summary:\n%s", r.stdout)
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestDemoPlaysAFile(t *testing.T) {
	d := startDemo(t, tempFile(t, "walk.csv", "time,id,x,y\n1700000002,a,2,0\n1700000000,a,0,0\n1700000001,b,50,0\n"), "--speed", "100")
	d.await(t, "stay on the map")
	d.awaitTracks(t, "", 2)
	if r := d.stop(t); !strings.Contains(r.stdout, "3 measurements: 3 used") || !strings.Contains(r.stdout, "2 tracks") {
		t.Errorf("summary:\n%s", r.stdout)
	}
}

func TestDemoRefusesPlotsWithNoRadar(t *testing.T) {
	plots := tempFile(t, "plots.csv", "time,range,azimuth\n1700000000,900,10\n")
	run(t, "demo", plots, "--http", "off", "--listen", "127.0.0.1:0").want(t, exitUsage, "sensors.NAME.position")
}

func TestDemoEndsByItself(t *testing.T) {
	if r := startDemo(t, "--duration", "1s", "--scene", "sparse").wait(t); r.status != exitDone || !strings.Contains(r.stdout, "measurements:") {
		t.Errorf("%+v", r)
	}
}

func TestDemoAndABusyPort(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	busy := taken.Addr().String()
	run(t, "demo", "--http", busy, "--listen", "127.0.0.1:0").want(t, exitFailed, busy, "choose another")

	// As if it were the default of both.
	n, err := startDemoNode(t.Context(), func(flag string) bool { return flag == "log-level" }, node.Options{HTTP: busy, Listen: busy, Partitions: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer n.Close()
	if strings.HasSuffix(n.URL(), busy) || strings.HasSuffix(n.HTTPURL(), busy) || n.HTTPURL() == "" {
		t.Errorf("it listens on %s and %s", n.URL(), n.HTTPURL())
	}
}
