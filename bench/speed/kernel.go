package speed

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/trackline/trackline/bench/internal/plain"
	"github.com/trackline/trackline/bench/internal/report"
	"github.com/trackline/trackline/kfcore/tile"
)

// MaxTracks bounds the tracks of every benchmark here.
const MaxTracks = 10_000_000

// KernelOptions set up [Kernel].
type KernelOptions struct {
	// Tracks is rounded down to a whole number of tiles.
	Tracks int
	// Yardstick is the C++ program of bench/yardstick. Empty leaves it out.
	Yardstick string
}

// KernelResult is the time of one gated step of a 3-D constant-velocity track.
type KernelResult struct {
	Machine
	Tracks    int        `json:"tracks"`
	NsPerStep float64    `json:"ns_per_step"`
	Checksum  float64    `json:"checksum"` // the sum of the tracks' final x
	Baselines []Baseline `json:"baselines"`
}

// Baseline is another way to take the same step.
type Baseline struct {
	Name      string  `json:"name"`
	NsPerStep float64 `json:"ns_per_step"`
	Checksum  float64 `json:"checksum"`
	Speedup   float64 `json:"speedup"` // how many times as fast trackline is
}

// Kernel times the vector kernel on one core, beside gonum and the C++
// yardstick. It fails if their checksums differ.
func Kernel(ctx context.Context, o KernelOptions) (KernelResult, error) {
	if err := checkTracks(o.Tracks); err != nil {
		return KernelResult{}, err
	}
	reports := yardstickReports(o.Tracks / tile.Lanes)
	r := KernelResult{Machine: thisMachine(), Tracks: len(reports) * tile.Lanes}
	ours := newKernelRace(reports)
	r.NsPerStep = bestRound(ctx, max(3, 2_000_000/r.Tracks), r.Tracks, ours.reset, ours.step)
	r.Checksum = ours.checksum()

	if o.Yardstick != "" {
		var err error
		if r.Baselines, err = runYardstick(ctx, o.Yardstick, r.Tracks); err != nil {
			return KernelResult{}, err
		}
	}
	if r.Tracks <= slowTracks {
		r.Baselines = append(r.Baselines, raceGonum(ctx, reports))
	}
	if err := ctx.Err(); err != nil {
		return KernelResult{}, err
	}
	for i := range r.Baselines {
		b := &r.Baselines[i]
		b.Speedup = report.Ratio(b.NsPerStep, r.NsPerStep)
		if !(math.Abs(b.Checksum-r.Checksum) <= 1e-5) { // The yardstick prints six decimals.
			return KernelResult{}, fmt.Errorf("%s did other work: its checksum is %.6f and the kernel's %.6f", b.Name, b.Checksum, r.Checksum)
		}
	}
	return r, nil
}

func checkTracks(n int) error {
	if n < tile.Lanes || n > MaxTracks {
		return fmt.Errorf("%d tracks: there must be from %d to %d", n, tile.Lanes, MaxTracks)
	}
	return nil
}

// String returns the result as a table.
func (r KernelResult) String() string {
	var t report.Text
	t.Line("%s", r.heading())
	t.Line("Predict, gate and update of %d tracks of 6 states, on one core.\n", r.Tracks)
	t.Line("\tns a step\tchecksum\ttrackline is")
	t.Line("trackline\t%.2f\t%.6f\t", r.NsPerStep, r.Checksum)
	for _, b := range r.Baselines {
		t.Line("%s\t%.2f\t%.6f\t%.2f times as fast", b.Name, b.NsPerStep, b.Checksum, b.Speedup)
	}
	return t.String()
}

// bestRound times as the yardstick does. Each round resets, then steps every
// track several times; the quickest gives the nanoseconds for one step.
func bestRound(ctx context.Context, rounds, tracks int, reset, step func()) float64 {
	best := time.Duration(math.MaxInt64)
	for i := 0; i < rounds && ctx.Err() == nil; i++ {
		reset()
		start := time.Now()
		for range yardstickSteps {
			step()
		}
		best = min(best, time.Since(start))
	}
	return float64(best) / float64(tracks*yardstickSteps)
}

// kernelRace steps tiles as the tracker does: a few at a time, with the
// verdicts of each lot written to the same place.
type kernelRace struct {
	tracks   []tile.CV3
	reports  []tile.Report3
	verdicts []tile.Verdict
}

func newKernelRace(reports []tile.Report3) *kernelRace {
	return &kernelRace{tile.Make[tile.CV3](len(reports)), reports, tile.Make[tile.Verdict](16)}
}

func (k *kernelRace) reset() {
	var start tile.CV3
	for i := range start.X {
		for lane := range tile.Lanes {
			start.P[triangle(i, i)][lane] = yardstickVariance
		}
	}
	for i := range k.tracks {
		k.tracks[i] = start
	}
}

func (k *kernelRace) step() {
	params := tile.Params{Q: yardstickNoise, Gate: yardstickGate}
	for from := 0; from < len(k.tracks); from += len(k.verdicts) {
		to := min(from+len(k.verdicts), len(k.tracks))
		tile.StepCV3(k.tracks[from:to], k.reports[from:to], k.verdicts, &params)
	}
}

func (k *kernelRace) checksum() (sum float64) {
	for i := range k.tracks {
		for _, x := range k.tracks[i].X[0] {
			sum += x
		}
	}
	return sum
}

// triangle is the place of an element in a lower triangle, stored row by row.
func triangle(i, j int) int { return max(i, j)*(max(i, j)+1)/2 + min(i, j) }

func raceGonum(ctx context.Context, reports []tile.Report3) Baseline {
	filter, states := plain.NewKalman(3, yardstickNoise, yardstickGate), make([]plain.State, len(reports)*tile.Lanes)
	reset := func() {
		for i := range states {
			states[i] = plain.NewState(3)
			for k := range 6 {
				states[i].P.Set(k, k, yardstickVariance)
			}
		}
	}
	step := func() {
		for n, s := range states {
			r, lane := &reports[n/tile.Lanes], n%tile.Lanes
			for i := range 3 {
				filter.Z.SetVec(i, r.Z[i][lane])
				for j := range 3 {
					filter.R.Set(i, j, r.R[triangle(i, j)][lane])
				}
			}
			filter.Step(s, r.Dt[lane])
		}
	}
	reset() // so that there are states to sum, should ctx have ended
	b := Baseline{Name: "Go, gonum", NsPerStep: bestRound(ctx, max(3, 10_000/len(states)), len(states), reset, step)}
	for _, s := range states {
		b.Checksum += s.X.AtVec(0)
	}
	return b
}
