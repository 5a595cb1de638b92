package speed

import (
	"context"
	"runtime"
	"slices"
	"time"

	"github.com/trackline/trackline/bench/internal/report"
	"github.com/trackline/trackline/bench/sim"
	"github.com/trackline/trackline/tracker"
)

// RadarResult is the cost of a radar's scan on one core, from plots to finished updates.
type RadarResult struct {
	Machine
	RadarCost
	// Tenth is the same for a tenth of the targets, as far apart, and Growth
	// how many times its scan the full one takes.
	Tenth  RadarCost `json:"tenth"`
	Growth float64   `json:"growth"`
}

// RadarCost describes the timed scans of one scene.
type RadarCost struct {
	Targets        int     `json:"targets"`
	PlotsPerScan   int     `json:"plots_per_scan"`
	SecondsPerScan float64 `json:"seconds_per_scan"` // of the fastest
	SlowestScan    float64 `json:"slowest_scan_seconds"`
	ScansPerSecond float64 `json:"scans_per_second"`
	// Tracks is how many are confirmed or coasting after the last scan. It is
	// close to Targets, or the time is not that of tracking them.
	Tracks int     `json:"tracks"`
	Bytes  float64 `json:"bytes_per_target"`
}

// The first scans start the tracks. The rest are timed.
const radarWarmScans, radarTimedScans = 6, 10

// Radar times the scene "spread" of package sim, which has 20% clutter and one
// scan a second, with this many targets and with a tenth of them.
func Radar(ctx context.Context, targets int) (RadarResult, error) {
	if err := checkTracks(targets); err != nil {
		return RadarResult{}, err
	}
	r := RadarResult{Machine: thisMachine()}
	var err error
	if r.Tenth, err = radarCost(ctx, max(1, targets/10)); err != nil {
		return RadarResult{}, err
	}
	if r.RadarCost, err = radarCost(ctx, targets); err != nil {
		return RadarResult{}, err
	}
	r.Growth = report.Ratio(r.SecondsPerScan, r.Tenth.SecondsPerScan)
	return r, nil
}

func radarCost(ctx context.Context, targets int) (RadarCost, error) {
	scene, err := sim.Preset("spread", targets, 1)
	if err != nil {
		return RadarCost{}, err
	}
	period := scene.Radars[0].Period
	scene.Duration = (radarWarmScans + radarTimedScans) * period
	batches, err := scene.Batches()
	if err != nil {
		return RadarCost{}, err
	}
	before := liveHeap()
	run := radarRun{start: scene.Start.UnixNano(), period: int64(period)}
	if run.tracker, err = tracker.New(scene.Config()); err != nil {
		return RadarCost{}, err
	}
	for b := range batches {
		if ctx.Err() != nil {
			return RadarCost{}, ctx.Err()
		}
		run.add(b.Measurements)
	}
	run.closeScan()
	cost := run.cost(targets)
	run.out = tracker.Output{}
	cost.Bytes = (liveHeap() - before) / float64(targets)
	runtime.KeepAlive(run.tracker)
	return cost, nil
}

// radarRun times a tracker scan by scan, leaving out the simulator.
type radarRun struct {
	tracker       *tracker.Tracker
	out           tracker.Output
	start, period int64
	scan          int64 // the one in hand
	spent         [radarWarmScans + radarTimedScans]time.Duration
	plots, tracks int
}

// add takes plots of one scan.
func (r *radarRun) add(plots []tracker.Measurement) {
	if len(plots) == 0 {
		return
	}
	for r.scan < (plots[0].Time-r.start)/r.period {
		r.closeScan()
	}
	began := time.Now()
	r.tracker.Process(tracker.Arrival{Recording: 1}, plots, &r.out)
	r.spent[r.scan] += time.Since(began)
	r.plots += len(plots)
}

func (r *radarRun) closeScan() {
	began := time.Now()
	r.tracker.Tick(tracker.Arrival{Recording: 1, Time: r.start + (r.scan+1)*r.period - 1}, &r.out)
	r.spent[r.scan] += time.Since(began)
	r.scan, r.tracks = r.scan+1, 0
	for i := range r.out.Updates {
		if s := r.out.Updates[i].Status; s == tracker.Confirmed || s == tracker.Coasting {
			r.tracks++
		}
	}
	r.out.Reset()
}

func (r *radarRun) cost(targets int) RadarCost {
	timed := r.spent[min(radarWarmScans, r.scan-1):r.scan]
	best := slices.Min(timed).Seconds()
	return RadarCost{Targets: targets, PlotsPerScan: r.plots / int(r.scan), Tracks: r.tracks,
		SecondsPerScan: best, SlowestScan: slices.Max(r.spent[:]).Seconds(), ScansPerSecond: report.Ratio(1, best)}
}

// String returns the result as a table.
func (r RadarResult) String() string {
	var t report.Text
	t.Line("%s", r.heading())
	t.Line("From plots to finished updates: one radar with 20%% clutter, on one core.\n")
	t.Line("targets\tplots a scan\ttracks\tms a scan\tslowest scan, ms\tscans a second\tbytes a target")
	for _, c := range []RadarCost{r.Tenth, r.RadarCost} {
		t.Line("%d\t%d\t%d\t%.1f\t%.1f\t%.1f\t%.0f", c.Targets, c.PlotsPerScan, c.Tracks, 1e3*c.SecondsPerScan, 1e3*c.SlowestScan, c.ScansPerSecond, c.Bytes)
	}
	t.Line("\nTen times the targets cost %.1f times as much.", r.Growth)
	return t.String()
}
