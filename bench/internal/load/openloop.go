package load

import (
	"context"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
)

// Step is what happened at one offered rate.
type Step struct {
	Rate      float64 `json:"rate"`       // fixes a second that were due
	PerSecond float64 `json:"per_second"` // results a second that came while they were

	Sent   int64 `json:"sent"`
	Unsent int64 `json:"unsent"` // fell due, but the system pushed back until time was up
	Lag    int64 `json:"lag"`    // fixes due and unanswered when time was up
	Lost   int64 `json:"lost"`   // sent and never answered

	Latency
}

// Latency is the time from when a fix was due to be sent until its result was read.
type Latency struct {
	P50  float64 `json:"p50_ms"`
	P99  float64 `json:"p99_ms"`
	P999 float64 `json:"p999_ms"`
	Max  float64 `json:"max_ms"`
}

// Offer sends at a fixed rate, of at most a billion a second, whatever the
// system does: the load is open-loop. It then waits for the results.
func (g *Generator) Offer(ctx context.Context, rate float64, duration time.Duration) (Step, error) {
	histogram := hdrhistogram.New(1, time.Hour.Microseconds(), 3)
	r := g.begin(ctx, histogram)
	due := max(1, int64(rate*duration.Seconds()))
	atEnd := make(chan int64, 1)
	go func() { // The sender may be held up at that moment.
		r.sleepUntil(r.start + int64(duration))
		atEnd <- r.received.Load()
	}()
	if err := r.pace(due, 1e9/rate, duration); err != nil {
		return Step{}, r.end(err)
	}
	answered := <-atEnd
	r.await(0)
	if err := r.end(nil); err != nil {
		return Step{}, err
	}
	ms := func(percentile float64) float64 { return float64(histogram.ValueAtPercentile(percentile)) / 1000 }
	return Step{
		Rate: rate, PerSecond: float64(answered) / duration.Seconds(),
		Sent: r.sent, Unsent: due - r.sent, Lag: due - answered, Lost: r.sent - r.received.Load(),
		Latency: Latency{ms(50), ms(99), ms(99.9), ms(100)},
	}, nil
}

// grace is how long past the end a sender that is behind may go on.
const grace = time.Second

// pace sends fix i at start + i·step or, once behind, as soon as it can.
func (r *run) pace(total int64, step float64, duration time.Duration) error {
	ctx, cancel := context.WithTimeout(r.ctx, duration+grace)
	defer cancel()
	for r.sent < total && ctx.Err() == nil {
		next := r.start + int64(float64(r.sent)*step)
		r.sleepUntil(next)
		n := min(1+int64(float64(max(0, r.now()-next))/step), total-r.sent, maxBatch)
		if err := r.emit(ctx, int(n), next, step); err != nil && ctx.Err() == nil {
			return err
		}
		// Sleeping even when more is due by now keeps a quick sender from
		// spinning on a core that the system may need.
		if n < maxBatch && r.sent < total {
			r.sleepUntil(r.now() + int64(tick))
		}
	}
	return nil
}

// tick is the least time between two sends that are not behind.
const tick = 100 * time.Microsecond

func (r *run) sleepUntil(at int64) {
	if wait := time.Duration(at - r.now()); wait > 0 {
		select {
		case <-time.After(wait):
		case <-r.ctx.Done():
		}
	}
}
