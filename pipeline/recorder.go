package pipeline

import (
	"context"

	"github.com/trackline/trackline/pipeline/internal/intake"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

// A Recorder reads the input logs: each measurement once, and those of one
// partition in the order that its worker had them. It is for one goroutine at a time.
type Recorder struct {
	follower     *follower
	retries      []intake.Retries
	measurements []tracker.Measurement
}

// Recorder returns a reader of the input from now on, or with fromStart of all
// that the logs still hold. The caller must close it.
func (c *Client) Recorder(ctx context.Context, fromStart bool) (*Recorder, error) {
	settings, err := c.store.AwaitSettings(ctx, c.wait)
	if err != nil {
		return nil, err
	}
	sequences := make([]uint64, settings.Partitions)
	if !fromStart {
		if sequences, err = c.ends(ctx, c.store.Input, len(sequences)); err != nil {
			return nil, err
		}
	}
	return &Recorder{follower: c.follow(settings.ID, c.store.Input, sequences), retries: make([]intake.Retries, len(sequences))}, nil
}

// Next returns some measurements, which its next call overwrites. It treats
// ctx and dropped messages as [Consumer.Next] does.
func (r *Recorder) Next(ctx context.Context) ([]tracker.Measurement, error) {
	for r.measurements = r.measurements[:0]; len(r.measurements) == 0; {
		a, err := r.follower.next(ctx)
		if err != nil {
			return nil, err
		}
		for f, err := range wire.Frames(a.Data) {
			if err == nil && !r.retries[a.partition].Seen(f.Origin) && f.Kind == wire.KindMeasurements {
				r.measurements, _ = f.Measurements(r.measurements) // its worker counts a damaged frame
			}
		}
	}
	return r.measurements, nil
}

// Close stops the recorder.
func (r *Recorder) Close() { r.follower.close() }
