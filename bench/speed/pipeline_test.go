package speed

import (
	"bytes"
	"context"
	"image/png"
	"strings"
	"testing"
	"time"

	"github.com/trackline/trackline/bench/internal/fleet"
	"github.com/trackline/trackline/pipeline/node"
	"github.com/trackline/trackline/tracker"
)

// answers sends each of 20 tracks 10 fixes, a second apart, and returns their last updates.
func answers(t *testing.T, c contender, start int64) map[string]tracker.Update {
	t.Helper()
	const tracks, fixes = 20, 200
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	var under system
	defer under.close()
	if err := c.start(ctx, &under, tracks); err != nil {
		t.Fatal(err)
	}
	traffic := fleet.Fleet{Targets: tracks, Start: start}
	if err := under.send(ctx, traffic.Next(fixes, start, 1e9/tracks)...); err != nil {
		t.Fatal(err)
	}
	last := map[string]tracker.Update{}
	for count := 0; count < fixes; {
		updates, err := under.receive(ctx)
		if err != nil {
			t.Fatalf("after %d results: %v", count, err)
		}
		for _, u := range updates {
			last[u.Track] = u
		}
		count += len(updates)
	}
	if len(last) != tracks {
		t.Fatalf("%d tracks", len(last))
	}
	return last
}

func TestEveryWayThroughGivesTheSameAnswers(t *testing.T) {
	start := time.Now().Add(-time.Minute).UnixNano()
	want := answers(t, contender{model: tracker.ModelCV}, start)
	for _, c := range []contender{{model: tracker.ModelCV, door: true}, {model: plainModel}} {
		for name, got := range answers(t, c, start) {
			sameAnswer(t, &got, new(want[name]))
		}
	}
	for name, echo := range answers(t, contender{model: tracker.ModelCV, echo: true}, start) {
		if echo.Time != want[name].Time {
			t.Errorf("the transport's last result for %s is at %d, not %d", name, echo.Time, want[name].Time)
		}
	}
}

func TestSeekNarrowsToTheHighestRateThatHolds(t *testing.T) {
	for _, capacity := range []float64{0, 500, 20_000, 3.3e6, 1e12} {
		held, tries := 0.0, 0
		err := seek(func(rate float64) (bool, error) {
			if tries++; rate <= capacity {
				held = max(held, rate)
			}
			return rate <= capacity, nil
		})
		if err != nil || tries > 12 || held < min(capacity/1.1, MaxRate/4) {
			t.Errorf("capacity %v: held %v after %d tries, error %v", capacity, held, tries, err)
		}
	}
}

func TestLoadAgreesWithTheSystemsOwnCounts(t *testing.T) {
	n, err := node.Start(t.Context(), node.Options{Partitions: 2})
	if err != nil {
		t.Fatal(err)
	}
	defer n.Close()
	r, err := Load(t.Context(), n.Client(), LoadOptions{Tracks: 50, Rate: 2000, Duration: 200 * time.Millisecond, MaxLatency: time.Minute})
	if err != nil || len(r.Steps) != 1 {
		t.Fatalf("result %+v, error %v", r, err)
	}
	step := r.Steps[0]
	if step.Sent+step.Unsent != 400 || step.Lost != 0 || !(0 < step.P50 && step.P50 <= step.P99 && step.P99 <= step.Max) {
		t.Errorf("step %+v", step)
	}
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		status, err := n.Client().Status(t.Context())
		if err == nil && status.Stats.Counts.Total() == uint64(step.Sent) {
			break
		}
		if time.Now().After(deadline) {
			t.Fatalf("sent %d; the system has %+v, error %v", step.Sent, status.Stats, err)
		}
	}

	var picture bytes.Buffer
	if err := r.Plot(&picture, "png"); err != nil {
		t.Fatal(err)
	}
	if _, err := png.Decode(&picture); err != nil {
		t.Error(err)
	}
	if !strings.Contains(r.String(), "2,000") {
		t.Errorf("the table lacks the rate:\n%s", r)
	}
}
