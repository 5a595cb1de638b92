//go:build linux

package deployments

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	mathrand "math/rand/v2"
	"net/http"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/tracker"
)

const partitions = 4

var nodes = []string{"node-a", "node-b", "node-c"}

// A stack is compose.yaml, running under a name of its own.
type stack struct {
	shell
	name, token, published string
	compose                []string
}

func composeCommand(t *testing.T) []string {
	t.Helper()
	if exec.Command(need.Tool(t, "docker"), "info").Run() != nil {
		need.Missing(t, "a running Docker daemon")
	}
	if exec.Command("docker", "compose", "version").Run() == nil {
		return []string{"docker", "compose"}
	}
	return []string{need.Tool(t, "docker-compose")}
}

func startStack(t *testing.T) *stack {
	t.Helper()
	s := &stack{
		shell: shell{t: t}, compose: composeCommand(t), name: "trackline-test-" + strings.ToLower(rand.Text()[:8]),
		token: rand.Text(), published: fmt.Sprintf("127.77.%d.1", mathrand.IntN(256)),
	}
	s.env = []string{
		"TRACKLINE_IMAGE=" + s.name, "TRACKLINE_TOKEN=" + s.token, "PUBLISH_ON=" + s.published,
		fmt.Sprint("TRACKLINE_PARTITIONS=", partitions), "TRACKLINE_STORAGE=256MiB", "COMPOSE_HTTP_TIMEOUT=300",
	}
	s.run("bash", "image.sh", s.name, need.Binary(t))
	t.Cleanup(func() { s.run("docker", "rmi", "--force", s.name) })

	s.compose = append(s.compose, "-p", s.name, "-f", "compose.yaml", "-f", "testdata/compose.override.yaml")
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(s.do("logs", "--no-color", "--tail", "40"))
		}
		if clients := strings.Fields(s.run("docker", "ps", "--quiet", "--filter", "label=client="+s.name)); len(clients) > 0 {
			_, _, _ = s.try("docker", append([]string{"rm", "--force", "--volumes"}, clients...)...) // some may be leaving already
		}
		s.do("down", "--volumes", "--timeout", "1")
	})
	s.do("--profile", "monitoring", "config", "--quiet")
	s.do("up", "-d")
	return s
}

func (s *stack) do(args ...string) string {
	s.t.Helper()
	return s.run(s.compose[0], slices.Concat(s.compose[1:], args)...)
}

func (s *stack) network() string { return s.name + "_default" }

// client returns a trackline command in a container beside the nodes.
func (s *stack) client(stdin, node string, args ...string) *exec.Cmd {
	cmd := s.command(s.t.Context(), "docker", slices.Concat([]string{
		"run", "--rm", "--interactive", "--pull", "never", "--label", "client=" + s.name, "--network", s.network(),
		"--dns", "127.0.0.1", "--env", "TRACKLINE_TOKEN", s.name,
	}, args, []string{"--nats", "nats://" + node + ":4222", "--wait", "1m"})...)
	cmd.Stdin = strings.NewReader(stdin)
	return cmd
}

type status struct {
	Ready      bool
	Counts     map[string]int
	Nodes      []struct{ Name string }
	Partitions []struct{ Owner string }
}

func (st *status) counted() (n int) {
	for _, count := range st.Counts {
		n += count
	}
	return n
}

// await asks one node for the status until it is as wanted.
func (s *stack) await(node, what string, wanted func(*status) bool) *status {
	s.t.Helper()
	container, began := s.do("ps", "-q", node), time.Now()
	for ; ; time.Sleep(300 * time.Millisecond) {
		var st status
		stdout, stderr, _ := s.try("docker", "exec", container, "/trackline", "status", "--json")
		if json.Unmarshal([]byte(stdout), &st) == nil && wanted(&st) {
			s.t.Logf("%s after %v, with %d measurements counted", what, time.Since(began).Round(time.Second), st.counted())
			return &st
		}
		if time.Since(began) > 4*time.Minute {
			s.t.Fatalf("waited in vain until %s:\n%s%s", what, stdout, stderr)
		}
	}
}

func readyWith(count int) func(*status) bool {
	return func(st *status) bool { return st.Ready && len(st.Nodes) == count }
}

// livingRows returns the lines of text but for the ends of tracks, whose
// moments may differ between runs.
func livingRows(text string) []string {
	return slices.DeleteFunc(strings.Split(text, "\n"), func(row string) bool { return row == "" || strings.Contains(row, `"deleted"`) })
}

