package speed

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/trackline/trackline/bench/internal/load"
	"github.com/trackline/trackline/bench/internal/report"
	"github.com/trackline/trackline/pipeline"
)

// The limits of [LoadOptions].
const (
	MaxRate     = 1e9
	MaxDuration = time.Hour
)

// LoadStep is what happened at one offered rate: its Rate, PerSecond, Sent,
// Unsent, Lag and Lost, and the latencies P50, P99, P999 and Max in milliseconds.
type LoadStep = load.Step

// LoadOptions set up [Load].
type LoadOptions struct {
	Tracks int
	// Rate is measurements a second. Zero seeks the highest that holds.
	Rate float64
	// Duration is of each rate that is tried.
	Duration time.Duration
	// MaxLatency is the highest p99 at which a rate still holds.
	MaxLatency time.Duration
	// Progress, if not nil, is told of each step as it ends.
	Progress func(LoadStep)
}

// LoadResult is how a running system stood up to load.
type LoadResult struct {
	Tracks int `json:"tracks"`
	// Prefix begins the name of each track that the load made.
	Prefix string `json:"track_prefix"`
	// Held is the highest rate tried that held, or zero if none did.
	Held  float64    `json:"held_per_second"`
	Steps []LoadStep `json:"steps"` // in order of rate

	maxLatency time.Duration
}

// Load sends a running system open-loop load, and reads its durable output. A
// rate holds if every measurement is sent and answered, the p99 is within the
// limit, and the lag at the end is under a twentieth of what was sent. The
// tracks that it makes stay in the system until they time out.
func Load(ctx context.Context, client *pipeline.Client, o LoadOptions) (LoadResult, error) {
	if err := checkTracks(o.Tracks); err != nil {
		return LoadResult{}, err
	}
	if !(o.Rate == 0 || o.Rate >= 1 && o.Rate <= MaxRate) || o.Duration <= 0 || o.Duration > MaxDuration {
		return LoadResult{}, fmt.Errorf("rate %g for %v: the rate must be 0 or from 1 to %g, and the duration at most %v", o.Rate, o.Duration, MaxRate, MaxDuration)
	}
	var under system
	defer under.close()
	if err := under.attach(ctx, client); err != nil {
		return LoadResult{}, err
	}
	// The name is new each time, so that several loads can run at once.
	r := LoadResult{Tracks: o.Tracks, Prefix: "load" + rand.Text()[:4] + "-", maxLatency: o.MaxLatency}
	g := load.New(o.Tracks, r.Prefix, under.send, under.receive)
	try := func(rate float64) (bool, error) {
		step, err := g.Offer(ctx, rate, o.Duration)
		if err != nil {
			return false, err
		}
		if r.Steps = append(r.Steps, step); o.Progress != nil {
			o.Progress(step)
		}
		if r.holds(step) {
			r.Held = max(r.Held, rate)
		}
		return r.holds(step), nil
	}

	var err error
	if o.Rate > 0 { // Nothing goes out faster than was asked, not even to start the tracks.
		_, err = try(o.Rate)
	} else if err = g.Burst(ctx, load.StartingFixes*o.Tracks, messageWindow); err == nil {
		err = seek(try)
	}
	slices.SortFunc(r.Steps, func(a, b LoadStep) int { return cmp.Compare(a.Rate, b.Rate) })
	return r, err
}

func (r *LoadResult) holds(s LoadStep) bool {
	keptUp := s.Lag <= s.Sent/20+1 // The last fix may be on its way at any rate.
	return s.Lost == 0 && s.Unsent == 0 && keptUp && s.P99 <= r.maxLatency.Seconds()*1000
}

// seek brackets the highest rate that holds, and narrows that to a tenth.
func seek(holds func(rate float64) (bool, error)) error {
	const first, least, stride = 20_000, 100, 4
	low, high := 0.0, math.Inf(1)
	for rate := float64(first); rate >= least && rate <= MaxRate && high > 1.1*low; {
		held, err := holds(rate)
		if err != nil {
			return err
		}
		if held {
			low = rate
		} else {
			high = rate
		}
		switch {
		case low == 0:
			rate /= stride
		case math.IsInf(high, 1):
			rate *= stride
		default:
			rate = math.Round(math.Sqrt(low * high))
		}
	}
	return nil
}

// String returns the result as a table.
func (r LoadResult) String() string {
	var t report.Text
	t.Line("Open-loop load of %d tracks, named %s…\n", r.Tracks, r.Prefix)
	t.Line("offered/s\tresults/s\tp50 ms\tp99 ms\tp99.9 ms\tmax ms\tlag\tunsent\tlost\theld")
	for _, s := range r.Steps {
		held := "no"
		if r.holds(s) {
			held = "yes"
		}
		t.Line("%.0f\t%.0f\t%.2f\t%.2f\t%.2f\t%.2f\t%d\t%d\t%d\t%s", s.Rate, s.PerSecond, s.P50, s.P99, s.P999, s.Max, s.Lag, s.Unsent, s.Lost, held)
	}
	if r.Held > 0 {
		t.Line("\nHeld %.0f a second, with none lost and p99 within %s.", r.Held, r.maxLatency.String())
	} else {
		t.Line("\nNo rate held, with none lost, the lag level and p99 within %s.", r.maxLatency.String())
	}
	return t.String()
}
