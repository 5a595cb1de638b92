// Package tuning fits sensor and process noise to a recording, with no truth.
//
// It maximises the likelihood of the tracker's own innovations. An update with
// innovation covariance S has the log-likelihood -(NIS + ln det S)/2, and the
// tracker reports the information ln(det S/det R)/2, where R is the sensor's
// noise. So no filter is written here, and what is fitted is what will run.
//
// Outliers would swamp a Gaussian likelihood. A first fit under a heavy-tailed
// one shows the spikes; the rest is fitted exactly; and cleaning and fitting
// take turns until nothing more is found.
package tuning

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/optimize"

	"github.com/trackline/trackline/cmd/trackline/internal/recording"
	"github.com/trackline/trackline/tracker"
)

const (
	minInnovations = 10 // with fewer, any figure would be a guess
	maxRounds      = 5
)

// Errors for a recording that cannot be fitted.
var (
	ErrOnlyPlots = errors.New("the recording has only unlabelled plots: tuning needs measurements with an id, or one target's log")
	ErrTooShort  = errors.New("too few measurements follow an earlier one of the same target to fit anything")
)

// A Result is a fitted configuration and what it rests on.
type Result struct {
	Config   tracker.Config // the one given, with the model and the fitted noise set
	Sampled  int            // measurements looked at
	Outliers int            // of those, left out
	MeanNIS  float64        // of the rest, over its expected value
	// Stated names the sensors whose fixes all state their own sigma, which wins
	// over any setting and so was not fitted.
	Stated []string
	// Vanishing names the keys that the fit took to their lower bound, as it does
	// with fixes that a receiver has already smoothed.
	Vanishing []string
}

// Fit fits the noise of the model cv, or of ca if cfg asks for that. The time
// that it takes is bounded: a long recording is sampled.
func Fit(ctx context.Context, cfg tracker.Config, rec *recording.Recording) (Result, error) {
	if cfg.Targets.Model != tracker.ModelCA {
		cfg.Targets.Model = tracker.ModelCV
	}
	all, err := sample(ctx, &cfg, rec)
	if err != nil {
		return Result{}, err
	}
	f := fitter{parameters: newParameters(cfg, all.ms)}
	if l := f.likelihood(f.start(), all); l.innovations < minInnovations {
		return Result{}, errors.Join(l.err, ErrTooShort)
	}

	x := f.minimise(ctx, f.scan(all), func(x []float64) float64 { return f.likelihood(x, all).heavyTailed })
	// That fit follows the calmest targets, so by its measure any turn is a jump.
	kept, _ := f.clean(x, all, math.Inf(1))
	for round, changed := 1, true; changed; round++ {
		x = f.minimise(ctx, x, func(x []float64) float64 { return f.likelihood(x, kept).gaussian })
		if round == maxRounds {
			break
		}
		kept, changed = f.clean(x, kept, jumpNIS)
	}
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	l := f.likelihood(x, kept)
	if l.innovations < minInnovations {
		return Result{}, ErrTooShort
	}
	return Result{
		Config: f.config(x, threeDigits), Sampled: len(all.ms), Outliers: len(all.ms) - len(kept.ms),
		MeanNIS: l.nis / l.dimensions, Stated: f.stated, Vanishing: f.vanishing(x),
	}, nil
}

// scan finds the best of a coarse grid. Far from the answer the likelihood is
// flat in one noise or another, and a descent would stall there.
func (f *fitter) scan(d data) []float64 {
	best, least := f.start(), math.Inf(1)
	for _, sensors := range []float64{0.01, 0.1, 1, 10, 100} {
		for _, process := range []float64{1e-4, 1e-2, 1, 1e2} {
			x := f.start()
			x[0] += math.Log(process)
			for i := range x[1:] {
				x[1+i] += math.Log(sensors)
			}
			if cost := f.likelihood(x, d).heavyTailed; cost < least {
				best, least = x, cost
			}
		}
	}
	return best
}

// minimise returns the best point that a bounded descent from start visits.
func (f *fitter) minimise(ctx context.Context, start []float64, cost func([]float64) float64) []float64 {
	best, least := start, math.Inf(1)
	value := func(x []float64) float64 {
		v := cost(x) + f.penalty(x)
		if v < least {
			best, least = slices.Clone(x), v
		}
		return v
	}
	problem := optimize.Problem{
		Func: value,
		Grad: func(grad, x []float64) {
			fd.Gradient(grad, value, x, &fd.Settings{Formula: fd.Forward, Step: 1e-4})
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	// A line search that fails in the rounding noise at the bottom is an error
	// to Minimize, and has found the answer all the same.
	_, _ = optimize.Minimize(problem, start, &optimize.Settings{
		GradientThreshold: 2e-4,
		FuncEvaluations:   30 + 5*len(start),
		Converger:         &optimize.FunctionConverge{Absolute: 1e-6, Iterations: 3},
	}, &optimize.BFGS{})
	return best
}

func threeDigits(v float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 2, 64), 64)
	return rounded
}