// traffic returns a recording of radar plots and identified targets, its
// settings, and the rows that track gives for it.
func traffic(t *testing.T) (recording, settings string, rows []string) {
	t.Helper()
	sh, trackline := shell{t: t, dir: t.TempDir()}, need.Binary(t)
	sh.run(trackline, "sim", "fusion", "--targets", "10", "--duration", "2m", "-o", "air")
	writeText(t, filepath.Join(sh.dir, "road.csv"), sh.run(trackline, "sim", "road", "--targets", "40", "--duration", "2m"))
	files, _ := filepath.Glob(filepath.Join(sh.dir, "air", "*.csv"))
	files = slices.DeleteFunc(files, func(path string) bool { return filepath.Base(path) == "truth.csv" })
	sh.run(trackline, append([]string{"decode", "-c", "air/config.yaml", "-o", "all.csv", "road.csv"}, files...)...)
	rows = livingRows(sh.run(trackline, "track", "all.csv", "-c", "air/config.yaml", "--format", "jsonl"))
	slices.Sort(rows)
	return readText(t, filepath.Join(sh.dir, "all.csv")), readText(t, filepath.Join(sh.dir, "air", "config.yaml")), rows
}

func TestComposeLosesNothingInANetworkCut(t *testing.T) {
	slow(t)
	s := startStack(t)
	recording, settings, want := traffic(t)
	s.await(nodes[0], "all are ready", readyWith(3))
	s.checkFromOutside()
	if out, err := s.client(settings, nodes[0], "config", "apply", "--config", "/dev/stdin").CombinedOutput(); err != nil {
		t.Fatalf("config apply: %v\n%s", err, out)
	}

	// The victim has the radar's tracks, and is the only server that replay is told of.
	victim := s.await(nodes[0], "the settings are in", readyWith(3)).Partitions[tracker.PartitionOf("main", partitions)].Owner
	survivor := nodes[(slices.Index(nodes, victim)+1)%len(nodes)]
	container, total := s.do("ps", "-q", victim), strings.Count(recording, "\n")-1
	var replayLog strings.Builder
	replay := s.client(recording, victim, "replay", "-", "--rate", fmt.Sprint(total/45), "--give-up", "4m")
	replay.Stderr = &replayLog
	if err := replay.Start(); err != nil {
		t.Fatal(err)
	}

	before := s.await(survivor, "results flow", func(st *status) bool { return st.counted() > total/20 }).counted()
	s.run("docker", "network", "disconnect", s.network(), container)
	if before == total {
		t.Fatal("the replay was over before the cut")
	}
	s.await(survivor, "two work on without "+victim, func(st *status) bool { return readyWith(2)(st) && st.counted() > (before+total)/2 })
	s.run("docker", "network", "connect", "--alias", victim, s.network(), container)
	s.await(survivor, victim+" is back", readyWith(3))
	if err := replay.Wait(); err != nil {
		t.Fatalf("replay: %v\n%s", err, &replayLog)
	}
	s.await(victim, "all is counted", func(st *status) bool { return readyWith(3)(st) && st.counted() == total })

	tail := s.client("", victim, "tail", "--from-start", "--idle", "8s", "--format", "jsonl")
	out, err := tail.Output()
	got := livingRows(string(out))
	if slices.Sort(got); err != nil || len(want) < 1000 || !slices.Equal(got, want) {
		t.Errorf("the %d durable rows are not the %d of the offline run (error %v)", len(got), len(want), err)
	}
	if state := s.run("docker", "inspect", "--format", "{{.RestartCount}} {{.Config.User}}", container); state != "0 65532:65532" {
		t.Errorf("the restarts and user of %s are %q", victim, state)
	}
	s.do("exec", "-T", victim, "/trackline", "status", "--check") // as the health check does
}

// checkFromOutside tries a published port with and without the token.
func (s *stack) checkFromOutside() {
	s.t.Helper()
	client := http.Client{Timeout: time.Minute, Transport: &http.Transport{DisableKeepAlives: true}}
	for token, want := range map[string]int{s.token: http.StatusOK, "wrong": http.StatusUnauthorized} {
		response, err := client.Get("http://anyone:" + token + "@" + s.published + ":8081/metrics")
		if err != nil {
			s.t.Fatal(err)
		}
		if response.Body.Close(); response.StatusCode != want {
			s.t.Errorf("/metrics answered %s, want %d", response.Status, want)
		}
	}
}
