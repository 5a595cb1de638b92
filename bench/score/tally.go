package score

import (
	"math"

	"github.com/trackline/trackline/tracker"
	"github.com/trackline/trackline/tracker/geo"
)

// ellipse95 is the 95% quantile of chi-square with two degrees of freedom: -2 ln 0.05.
const ellipse95 = 5.991464547107982

// A tally adds up scans.
type tally struct {
	Result
	cutoff float64
	frame  tracker.Frame

	squares     float64 // of the pairs' distances
	withEllipse int
	holder      []*history      // each target's track
	holders     map[[2]int]bool // each target and track that has held it
}

func newTally(cutoff float64, frame tracker.Frame, targets int) *tally {
	return &tally{cutoff: cutoff, frame: frame, holder: make([]*history, targets), holders: map[[2]int]bool{}}
}

func (t *tally) add(s *scan) {
	var squares float64
	for _, p := range s.pairs {
		squares += p.error.squared()
		t.addNEES(s.tracks[p.track].sample, p.error)
	}
	t.follow(s)
	pairs, c2 := len(s.pairs), t.cutoff*t.cutoff
	missed, spare := len(s.targets)-pairs, len(s.tracks)-pairs
	t.Scans++
	t.Pairs += pairs
	t.MissedTargets += missed
	t.FalseTracks += spare
	t.squares += squares
	t.GOSPA += math.Sqrt(squares + c2/2*float64(missed+spare))
	if n := pairs + max(missed, spare); n > 0 {
		// The pairing that is best for GOSPA with α = 2 is best for OSPA too.
		t.OSPA += math.Sqrt((squares + c2*float64(n-pairs)) / float64(n))
	}
}

func (t *tally) addNEES(track *sample, e point) {
	ee, en, nn := track.ellipse[0], track.ellipse[1], track.ellipse[2]
	det := ee*nn - en*en
	if !(det > 0) {
		return
	}
	if t.frame == tracker.Geodetic {
		here := geo.NewLocal(geo.FromECEF(track.at))
		e = here.VectorFromECEF(e)
	}
	nees := (nn*e[0]*e[0] - 2*en*e[0]*e[1] + ee*e[1]*e[1]) / det
	t.withEllipse++
	t.NEES += nees
	if nees <= ellipse95 {
		t.Within95++
	}
}

// follow counts identity switches. A target stays with its track while that is
// within the cut-off, so that noise between two close targets is no switch.
func (t *tally) follow(s *scan) {
	kept := make([]bool, len(s.targets))
	for _, p := range s.near {
		if t.holder[s.targets[p.target].index] == s.tracks[p.track].history {
			kept[p.target] = true
		}
	}
	for _, p := range s.pairs {
		if kept[p.target] {
			continue
		}
		target, track := s.targets[p.target].index, s.tracks[p.track].history
		if t.holder[target] != nil {
			t.Switches++
		}
		t.holder[target], t.holders[[2]int{target, track.index}] = track, true
	}
}

func (t *tally) result() Result {
	r, half := t.Result, t.cutoff*t.cutoff/2
	r.GOSPA, r.OSPA = mean(r.GOSPA, r.Scans), mean(r.OSPA, r.Scans)
	r.Localisation = math.Sqrt(mean(t.squares, r.Scans))
	r.Missed = math.Sqrt(mean(half*float64(r.MissedTargets), r.Scans))
	r.False = math.Sqrt(mean(half*float64(r.FalseTracks), r.Scans))
	r.Coverage = mean(float64(r.Pairs), r.Pairs+r.MissedTargets)
	r.RMSE = math.Sqrt(mean(t.squares, r.Pairs))
	r.NEES, r.Within95 = mean(r.NEES, t.withEllipse), mean(r.Within95, t.withEllipse)
	held := 0
	for _, h := range t.holder {
		if h != nil {
			held++
		}
	}
	r.TracksPerTarget = mean(float64(len(t.holders)), held)
	return r
}

func mean(sum float64, n int) float64 {
	if n == 0 {
		return 0
	}
	return sum / float64(n)
}
