package deployments

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/pipeline/feed/live"
	"github.com/trackline/trackline/pipeline/node"
	"github.com/trackline/trackline/tracker"
)

const dashboard = "monitoring/grafana/dashboard.json"

func TestAlertsFireWhenTheyShould(t *testing.T) {
	sh, promtool := shell{t: t}, need.Tool(t, "promtool")
	sh.run(promtool, "check", "config", "--syntax-only", "monitoring/prometheus.yaml")
	sh.run(promtool, "test", "rules", "testdata/alerts_test.yaml")
}

func TestDashboardQueriesParse(t *testing.T) {
	var d struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	if err := json.Unmarshal([]byte(readText(t, dashboard)), &d); err != nil || len(d.Panels) == 0 {
		t.Fatalf("%d panels, error %v", len(d.Panels), err)
	}
	rules := "groups:\n- name: dashboard\n  rules:\n"
	for i, panel := range d.Panels {
		for j, target := range panel.Targets {
			rules += fmt.Sprintf("  - {record: panel_%d_%d, expr: %q}\n", i, j, strings.ReplaceAll(target.Expr, "$__rate_interval", "1m"))
		}
	}
	path := filepath.Join(t.TempDir(), "rules.yaml")
	writeText(t, path, rules)
	shell{t: t}.run(need.Tool(t, "promtool"), "check", "rules", path)
}

// scrape returns the metrics of a node that has tracked one fix.
func scrape(t *testing.T) string {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	n, err := node.Start(t.Context(), node.Options{
		HTTP: "127.0.0.1:0", Partitions: 1, Feeds: []*live.Feed{live.FromReader(strings.NewReader(""), feed.Options{Format: "jsonl"})},
	})
	check(err)
	defer n.Close()
	producer, err := n.Client().Producer(t.Context(), pipeline.ProducerOptions{})
	check(err)
	defer producer.Close()
	consumer, err := n.Client().Consumer(t.Context(), pipeline.ConsumerOptions{FromStart: true})
	check(err)
	defer consumer.Close()
	check(producer.Send(t.Context(), tracker.Measurement{ID: "a", Frame: tracker.Flat}))
	_, err = consumer.Next(t.Context())
	check(err)

	// A worker's figures may trail its results.
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		response, err := http.Get(n.HTTPURL() + "/metrics")
		check(err)
		text, err := io.ReadAll(response.Body)
		response.Body.Close()
		if check(err); strings.Contains(string(text), "trackline_sensor_") || time.Now().After(deadline) {
			return string(text)
		}
	}
}

func TestMonitoringUsesOnlyMetricsThatExist(t *testing.T) {
	exported := scrape(t)
	for _, name := range regexp.MustCompile(`trackline_\w+`).FindAllString(readText(t, dashboard)+readText(t, "monitoring/alerts.yaml"), -1) {
		if !strings.Contains(exported, "\n"+name+" ") && !strings.Contains(exported, "\n"+name+"{") {
			t.Errorf("a node exports no %s", name)
		}
	}
}
