package worker

import (
	"cmp"
	"context"
	"time"

	"github.com/trackline/trackline/pipeline"
)

const (
	choreInterval = time.Second
	latencyMemory = 8 // commits
)

// pace measures the rate of input.
type pace struct {
	count int // measurements
	since time.Time
	rate  float64 // a second
}

func (p *pace) measure() {
	now := time.Now()
	p.rate, p.count, p.since = float64(p.count)/now.Sub(p.since).Seconds(), 0, now
}

func (w *Worker) noteLatency(updates int, latency time.Duration) {
	w.Meter.Committed(updates, latency)
	mean := cmp.Or(w.latency.Load(), int64(latency))
	w.latency.Store(mean + (int64(latency)-mean)/latencyMemory)
}

// Report describes the partition, unless the worker has yet to recover. If ctx
// ends before the worker is free, it is the last description.
func (w *Worker) Report(ctx context.Context) (pipeline.PartitionStatus, bool) {
	if !w.Holding().Active {
		return pipeline.PartitionStatus{}, false
	}
	w.onLoop(ctx, w.refreshReport)
	return *w.report.Load(), true
}

func (w *Worker) refreshReport() {
	r := &pipeline.PartitionStatus{
		Partition: w.partition, Epoch: w.Holding().Epoch, Stats: w.machine.stats(),
		Rate: w.pace.rate, Lag: max(w.reader.Last(), w.applied) - w.applied,
	}
	if w.pace.rate > 0 || w.pace.count > 0 {
		r.Latency = time.Duration(w.latency.Load())
	}
	w.report.Store(r)
}
