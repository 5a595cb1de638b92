package replay_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/trackline/trackline/bench/replay"
	"github.com/trackline/trackline/tracker"
)

type inMemory []tracker.Measurement

func (r inMemory) Batches(size int) iter.Seq2[[]tracker.Measurement, error] {
	return func(yield func([]tracker.Measurement, error) bool) {
		for ms := range slices.Chunk(r, size) {
			if !yield(ms, nil) {
				return
			}
		}
	}
}

func fixes(id string, seconds ...int64) (r inMemory) {
	for _, s := range seconds {
		r = append(r, tracker.Measurement{Time: s * 1e9, ID: id, Frame: tracker.Flat})
	}
	return r
}

func ExamplePlay() {
	show := func(_ context.Context, ms []tracker.Measurement) error {
		for _, m := range ms {
			fmt.Println(time.Duration(m.Time), m.ID)
		}
		return nil
	}
	result, err := replay.Play(context.Background(), fixes("ferry", 10, 20), replay.Options{Multiply: 2}, show)
	fmt.Println(result.Sent, err)
	// Output:
	// 10s ferry
	// 10s ferry#2
	// 20s ferry
	// 20s ferry#2
	// 4 <nil>
}

var errEnough = errors.New("enough")

// play returns the first limit measurements sent, and when each was.
func play(t *testing.T, r inMemory, o replay.Options, limit int) (sent inMemory, at []time.Duration) {
	t.Helper()
	start := time.Now()
	_, err := replay.Play(t.Context(), r, o, func(_ context.Context, ms []tracker.Measurement) error {
		sent, at = append(sent, ms...), append(at, slices.Repeat([]time.Duration{time.Since(start).Round(10 * time.Millisecond)}, len(ms))...)
		if len(sent) >= limit {
			return errEnough
		}
		return nil
	})
	if err != nil && !errors.Is(err, errEnough) {
		t.Fatal(err)
	}
	return sent[:min(limit, len(sent))], at[:min(limit, len(at))]
}

func TestPace(t *testing.T) {
	for want, o := range map[string]replay.Options{
		"[0s 0s 0s 0s]":          {},
		"[0s 1s 1s 10s]":         {Speed: 10},
		"[0s 250ms 500ms 750ms]": {Rate: 4},
	} {
		synctest.Test(t, func(t *testing.T) {
			if _, at := play(t, fixes("a", 100, 110, 110, 200), o, 10); fmt.Sprint(at) != want {
				t.Errorf("%+v: sent at %v, want %s", o, at, want)
			}
		})
	}
}

func TestLoopKeepsTimeSteady(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sent, at := play(t, fixes("a", 4, 6, 8), replay.Options{Loop: true, Speed: 1}, 9)
		if want := fixes("a", 4, 6, 8, 10, 12, 14, 16, 18, 20); !slices.Equal(sent, want) || at[8] != 16*time.Second {
			t.Errorf("sent %v at %v", sent, at)
		}
	})
	if sent, _ := play(t, nil, replay.Options{Loop: true}, 1); len(sent) > 0 {
		t.Error("an empty recording sent something")
	}
}

func TestLoopEndsBeforeTimeOverflows(t *testing.T) {
	_, err := replay.Play(t.Context(), fixes("a", 0, 1e9), replay.Options{Loop: true}, func(_ context.Context, ms []tracker.Measurement) error {
		return ms[len(ms)-1].Validate()
	})
	if err == nil || !strings.Contains(err.Error(), "the loop") {
		t.Errorf("got %v", err)
	}
}

func TestCopiesAreDistinctAndValid(t *testing.T) {
	long := strings.Repeat("é", 63)
	plot := tracker.Measurement{Frame: tracker.Polar}
	r := append(slices.Concat(fixes("", 0), fixes(long+"a", 0), fixes(long+"b", 0)), plot)
	sent, _ := play(t, r, replay.Options{Multiply: 5000}, math.MaxInt)
	seen := map[tracker.Measurement]bool{}
	for _, m := range sent {
		if err := m.Validate(); err != nil || seen[m] {
			t.Fatalf("%q: repeated, or %v", m.ID, err)
		}
		seen[m] = true
	}
	if len(sent) != 3*5000+1 {
		t.Errorf("sent %d", len(sent))
	}
}

func TestAWaitEndsWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		r, err := replay.Play(ctx, fixes("a", 5, 5000), replay.Options{Speed: 1}, func(context.Context, []tracker.Measurement) error { return nil })
		if r != (replay.Result{Sent: 1, Last: 5e9}) || !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %+v, %v", r, err)
		}
	})
}

func TestBadOptions(t *testing.T) {
	for _, o := range []replay.Options{{Speed: -1}, {Rate: math.NaN()}, {Speed: 1, Rate: 1}, {Multiply: -2}} {
		if o.Validate() == nil {
			t.Errorf("%+v passed", o)
		}
	}
}
