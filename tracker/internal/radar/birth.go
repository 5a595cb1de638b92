package radar

import (
	"fmt"

	"github.com/trackline/trackline/tracker/internal/radar/kernel"
)

// startTracks begins a track at each plot that could be a new target, and counts
// the plots that no reported track has used.
func (a *Area) startTracks(w *workspace, out Sink) {
	s := w.sensor
	chance, fresh := a.learn(w), 0
	for j := range w.fates {
		if w.fates[j].taken < 0.5 {
			fresh++
		}
	}
	a.reserve(fresh)
	for j := range w.fates {
		f := &w.fates[j]
		existence := min(chance/f.crowding, mostChance) * (1 - f.taken)
		named := existence >= namedAbove && !f.used
		full := len(a.tracks) >= a.settings.MaxTracks
		if existence >= s.tally.floor() && !full {
			a.startRadarTrack(w, j, existence, named, out)
		}
		switch {
		case f.used:
		case named && full:
			out.Refuse(s.name, f.report, Rejected, a.tooManyTracks())
		case named:
			out.Use(s.name, Fit{})
		default:
			out.Refuse(s.name, f.report, Clutter, "no track took it")
		}
	}
}

func (a *Area) tooManyTracks() string {
	return fmt.Sprintf("its area already has %d tracks (limits.tracks)", a.settings.MaxTracks)
}

func (a *Area) startRadarTrack(w *workspace, j int, existence float64, named bool, out Sink) {
	s, p := w.sensor, &w.plots[j]
	t := track{label: w.fates[j].report.Label, existence: existence, lastPlot: w.keyOf(int32(j)), claimed: named, founder: s.tally.age <= foundingScans}
	if named {
		a.christen(&t, a.newName())
		t.status = Tentative
	}
	i := a.addTrack(&t)
	usual, unusual := a.firstStates(p)
	a.begin(i, s, p, &usual, &unusual)
	s.looks[i] = look{time: p.time, visible: 1, made: true, hit: true, everHit: true}
	if named {
		a.report(i, p.time, Accepted, Fit{}, out)
	}
}

// begin starts track i afresh at a plot.
func (a *Area) begin(i int, s *sensor, p *plot, usual, unusual *state) {
	t := &a.tracks[i]
	t.time, t.reported, t.measured, t.sensor, t.hits, t.height = p.time, p.time, p.time, int32(s.index), 1, height{}
	t.height.update(p, a.settings)
	a.setMixture(&a.mixtures[i/lanes], i%lanes, usual, unusual)
}

// report gives an update of track i as it stands, at a time near that of its state.
func (a *Area) report(i int, time int64, verdict Verdict, fit Fit, out Sink) {
	w, t := a.workspace(), &a.tracks[i]
	t.reported = max(t.reported, time)
	kernel.Summarise(w.summary[:], a.mixtures[i/lanes:])
	a.estimate(&w.estimate, t, t.reported, t.time, &a.mixtures[i/lanes], &w.summary[0], i%lanes)
	w.estimate.Verdict, w.estimate.Fit = verdict, fit
	out.Update(&w.estimate)
}
