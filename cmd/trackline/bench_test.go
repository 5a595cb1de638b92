package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/trackline/trackline/kfcore/tile"
	"github.com/trackline/trackline/pipeline/node"
)

// benchFigures runs a benchmark, and checks that its JSON has these figures at the top level.
func benchFigures(t *testing.T, line string, keys ...string) {
	t.Helper()
	out := mustRun(t, strings.Fields(line)...).stdout
	var fields map[string]json.RawMessage
	if err := json.Unmarshal([]byte(out), &fields); err != nil || string(fields["backend"]) != `"`+tile.Backend()+`"` {
		t.Fatalf("%s printed %s (%v)", line, out, err)
	}
	for _, key := range keys {
		var figure float64
		if err := json.Unmarshal(fields[key], &figure); err != nil || figure <= 0 {
			t.Errorf("%s is %s in %s", key, fields[key], out)
		}
	}
}

func TestBenchPrintsItsFigures(t *testing.T) {
	benchFigures(t, "bench kernel --tracks 64 --yardstick off --json", "ns_per_step")
	benchFigures(t, "bench pipeline --tracks 100 --duration 1s --json",
		"per_second", "transport_per_second", "plain_per_second", "auto_per_second", "door_per_second")
}

func TestBenchLoadsARunningSystem(t *testing.T) {
	n, err := node.Start(t.Context(), node.Options{Listen: "127.0.0.1:0", Partitions: 2})
	if err != nil {
		t.Fatal(err)
	}
	defer n.Close()
	picture := filepath.Join(t.TempDir(), "latency.svg")
	r := run(t, "bench", "pipeline", "--nats", n.URL(), "--tracks", "20", "--rate", "500", "--duration", "200ms", "--max-latency", "1ns", "--plot", picture)
	r.want(t, 1, "no rate held")
	if !strings.Contains(r.stdout, "p99 ms") {
		t.Errorf("no table in %q", r.stdout)
	}
	if svg, err := os.ReadFile(picture); err != nil || !strings.Contains(string(svg), "milliseconds") {
		t.Errorf("the plot is %.80q, error %v", svg, err)
	}
}

func TestBenchNamesAWrongFlag(t *testing.T) {
	for line, word := range map[string]string{
		"bench kernel --tracks 0":          "--tracks",
		"bench tracker --tracks 900000000": "--tracks",
		"bench pipeline --rate 100":        "--nats",
		"bench pipeline --plot a.png":      "--nats",
		"bench pipeline --duration -1s":    "--duration",
	} {
		run(t, strings.Fields(line)...).want(t, 2, word)
	}
}
