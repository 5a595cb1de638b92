package speed

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/trackline/trackline/bench/internal/load"
	"github.com/trackline/trackline/bench/internal/report"
	"github.com/trackline/trackline/tracker"
)

// PipelineOptions set up [Pipeline].
type PipelineOptions struct {
	Tracks int
	// Duration is of the whole benchmark, with the starting and stopping of each
	// contender. A slow machine gets shorter measurements, not a longer wait.
	Duration time.Duration
	// Progress, if not nil, is told what is about to be measured.
	Progress func(what string)
}

// PipelineResult holds results a second, counted where they come out.
type PipelineResult struct {
	Machine
	Tracks int `json:"tracks"`

	// PerSecond is for the model cv: binary frames over TCP, logs on disk,
	// checkpoints on, read from the durable output.
	PerSecond float64 `json:"per_second"`
	// Transport is the same through workers that do no tracking.
	Transport float64 `json:"transport_per_second"`
	// Plain is a gonum tracker with a JSON message each way on core NATS.
	Plain float64 `json:"plain_per_second"`
	// Auto is PerSecond for the model auto.
	Auto float64 `json:"auto_per_second"`
	// Door is PerSecond with a JSON message for each measurement.
	Door float64 `json:"door_per_second"`

	// Both latencies are taken at a tenth of PerSecond.
	Latency          LoadStep `json:"latency"`
	TransportLatency LoadStep `json:"transport_latency"`
}

// Pipeline measures a whole node beside its baselines. The load, the broker and
// the workers all run in this process, on loopback, with logs in a temporary folder.
func Pipeline(ctx context.Context, o PipelineOptions) (PipelineResult, error) {
	if err := checkTracks(o.Tracks); err != nil {
		return PipelineResult{}, err
	}
	r := PipelineResult{Machine: thisMachine(), Tracks: o.Tracks}
	// The first contender would otherwise pay alone for growing the heap, which in
	// a virtual machine can take longer than its work.
	warmUp := stage{"warm-up", contender{model: tracker.ModelCV}, 2, new(float64), nil}
	stages := slices.Insert(r.stages(), 0, warmUp)
	end, shares := time.Now().Add(o.Duration), 0
	for _, s := range stages {
		shares += s.shares()
	}
	for _, s := range stages {
		if o.Progress != nil {
			o.Progress(s.name)
		}
		share := max(time.Until(end)/time.Duration(shares), leastShare)
		if err := s.run(ctx, o.Tracks, share, &r.PerSecond); err != nil {
			return PipelineResult{}, fmt.Errorf("%s: %w", s.name, err)
		}
		shares -= s.shares()
	}
	return r, nil
}

// stages returns the stages that fill in r.
func (r *PipelineResult) stages() []stage {
	return []stage{
		{"cv", contender{model: tracker.ModelCV}, 3, &r.PerSecond, &r.Latency},
		{"transport", contender{model: tracker.ModelCV, echo: true}, 3, &r.Transport, &r.TransportLatency},
		{"auto", contender{model: tracker.ModelAuto}, 2, &r.Auto, nil},
		{"door", contender{model: tracker.ModelCV, door: true}, 2, &r.Door, nil},
		{"plain", contender{model: plainModel}, 2, &r.Plain, nil},
	}
}

// leastShare is given to a stage however late it starts.
const leastShare = 50 * time.Millisecond

// A stage measures one contender, in some shares of the time that is left.
type stage struct {
	name      string
	contender contender
	weight    int // shares for the top rate; latency has one more
	perSecond *float64
	latency   *LoadStep // nil if it is not wanted
}

func (s *stage) shares() int {
	if s.latency != nil {
		return s.weight + 1
	}
	return s.weight
}

func (s *stage) run(ctx context.Context, tracks int, share time.Duration, topRate *float64) (err error) {
	runtime.GC() // No contender inherits the garbage of the last.
	var under system
	defer under.close()
	if err := s.contender.start(ctx, &under, tracks); err != nil {
		return err
	}
	g := load.New(tracks, "", under.send, under.receive)
	if *s.perSecond, err = g.Saturate(ctx, under.window, time.Duration(s.weight)*share); err != nil || s.latency == nil {
		return err
	}
	if *s.latency, err = g.Offer(ctx, *topRate/10, share); err == nil && s.latency.Lost != 0 {
		return fmt.Errorf("%d of %d results were lost", s.latency.Lost, s.latency.Sent)
	}
	return err
}

// String returns the result as two tables.
func (r PipelineResult) String() string {
	var t report.Text
	t.Line("%s", r.heading())
	t.Line("From publish to result: %d tracks, with load, broker and workers on this machine.\n", r.Tracks)
	t.Line("\ta second\tof transport\ttimes plain")
	row := func(name string, rate float64) {
		t.Line("%s\t%.0f\t%.2f\t%.1f", name, rate, report.Ratio(rate, r.Transport), report.Ratio(rate, r.Plain))
	}
	row("cv, binary frames", r.PerSecond)
	row("auto, binary frames", r.Auto)
	row("cv, a JSON message each", r.Door)
	row("transport: no tracking", r.Transport)
	row("plain: JSON, not durable", r.Plain)
	t.Line("\nms at %.0f a second\tp50\tp99\tp99.9\tmax", r.Latency.Rate)
	for i, l := range []LoadStep{r.Latency, r.TransportLatency} {
		t.Line("%s\t%.2f\t%.2f\t%.2f\t%.2f", [...]string{"cv", "transport"}[i], l.P50, l.P99, l.P999, l.Max)
	}
	return t.String()
}
