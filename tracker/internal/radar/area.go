// Package radar tracks the targets of one area: unlabelled plots from any number
// of radars, fused with the identified reports that share the area.
//
// Plots are gathered into scans (schedule.go, period.go). When a scan closes
// (scan.go), every track is predicted to where the beam met it (look.go), paired
// with the plots near it (pair.go), given its share of each (share.go), updated
// (update.go), and judged by the probability that it is real (lifecycle.go).
// Identified reports need no association and act at once (identified.go).
//
// All tracks of an area live in one plane (plane.go), each as a mixture of motion
// modes (motion.go) in the tiles of package kernel. Heights are filtered apart.
package radar

import (
	"math"
	"strconv"
	"strings"

	"github.com/trackline/trackline/tracker/internal/radar/kernel"
)

// An Area holds the sensors and tracks of one area on one clock.
type Area struct {
	name string
	// live says that input comes on the wall's time, so that silence closes
	// scans. A recording's clock is the time of its reports.
	live     bool
	settings *Settings

	sensors []*sensor
	byName  map[string]*sensor
	active  []*sensor // those that are scanning
	plane   plane
	table

	// What it has learned of its traffic.
	mortality [ages]rate // of established tracks, each scan
	speeds    rate       // the logarithm of the squared speed, for each track established
	unrest    float64    // the factor on the steady mode's noise

	epoch   int64  // Unix seconds of the first report, which is part of each track's name
	serial  uint64 // of the last such name
	started uint64 // tracks ever reported
	sweepAt int64  // the arrival time at which identified tracks are next checked for their timeout
	dueAt   int64  // no deadline falls before this arrival time

	model kernel.Model
	gates [5]float64 // the greatest NIS that passes, by dimension
	work  *workspace
}

// never is a time after all others.
const never = math.MaxInt64

// New returns an area with no tracks. It keeps settings, which must not change.
func New(name string, live bool, settings *Settings) *Area {
	a := &Area{name: strings.Clone(name), live: live, byName: map[string]*sensor{}, sweepAt: never, unrest: 1}
	a.ids = map[string]int{}
	a.Configure(settings)
	return a
}

// Name returns the area's name.
func (a *Area) Name() string { return a.name }

// Configure changes the settings. Tracks and open scans survive.
func (a *Area) Configure(settings *Settings) {
	a.settings = settings
	a.gates = settings.gates()
	a.model = a.motionModel()
	for _, s := range a.sensors {
		s.configure(settings.Sensor(s.name))
	}
	a.dueAt = a.firstDeadline()
}

// Add takes one report of the named sensor, which arrived at this time on the
// area's clock. It keeps none of their memory.
func (a *Area) Add(sensorName string, arrival int64, r *Report, out Sink) {
	a.Advance(arrival, out)
	if len(a.sensors) == 0 {
		a.epoch = r.Time / 1e9
	}
	s := a.sensor(sensorName)
	if len(a.tracks) == 0 && len(a.active) == 0 {
		a.setPlane(newPlane(r))
	}
	switch {
	case r.Geodetic != a.plane.geodetic:
		out.Refuse(s.name, r, Malformed, "area "+strconv.Quote(a.name)+" mixes lat and lon with x and y: "+
			"give its sensors one frame, or set sensors."+s.name+".area to another name")
	case r.ID != "":
		a.addIdentified(s, arrival, r, out)
	default:
		a.addPlot(s, arrival, r, out)
	}
}

// setPlane moves an area that has nothing in it, as one that follows a ship must.
func (a *Area) setPlane(p plane) {
	if p.geodetic == a.plane.geodetic && p.origin.East == a.plane.origin.East && p.origin.Up == a.plane.origin.Up {
		return
	}
	a.plane = p
	a.model = a.motionModel()
	for _, s := range a.sensors {
		s.site, s.clutter = site{}, clutterMap{}
	}
}

func (a *Area) sensor(name string) *sensor {
	s := a.byName[name]
	if s == nil {
		s = &sensor{name: strings.Clone(name), index: len(a.sensors), bias: newBias()}
		s.configure(a.settings.Sensor(name))
		a.sensors, a.byName[s.name] = append(a.sensors, s), s
	}
	return s
}

// Census returns the plots that wait in open scans, the tracks that are
// reported now, and those that ever were.
func (a *Area) Census() (pending, tracks, started uint64) {
	for _, s := range a.active {
		pending += uint64(len(s.plots))
	}
	return pending, uint64(a.named), a.started
}

// newName returns a name that no other area, and no other run of this one, gives.
func (a *Area) newName() string {
	a.serial++
	return a.namePrefix() + strconv.FormatUint(a.serial, 10)
}

func (a *Area) namePrefix() string {
	return a.name + "-" + strconv.FormatUint(uint64(a.epoch), 36) + "-"
}

// elapsed returns to - from, held short of overflow.
func elapsed(from, to int64) int64 {
	const limit = math.MaxInt64 / 4
	if half := to/2 - from/2; half > limit/2 || half < -limit/2 {
		return max(-limit, min(half, limit))
	}
	return to - from
}

func seconds(from, to int64) float64 { return float64(elapsed(from, to)) / 1e9 }

func abs(n int64) int64 { return max(n, -n) }

func square(v float64) float64 { return v * v }

func clamp(v, lo, hi float64) float64 { return max(lo, min(v, hi)) }
