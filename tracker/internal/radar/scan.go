package radar

import (
	"github.com/trackline/trackline/gating"
	"github.com/trackline/trackline/tracker/internal/radar/kernel"
)

// workspace is memory that is reused from one scan or report to the next. Nothing in it is state.
type workspace struct {
	scan
	order    order
	plots    []plot
	fates    []fate           // of the plots
	places   []gating.Ellipse // of the plots
	views    []view           // of the tracks
	outlines []gating.Ellipse // of the tracks

	predicted []kernel.Mixture
	summaries []kernel.Summary

	claimants  map[plotKey]int
	gate       gating.Gate
	solver     gating.Solver
	pairs      []gating.Pair
	neighbours []gating.Pair // of mature tracks, with plots that could hide their own
	fits       []Fit         // of the pairs
	shares     []float64     // of the pairs: the probability of each
	chosen     []bool        // of the pairs: whether each is in the best assignment

	// One tile of everything that a kernel takes.
	forecast
	plotTile [1]kernel.Plot
	fitTile  [1]kernel.Fit
	sumTile  [1]kernel.Mixture
	estimate Estimate
}

// scan describes the scan in hand.
type scan struct {
	sensor      *sensor
	first, last int64 // the times of its plots
	// whole says that it is known to have looked everywhere at the one time first.
	whole bool
	// slowest is the longest period of the area's sensors: the unit of a track's life.
	slowest   int64
	anonymous float64 // as from anonymousShare
}

// fate is what becomes of a plot.
type fate struct {
	report   *Report
	clutter  float64 // the density of false plots and new targets there
	crowding float64 // the factor in that for its range rate
	taken    float64 // the probability that it is some track's
	pair     int32   // with the track that has the best claim to it, or none
	used     bool
}

const none = -1

func (a *Area) workspace() *workspace {
	if a.work == nil {
		a.work = &workspace{claimants: map[plotKey]int{}}
	}
	return a.work
}

// closeScan tracks the plots that s holds, which may be none.
func (a *Area) closeScan(s *sensor, out Sink) {
	w := a.workspace()
	a.readPlots(w, s, out)
	a.lookAtTracks(w)
	a.pairUp(w)
	a.mergeTwins(w)
	a.share(w)
	a.estimateBias(w, out)
	a.branch(w)
	a.passNames(w)
	a.update(w, out)
	a.startTracks(w, out)
	a.removeEnded()
}

// readPlots places each plot that is not a repeat in the plane.
func (a *Area) readPlots(w *workspace, s *sensor, out Sink) {
	w.scan = scan{sensor: s, first: s.start, last: s.start, anonymous: a.anonymousShare()}
	for _, o := range a.active {
		w.slowest = max(w.slowest, o.period)
	}
	for i := range s.plots {
		w.first, w.last = min(w.first, s.plots[i].Time), max(w.last, s.plots[i].Time)
	}
	w.whole = s.staring || w.first == w.last && len(s.plots) > 2
	if len(s.plots) > 0 {
		a.moveSite(s, &s.plots[len(s.plots)-1])
	}
	reports := w.order.arrange(s.plots)
	w.plots, w.fates, w.places = sized(w.plots, len(reports))[:0], sized(w.fates, len(reports))[:0], sized(w.places, len(reports))[:0]
	for i := range reports {
		r := &reports[i]
		if i > 0 && comparePlots(r, &reports[i-1]) == 0 {
			out.Refuse(s.name, r, Duplicate, "its scan already has this plot")
		} else if p, ok := a.locate(s, r, viewpoint{}); !ok {
			out.Refuse(s.name, r, Rejected, untrackable)
		} else {
			w.plots, w.places, w.fates = append(w.plots, p), append(w.places, p.Ellipse), append(w.fates, fate{report: r, pair: none})
		}
	}
	a.setClutter(w)
}

const untrackable = "it is too far from the rest of its area, or too vague, to track"
