package tracking

import (
	"cmp"
	"context"
	"errors"
	"io"
	"reflect"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/trackline/trackline/bench/sim"
	"github.com/trackline/trackline/cmd/trackline/internal/recording"
	"github.com/trackline/trackline/tracker"
)

// A collector is a sink that keeps the updates.
type collector struct {
	mu      sync.Mutex
	updates []tracker.Update
	err     error
}

func (*collector) Tracked([]tracker.Measurement, []tracker.Refusal) {}

func (c *collector) Write(updates []tracker.Update) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.updates = append(c.updates, updates...)
	return c.err
}

func (c *collector) rows() (rows []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, u := range c.updates {
		rows = append(rows, time.Duration(u.Time).String()+" "+u.Status.String())
	}
	return rows
}

// mixedScene has radar plots and identified targets, of which some fall silent
// for longer than the timeout.
func mixedScene(t *testing.T, preset string) (tracker.Config, *recording.Recording) {
	t.Helper()
	scene, err := sim.Preset(preset, 12, 1)
	if err != nil {
		t.Fatal(err)
	}
	scene.Duration = time.Minute
	cfg, ms := scene.Config(), scene.Record().Measurements
	cfg.Targets.Timeout, cfg.Output.Covariance = tracker.Duration(12*time.Second), true
	for i := range 300 {
		if second := int64(i / 6); i%6 < 3 || second < 10 || second > 35 {
			ms = append(ms, tracker.Measurement{
				Time: ms[0].Time + second*1e9, ID: "walker" + string(rune('a'+i%6)), Sensor: "phone", Label: "é",
				Frame: tracker.Flat, Position: [3]float64{float64(i), float64(i % 7)},
			})
		}
	}
	rec := recording.New(32 << 10)
	t.Cleanup(rec.Close)
	for i := range ms {
		if err := rec.Add(&ms[i]); err != nil {
			t.Fatal(err)
		}
	}
	if err := rec.Finish(); err != nil {
		t.Fatal(err)
	}
	return cfg, rec
}

func sameUpdates(t *testing.T, got, want []tracker.Update) {
	t.Helper()
	slices.SortStableFunc(want, func(a, b tracker.Update) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Track, b.Track))
	})
	for i := range min(len(got), len(want)) {
		if !reflect.DeepEqual(got[i], want[i]) {
			t.Fatalf("update %d is\n%+v, want\n%+v", i, got[i], want[i])
		}
	}
	if len(got) != len(want) || len(want) < 200 {
		t.Fatalf("%d updates, want %d", len(got), len(want))
	}
}

func all(t *testing.T, rec *recording.Recording) (ms []tracker.Measurement) {
	t.Helper()
	for batch, err := range rec.Batches(100) {
		if err != nil {
			t.Fatal(err)
		}
		ms = append(ms, batch...)
	}
	return ms
}

func TestPartitionsAndBatchesChangeNothing(t *testing.T) {
	for _, preset := range []string{"sparse", "fusion"} {
		cfg, rec := mixedScene(t, preset)
		one, err := tracker.New(cfg)
		if err != nil {
			t.Fatal(err)
		}
		var want tracker.Output
		at := tracker.Arrival{Recording: 1}
		_, at.Time = rec.Span()
		one.Process(at, all(t, rec), &want)
		one.Tick(at, &want)
		one.End(at, &want)

		for _, o := range []Options{{cfg, 1, 0}, {cfg, 1, 1}, {cfg, 7, 13}, {cfg, 64, 500}} {
			var got collector
			stats, err := Recorded(t.Context(), o, rec, &got)
			if err != nil || stats.Counts != one.Stats().Counts || stats.Counts.Total() != uint64(rec.Len()) {
				t.Fatalf("%d partitions: counts %v of %d, error %v", o.Partitions, stats.Counts, rec.Len(), err)
			}
			sameUpdates(t, got.updates, want.Updates)
		}
	}
}

func TestSmoothingInGroupsIsSmoothingAllAtOnce(t *testing.T) {
	cfg, rec := mixedScene(t, "sparse")
	_, end := rec.Span()
	want, wantStats, err := tracker.Smooth(cfg, all(t, rec), end)
	if err != nil {
		t.Fatal(err)
	}
	var got collector
	stats, err := Smoothed(t.Context(), Options{Config: cfg, Partitions: 5}, rec, &got)
	if err != nil || stats.Counts != wantStats.Counts {
		t.Fatalf("counts %v, error %v", stats.Counts, err)
	}
	sameUpdates(t, got.updates, want.Updates)
}

func TestAFailureEndsTheRun(t *testing.T) {
	cfg, rec := mixedScene(t, "sparse")
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, run := range []func(context.Context, Options, *recording.Recording, Sink) (tracker.Stats, error){Recorded, Smoothed} {
		if _, err := run(t.Context(), Options{Config: cfg, Batch: 50}, rec, &collector{err: io.ErrShortWrite}); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("a full disk gave %v", err)
		}
		if _, err := run(ended, Options{Config: cfg}, rec, &collector{}); !errors.Is(err, context.Canceled) {
			t.Errorf("an interrupt gave %v", err)
		}
	}
}

func TestLiveInputFollowsLatenessAndTheWallClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cfg := tracker.Config{Lateness: tracker.Duration(5 * time.Second)}
		seconds := make(chan int64)
		next := func(m *tracker.Measurement) error {
			s, ok := <-seconds
			if *m = (tracker.Measurement{Time: s * 1e9, ID: "a", Frame: tracker.Flat, Position: [3]float64{float64(s), 1}}); !ok {
				return io.EOF
			}
			return nil
		}
		var got collector
		var wg sync.WaitGroup
		wg.Go(func() {
			if stats, err := Live(Options{Config: cfg}, next, func() {}, &got); err != nil || stats.Counts[tracker.Used] != 2 {
				t.Errorf("counts %v, error %v", stats.Counts, err)
			}
		})
		seconds <- 2
		time.Sleep(time.Second)
		seconds <- 1
		time.Sleep(10 * time.Second)
		if rows := got.rows(); len(rows) != 2 || rows[0][:2] != "1s" || rows[1][:2] != "2s" {
			t.Errorf("after the lateness: %v", rows)
		}
		time.Sleep(20 * time.Minute)
		if rows := got.rows(); len(rows) != 3 || got.updates[2].Status != tracker.Deleted {
			t.Errorf("after the timeout: %v", rows)
		}
		close(seconds)
		wg.Wait()
	})
}
