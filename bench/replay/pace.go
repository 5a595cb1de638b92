package replay

import (
	"context"
	"sort"
	"time"

	"github.com/trackline/trackline/tracker"
)

// A pacer sends each measurement once its moment has come.
type pacer struct {
	Result
	speed, rate float64
	send        func(context.Context, []tracker.Measurement) error
	start       time.Time
	origin      int64 // time of the first measurement
}

// due returns the seconds after the start at which ms[i] is to go, when ms[0]
// is the next.
func (p *pacer) due(ms []tracker.Measurement, i int) float64 {
	switch {
	case p.rate > 0:
		return float64(p.Sent+int64(i)) / p.rate
	case p.speed > 0:
		return float64(uint64(ms[i].Time-p.origin)) / 1e9 / p.speed
	}
	return 0
}

func (p *pacer) play(ctx context.Context, ms []tracker.Measurement) error {
	for len(ms) > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		if p.Sent == 0 {
			p.origin = ms[0].Time
		}
		elapsed := time.Since(p.start).Seconds()
		n := sort.Search(len(ms), func(i int) bool { return p.due(ms, i) > elapsed })
		if n == 0 {
			sleep(ctx, p.due(ms, 0)-elapsed)
			continue
		}
		if err := p.send(ctx, ms[:n]); err != nil {
			return err
		}
		p.Sent, p.Last, ms = p.Sent+int64(n), ms[n-1].Time, ms[n:]
	}
	return nil
}

// sleep waits a millisecond at least, so that a high rate goes in batches, and
// an hour at most, so that no wait overflows.
func sleep(ctx context.Context, seconds float64) {
	select {
	case <-time.After(time.Duration(min(max(seconds, 0.001), 3600) * 1e9)):
	case <-ctx.Done():
	}
}
