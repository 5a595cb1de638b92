package radar

import (
	"iter"
	"math"
	"strings"

	"github.com/trackline/trackline/tracker/geo"
	"github.com/trackline/trackline/tracker/internal/radar/kernel"
)

// Status is the stage of a track's life.
type Status uint8

// The stages, numbered as the tracker's are.
const (
	Tentative Status = iota + 1
	Confirmed
	Coasting
	Deleted
)

// A Verdict says what became of the measurement behind an estimate, if there was one.
type Verdict uint8

// The verdicts, numbered as the tracker's are.
const (
	Accepted Verdict = iota + 1
	Refused
	Reset
)

// An Estimate is the state of one track at one time, in the frame of its area's input.
type Estimate struct {
	Time                 int64
	Track, Label, Sensor string

	Status  Status
	Verdict Verdict
	Fit     Fit
	Mode    Mode // the likeliest; zero if only one is allowed

	Geodetic, HasVertical bool
	Position, Velocity    [3]float64
	// Covariance is the lower triangle, row by row, for east, north, up and their rates.
	Covariance [21]float64
}

// estimate describes t at a time near stateTime, at which it is this lane of m and sum.
func (a *Area) estimate(e *Estimate, t *track, time, stateTime int64, m *kernel.Mixture, sum *kernel.Summary, lane int) {
	*e = Estimate{Time: time, Track: t.name, Label: t.label, Sensor: a.sensors[t.sensor].name, Status: t.status,
		Geodetic: a.plane.geodetic, HasVertical: t.height.known}
	if a.settings.Only == 0 {
		if e.Mode = Steady; m.Weight[Steady-1][lane] < 0.5 {
			e.Mode = Turn
		}
	}
	var h height
	if t.height.known {
		h = t.height.at(time, a.settings.climbNoise())
	}
	s := stateOf(sum, lane).shifted(seconds(stateTime, time))
	e.Position = [3]float64{s.x, s.y, h.z}
	if a.plane.geodetic {
		e.Position = a.plane.unproject(s.x, s.y, h.z)
		at := geo.NewLocal(e.Position)
		_, _, steps := a.plane.project(&at)
		metres := steps.inverse()
		s.vx, s.vy = metres.apply(s.vx, s.vy)
		s.pp, s.vp, s.vv = metres.sandwich(s.pp), metres.sandwich(s.vp), metres.sandwich(s.vv)
	}
	s.pp[0], s.pp[3] = max(s.pp[0], 0), max(s.pp[3], 0) // against rounding
	if speed2 := s.vx*s.vx + s.vy*s.vy; speed2 > square(a.model.MaxSpeed) {
		k := a.model.MaxSpeed / math.Sqrt(speed2) * (1 - 1e-12)
		s.vx, s.vy = k*s.vx, k*s.vy
	}
	e.Velocity = [3]float64{s.vx, s.vy, h.v}
	e.Covariance = [...]float64{
		s.pp[0],
		s.pp[1], s.pp[3],
		0, 0, h.zz,
		s.vp[0], s.vp[1], 0, s.vv[0],
		s.vp[2], s.vp[3], 0, s.vv[1], s.vv[3],
		0, 0, h.zv, 0, 0, h.vv,
	}
}

// A forecast is one tile of tracks, predicted outside a scan.
type forecast struct {
	mixture [1]kernel.Mixture
	summary [1]kernel.Summary
	step    [1]kernel.Step
}

// longestStep bounds a prediction, in seconds, so that its powers stay finite.
const longestStep = 1e6

// predict fills f with the tile of track i, each track moved on to the time at.
func (a *Area) predict(f *forecast, i int, at int64) {
	first := i / lanes * lanes
	for lane := range min(lanes, len(a.tracks)-first) {
		f.step[0].Dt[lane] = clamp(seconds(a.tracks[first+lane].time, at), 0, longestStep)
	}
	kernel.Predict(f.mixture[:], a.mixtures[i/lanes:], f.step[:], &a.model)
	kernel.Summarise(f.summary[:], f.mixture[:])
}

// foretell describes track i, of the tile in f, at the time for which f was
// made or at its last update, whichever is later.
func (a *Area) foretell(e *Estimate, f *forecast, i int, at int64) {
	t := &a.tracks[i]
	a.estimate(e, t, max(at, t.reported), max(at, t.time), &f.mixture[0], &f.summary[0], i%lanes)
}

// Tracks yields each reported track, predicted to the time at where that is
// later than its last update. It changes nothing, and reuses the estimate.
func (a *Area) Tracks(at int64) iter.Seq[*Estimate] {
	return func(yield func(*Estimate) bool) {
		f, e, ready := new(forecast), new(Estimate), -1
		for i := range a.tracks {
			if a.tracks[i].name == "" {
				continue
			}
			if ready != i/lanes {
				ready = i / lanes
				a.predict(f, i, at)
			}
			if a.foretell(e, f, i, at); !yield(e) {
				return
			}
		}
	}
}

// Track returns one track as [Area.Tracks] would, or nil.
func (a *Area) Track(name string, at int64) *Estimate {
	i, found := a.ids[name]
	if !found && strings.HasPrefix(name, a.namePrefix()) {
		for i = 0; i < len(a.tracks) && a.tracks[i].name != name; {
			i++
		}
		found = i < len(a.tracks)
	}
	if !found {
		return nil
	}
	f, e := new(forecast), new(Estimate)
	a.predict(f, i, at)
	a.foretell(e, f, i, at)
	return e
}
