package live

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/tracker"
)

// A sinkError ends a feed; other errors only end a connection.
type sinkError struct{ error }

func (e sinkError) Unwrap() error { return e.error }

const forever time.Duration = -1

// A stream is the bytes of one connection or one sender.
type stream struct {
	io.Reader
	patience time.Duration       // how long to wait for room in the sink
	opened   func(format string) // optional
	id       string              // of GPS fixes, which name no target
}

// decode passes on the measurements of s until it ends.
func (f *Feed) decode(ctx context.Context, s stream) error {
	r, err := feed.Open(s, f.options)
	if err != nil {
		return err
	}
	defer func() {
		c := r.Counts()
		f.count(func(total *Counts) { total.Add(feed.Counts{Skipped: c.Skipped, Mended: c.Mended}) })
		r.Close()
	}()
	if f.sparing.Info().Str("format", r.Format()).Msg("reading"); s.opened != nil {
		s.opened(r.Format())
	}
	ms := make([]tracker.Measurement, 1)
	for m := &ms[0]; ; {
		switch err := r.Next(m); {
		case err == nil:
			if m.ID == "" && (isNMEA(r.Format()) || r.Format() == "gpsd") {
				m.ID = s.id
			}
			if err := f.send(ctx, ms, s.patience); err != nil {
				return sinkError{err}
			}
		case errors.As(err, new(*feed.RecordError)):
			f.malformed(err)
		case errors.Is(err, io.EOF):
			return nil
		default:
			return err
		}
	}
}

func isNMEA(format string) bool { return format == "nmea" || format == "ais" }

func (f *Feed) malformed(err error) {
	f.count(func(c *Counts) { c.Malformed++ })
	f.sparing.Warn().Err(err).Msg("malformed")
}

// ended makes a Sink answer at once.
var ended = func() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}()

// send passes on one measurement. A sink that is merely slow is waited for; one
// that stays full is not waited for again until it has taken something, so the
// feed stays current.
func (f *Feed) send(ctx context.Context, ms []tracker.Measurement, patience time.Duration) error {
	err := f.sink.Send(ended, ms...)
	if errors.Is(err, pipeline.ErrBufferFull) && patience != 0 && !f.isDropping() {
		if patience != forever {
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeout(ctx, patience)
			defer cancel()
		}
		err = f.sink.Send(ctx, ms...)
	}
	full := errors.Is(err, pipeline.ErrBufferFull)
	if err != nil && !full {
		return err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.counts.Measurements++
	if f.dropping = full; full {
		if f.counts.Dropped++; f.counts.Dropped == 1 {
			f.log.Warn().Err(err).Msg("dropping measurements")
		}
	}
	return nil
}

func (f *Feed) isDropping() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.dropping
}

const reportPeriod = 10 * time.Second

// reportLosses logs the totals whenever something has been lost since the last time.
func (f *Feed) reportLosses(ctx context.Context) {
	ticker := time.NewTicker(reportPeriod)
	defer ticker.Stop()
	for reported := uint64(0); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if c := f.Counts(); c.Dropped+c.DroppedDatagrams > reported {
			reported = c.Dropped + c.DroppedDatagrams
			f.log.Warn().Uint64("measurements", c.Measurements).Uint64("dropped", c.Dropped).
				Uint64("dropped_datagrams", c.DroppedDatagrams).Msg("input has been dropped")
		}
	}
}
