package main

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/cmd/trackline/internal/config"
	"github.com/trackline/trackline/pipeline/node"
)

// replayTarget starts a node with the settings of a configuration file.
func replayTarget(t *testing.T, settings string) *node.Node {
	t.Helper()
	file, err := config.Load(settings)
	if err != nil {
		t.Fatal(err)
	}
	n, err := node.Start(t.Context(), node.Options{Listen: "127.0.0.1:0", Partitions: 3, Config: &file.Config})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(n.Close)
	return n
}

// livingRows returns the sorted JSON lines of text, but for the ends of tracks,
// whose moments may differ between runs.
func livingRows(text string) []string {
	return slices.DeleteFunc(slices.Sorted(strings.Lines(text)), func(row string) bool { return strings.Contains(row, `"deleted"`) })
}

func checkReplayGivesTheOfflineTracks(t *testing.T, in, settings string, flags ...string) {
	t.Helper()
	want := livingRows(mustRun(t, "track", in, "-c", settings, "--format", "jsonl").stdout)
	url := replayTarget(t, settings).URL()
	mustRun(t, append([]string{"replay", in, "--nats", url}, flags...)...)
	tail := start(t, nil, "tail", "--from-start", "--format", "jsonl", "--nats", url)
	for deadline := time.Now().Add(patience); len(livingRows(tail.stdout.String())) < len(want) && time.Now().Before(deadline); {
		time.Sleep(50 * time.Millisecond)
	}
	if got := livingRows(tail.stop(t).stdout); len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("%v: the %d rows are not the %d of track", flags, len(got), len(want))
	}
}

func TestReplayGivesTheOfflineTracks(t *testing.T) {
	rows := fleetRows(8, 30)
	slices.Reverse(rows)
	for _, flags := range [][]string{{"--speed", "200"}, {"--door", "--rate", "5000"}} {
		checkReplayGivesTheOfflineTracks(t, fleetFile(t, rows), tempFile(t, "c.yaml", ""), flags...)
	}
}

func TestReplayOfRecordingsGivesTheOfflineTracks(t *testing.T) {
	checkReplayGivesTheOfflineTracks(t, need.Shared(t, "data/ais/SolentAIS_20160112_130211.csv"), tempFile(t, "c.yaml", ""))
	checkReplayGivesTheOfflineTracks(t, need.Shared(t, "scenes/sparse/plots.csv"), need.Shared(t, "scenes/sparse/config.yaml"))
}

func TestReplayLoopsUntilInterrupted(t *testing.T) {
	url := replayTarget(t, tempFile(t, "c.yaml", "")).URL()
	replay := start(t, nil, "replay", fleetFile(t, fleetRows(2, 10)), "--nats", url, "--loop", "--multiply", "2", "--rate", "2000")
	tail := start(t, nil, "tail", "--from-start", "--nats", url)
	tail.await(t, "2023-11-14T22:14:00Z,v1#2") // the fifth lap
	replay.stop(t).want(t, exitDone, "acknowledged")
	tracks := map[string]bool{}
	for _, row := range trackRows(t, tail.stop(t).stdout) {
		name, _, _ := strings.Cut(row["track"], "~")
		tracks[name] = true
	}
	if got := slices.Sorted(maps.Keys(tracks)); !slices.Equal(got, []string{"v0", "v0#2", "v1", "v1#2"}) {
		t.Errorf("the tracks are %v", got)
	}
}

func TestReplayGivesUpOnALostServer(t *testing.T) {
	n := replayTarget(t, tempFile(t, "c.yaml", ""))
	replay := start(t, nil, "replay", fleetFile(t, fleetRows(2, 10)), "--nats", n.URL(), "--loop", "--rate", "100", "--give-up", "3s")
	tail := start(t, nil, "tail", "--from-start", "--nats", n.URL())
	tail.await(t, "v1")
	tail.stop(t)
	n.Close()
	replay.wait(t).want(t, exitFailed, "nothing was acknowledged")
}

func TestReplayRefusesWrongUsage(t *testing.T) {
	for _, flags := range []string{"--speed 0", "--speed fast", "--speed NaN", "--rate -1", "--rate 0", "--speed 2 --rate 5", "--multiply 0"} {
		run(t, append([]string{"replay", "in.csv"}, strings.Fields(flags)...)...).want(t, exitUsage)
	}
}
