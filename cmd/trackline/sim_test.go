package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/trackline/trackline/bench/score"
	"github.com/trackline/trackline/bench/sim"
	"github.com/trackline/trackline/pipeline/node"
	"github.com/trackline/trackline/tracker"
)

// Files that sim writes and track reads must score as the scene does in memory.
func TestSimTrackScore(t *testing.T) {
	for name, c := range map[string]struct{ file, format string }{"crossing": {"plots.csv", "csv"}, "road": {"measurements.csv", "jsonl"}} {
		t.Run(name, func(t *testing.T) {
			dir := filepath.Join(t.TempDir(), "new", "scene")
			mustRun(t, "sim", name, "--seed", "3", "--targets", "6", "--duration", "60s", "-o", dir)
			tracks := mustRun(t, "track", filepath.Join(dir, c.file), "--config", filepath.Join(dir, "config.yaml"), "--format", c.format)
			scored := runWith(t, tracks.stdout, "score", "-", "--truth", filepath.Join(dir, "truth.csv"), "--json")
			scored.want(t, exitDone)
			var got score.Result
			if err := json.Unmarshal([]byte(scored.stdout), &got); err != nil {
				t.Fatal(err)
			}
			scene, _ := sim.Preset(name, 6, 3)
			scene.Duration = time.Minute
			want, err := score.Run(&scene, scene.Config(), score.Options{})
			if err != nil || got.Scans != want.Scans || got.Targets != 6 || math.Abs(got.GOSPA/want.GOSPA-1) > 0.01 {
				t.Errorf("from files:\n%v\nin memory (%v):\n%v", got, err, want)
			}
		})
	}
}

func TestSimPrintsTheSameSceneForASeed(t *testing.T) {
	draw := func(seed string) string {
		return mustRun(t, "sim", "fusion", "--duration", "5s", "--seed", seed).stdout
	}
	if one := draw("1"); strings.Count(one, "\n") < 300 || one != draw("1") || one == draw("2") {
		t.Error("the seed does not decide the scene")
	}
}

func TestSimRefusesAndWritesNothing(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "scene")
	for args, cause := range map[string]string{
		"": "name one scene", "fog": "sparse, clutter", "road --targets -1": "targets", "road --duration 0": "--duration",
		"sparse --detection 2": "detection", "road --origin 1": "--origin", "road --origin 123,0": "latitude", "crossing --duration 15m": "shorten",
	} {
		run(t, append([]string{"sim", "-o", dir}, strings.Fields(args)...)...).want(t, exitUsage, cause)
	}
	if _, err := os.Stat(dir); err == nil {
		t.Error("the folder was made")
	}
}

func TestSimStreamsIntoARunningSystem(t *testing.T) {
	cfg := tracker.Config{Sensors: map[string]tracker.SensorConfig{"gps": {Sigma: 7}}}
	n, err := node.Start(t.Context(), node.Options{Listen: "127.0.0.1:0", Partitions: 2, Config: &cfg})
	if err != nil {
		t.Fatal(err)
	}
	defer n.Close()
	for _, args := range []string{"demo --duration 1s", "demo --duration 30s --fast"} {
		rows := strings.Count(mustRun(t, strings.Fields("sim "+args)...).stdout, "\n") - 1
		run(t, strings.Fields("sim --nats "+n.URL()+" "+args)...).want(t, exitDone, fmt.Sprintf("%d measurements sent and acknowledged", rows))
	}
	settings, err := n.Client().Settings(t.Context())
	if s := settings.Config.Sensors; err != nil || s["gps"].Sigma != 7 || s["radar"].Position == nil {
		t.Errorf("the system's own sensor must stay, and the radar be added: %+v, %v", s, err)
	}
}
