package speed

import (
	"context"
	"runtime"
	"time"

	"github.com/trackline/trackline/bench/internal/report"
	"github.com/trackline/trackline/tracker"
)

// TrackerOptions set up [Tracker].
type TrackerOptions struct {
	Tracks   int
	Altitude bool // fixes have one, so that a track has 6 states and not 4
}

// TrackerResult is the cost of a measurement, from id look-up to finished
// update, with the tracks hit in random order.
type TrackerResult struct {
	Machine
	Tracks   int  `json:"tracks"`
	Altitude bool `json:"altitude"`

	CV    TrackerCost `json:"cv"`
	Auto  TrackerCost `json:"auto"`
	Plain TrackerCost `json:"plain"`

	// TwoWorkers is how many times the work of one cv tracker two do on two
	// cores, each with half of the tracks. TwoKernels is the same for two bare
	// kernels in cache, which is all that the machine allows. Both are zero on one core.
	TwoWorkers float64 `json:"two_workers"`
	TwoKernels float64 `json:"two_kernels"`
}

// TrackerCost is what one contender costs.
type TrackerCost struct {
	Ns        float64 `json:"ns_per_measurement"`
	NsAtTenth float64 `json:"ns_at_a_tenth_of_the_tracks"`
	Growth    float64 `json:"growth"` // Ns over NsAtTenth
	Bytes     float64 `json:"bytes_per_track"`
	Speedup   float64 `json:"times_plain"`
}

// Tracker times the tracker on one core, under the models cv and auto, beside
// the plain one. It holds one contender in memory at a time.
func Tracker(ctx context.Context, o TrackerOptions) (TrackerResult, error) {
	if err := checkTracks(o.Tracks); err != nil {
		return TrackerResult{}, err
	}
	r := TrackerResult{Machine: thisMachine(), Tracks: o.Tracks, Altitude: o.Altitude}
	var err error
	if r.Plain, err = trackerCost(ctx, o, plainModel); err != nil {
		return TrackerResult{}, err
	}
	if r.CV, err = trackerCost(ctx, o, tracker.ModelCV); err != nil {
		return TrackerResult{}, err
	}
	if r.Auto, err = trackerCost(ctx, o, tracker.ModelAuto); err != nil {
		return TrackerResult{}, err
	}
	for _, c := range []*TrackerCost{&r.CV, &r.Auto, &r.Plain} {
		c.Speedup = report.Ratio(r.Plain.Ns, c.Ns)
	}
	if r.Cores > 1 {
		if r.TwoWorkers, r.TwoKernels, err = twoCores(ctx, o); err != nil {
			return TrackerResult{}, err
		}
	}
	return r, nil
}

// trackerRounds is how many timed rounds a figure is the best of.
const trackerRounds = 5

func trackerCost(ctx context.Context, o TrackerOptions, model tracker.Model) (c TrackerCost, err error) {
	tenth := o
	tenth.Tracks = max(1, o.Tracks/10)
	if c.NsAtTenth, _, err = timeAndWeigh(ctx, tenth, model); err != nil {
		return c, err
	}
	c.Ns, c.Bytes, err = timeAndWeigh(ctx, o, model)
	c.Growth = report.Ratio(c.Ns, c.NsAtTenth)
	return c, err
}

func timeAndWeigh(ctx context.Context, o TrackerOptions, model tracker.Model) (ns, bytes float64, err error) {
	before := liveHeap()
	w, err := newWorker(ctx, o, model)
	if err != nil {
		return 0, 0, err
	}
	fixes := roundLength(o.Tracks)
	if model == plainModel {
		fixes /= 10 // It is that much slower, and has no work that comes only now and then.
	}
	best := time.Duration(1 << 62)
	for range trackerRounds {
		spent, err := w.run(ctx, fixes)
		if err != nil {
			return 0, 0, err
		}
		best = min(best, spent)
	}
	bytes = (liveHeap() - before) / float64(o.Tracks)
	runtime.KeepAlive(w)
	return float64(best) / float64(fixes), bytes, nil
}

// roundLength is the fixes in a timed round: at least one for each track.
func roundLength(tracks int) int { return max(tracks, min(100*tracks, 1_000_000)) }

// liveHeap returns the bytes that the heap has in use, with the unused ends of
// its slices and spans. The tracker keeps nothing anywhere else.
func liveHeap() float64 {
	runtime.GC()
	runtime.GC() // The second empties the pools.
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapInuse)
}

// String returns the result as a table.
func (r TrackerResult) String() string {
	var t report.Text
	t.Line("%s", r.heading())
	fields := "lat/lon"
	if r.Altitude {
		fields += "/alt"
	}
	t.Line("From id look-up to finished update: %d %s tracks in random order, on one core.\n", r.Tracks, fields)
	t.Line("\tns a measurement\ttimes plain\tns at %d tracks\tgrowth\tbytes a track", max(1, r.Tracks/10))
	for i, c := range []TrackerCost{r.CV, r.Auto, r.Plain} {
		t.Line("%s\t%.1f\t%.1f\t%.1f\t%.2f\t%.0f", [...]string{"cv", "auto", "plain"}[i], c.Ns, c.Speedup, c.NsAtTenth, c.Growth, c.Bytes)
	}
	if r.Cores > 1 {
		t.Line("\nTwo workers on two cores do %.2f times the work of one; two bare kernels, %.2f.", r.TwoWorkers, r.TwoKernels)
	}
	return t.String()
}
