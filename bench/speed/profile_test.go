package speed

import (
	"context"
	"runtime/pprof"
	"testing"

	"github.com/trackline/trackline/bench/internal/load"
	"github.com/trackline/trackline/tracker"
)

// These run one contender alone, to be profiled with -cpuprofile. An operation
// is a measurement.

// BenchmarkTracker labels its steady part, for pprof's -tagfocus=steady.
func BenchmarkTracker(b *testing.B) {
	for _, model := range []tracker.Model{tracker.ModelCV, tracker.ModelAuto, plainModel} {
		var w *worker
		b.Run(string(model), func(b *testing.B) {
			var err error
			if w == nil {
				if w, err = newWorker(b.Context(), TrackerOptions{Tracks: 1_000_000}, model); err != nil {
					b.Fatal(err)
				}
			}
			b.ResetTimer()
			pprof.Do(b.Context(), pprof.Labels("part", "steady"), func(ctx context.Context) { _, err = w.run(ctx, b.N) })
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}

// BenchmarkPipeline includes the tracks' starts, so give it millions: -benchtime 10000000x.
func BenchmarkPipeline(b *testing.B) {
	const tracks = 100_000
	for _, s := range new(PipelineResult).stages() {
		b.Run(s.name, func(b *testing.B) {
			var under system
			defer under.close()
			if err := s.contender.start(b.Context(), &under, tracks); err != nil {
				b.Fatal(err)
			}
			b.ResetTimer()
			if err := load.New(tracks, "", under.send, under.receive).Burst(b.Context(), b.N, under.window); err != nil {
				b.Fatal(err)
			}
			b.StopTimer()
		})
	}
}
