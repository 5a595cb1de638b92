package node_test

import (
	"fmt"
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/node"
	"github.com/trackline/trackline/tracker"
)

func names(us []tracker.Update) (all []string) {
	for _, u := range us {
		all = append(all, u.Track)
	}
	return all
}

func TestQueries(t *testing.T) {
	t.Parallel()
	n := start(t, node.Options{Listen: anyPort, HTTP: anyPort, Partitions: 4, Config: &cv})
	client := n.Client()
	// The first 400 names all lie on one partition, as an area's do.
	ms := fixes(1000, 0, 20_000)
	for i := range ms {
		for i%1000 < 400 && tracker.PartitionOf(ms[i].ID, 4) != 0 {
			ms[i].ID += "x"
		}
	}
	spike := fixes(1000, 20_999, 21_000)
	spike[0].Position[0] = 1e5
	send(t, client, append(ms, spike...))
	awaitCounted(t, client, len(ms)+1)
	query := func(q pipeline.Query) pipeline.Page { return must(client.Query(soon(t), q))(t) }

	t.Run("pages", func(t *testing.T) {
		var got, want []string
		for _, m := range ms[:1000] {
			want = append(want, m.ID)
		}
		for q := (pipeline.Query{Limit: 300}); ; {
			page := query(q)
			if got = append(got, names(page.Tracks)...); page.Total != 1000 || page.Missing != nil || page.Next != "" && len(page.Tracks) != 300 {
				t.Fatalf("a page of %d, of %d, lacks %v", len(page.Tracks), page.Total, page.Missing)
			}
			if q.After = page.Next; q.After == "" {
				break
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%d names on all pages", len(got))
		}
	})
	t.Run("sample", func(t *testing.T) {
		few, more := names(query(pipeline.Query{Limit: 100, Sample: true}).Tracks), names(query(pipeline.Query{Limit: 500, Sample: true}).Tracks)
		if len(few) != 100 || few[10] > "t00300" || few[90] < "t00700" || slices.ContainsFunc(few, func(s string) bool { return !slices.Contains(more, s) }) {
			t.Errorf("sampled %v", few)
		}
	})
	t.Run("by JSON", func(t *testing.T) {
		conn := plainClient(t, n.URL())
		type page struct {
			answer
			Partial bool
			Tracks  []struct {
				Track string
				X     float64
			}
		}
		p := request[page](t, conn, "trackline.query", fmt.Sprintf(`{"box": [50, 49950, 200, 50150], "frame": "flat", "at": %d}`, epoch/1e9+100))
		if len(p.Tracks) != 2 || p.Tracks[0].Track != "t00500" || math.Abs(p.Tracks[0].X-100) > 1 || p.Partial {
			t.Errorf("a box at a later time gave %+v", p)
		}
		for body, want := range map[string]int{`{"name": "t00600"}`: 1, `{"name": ["t00600", "t00601", "none"]}`: 2, `{"match": "T0060"}`: 10, ``: 1000} {
			if p := request[page](t, conn, "trackline.query", body); len(p.Tracks) != want {
				t.Errorf("%s gave %d tracks", body, len(p.Tracks))
			}
		}
		for body, word := range map[string]string{`{"box": [1, 2]}`: "box", `{"title": "a"}`: "title", `{"at": "soon"}`: "at", `[]`: "object"} {
			if p := request[page](t, conn, "trackline.query", body); !strings.Contains(p.Error.Description, word) {
				t.Errorf("%s gave %+v", body, p)
			}
		}
	})
	t.Run("recent", func(t *testing.T) {
		r := must(client.Recent(soon(t), pipeline.RecentQuery{ID: "t00999", Updates: true}))(t)
		if len(r.Refusals) != 1 || r.Refusals[0].Measurement != spike[0] || r.Refusals[0].Reason == "" || len(r.Measurements) < 2 || len(r.Updates) == 0 {
			t.Errorf("got %+v", r)
		}
		if r := must(client.Recent(soon(t), pipeline.RecentQuery{Limit: 50}))(t); len(r.Measurements) != 50 {
			t.Errorf("got %d measurements", len(r.Measurements))
		}
	})
	t.Run("metrics", func(t *testing.T) {
		_, text := get(t, http.DefaultClient, n.HTTPURL()+"/metrics", nil)
		rejected := fmt.Sprintf(`trackline_measurements_total{outcome="rejected",partition="%d"} 1`, tracker.PartitionOf("t00999", 4))
		for _, want := range []string{rejected, "trackline_ready 1", `trackline_sensor_mean_nis{sensor="gps"}`, "trackline_handovers_total 4", "trackline_latency_seconds_bucket"} {
			if !strings.Contains(text, want) {
				t.Errorf("there is no %s", want)
			}
		}
	})
}

func TestAQueryIsPartialWithNoOwner(t *testing.T) {
	t.Parallel()
	client, o := onPlainServer(t)
	start(t, o).Close()
	if page := must(client.Query(soon(t), pipeline.Query{}))(t); !slices.Equal(page.Missing, []int{0}) {
		t.Errorf("got %+v", page)
	}
}
