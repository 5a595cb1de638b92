package filter

import (
	"math"

	"github.com/trackline/trackline/kfcore/tile"
	"github.com/trackline/trackline/tracker/internal/kernel"
)

// A Wave steps many tracks at once, each at most once. A track's result does
// not depend on what else is in the wave.
type Wave struct {
	m      *Model
	tiles  int
	groups [3]*group // by their Lane.group; made when first needed
	shaped []Lane    // whose R must be turned to their plane's axes
}

// A Lane is a track's place in a [Wave].
type Lane struct{ group, at int16 }

// The groups of a wave.
const (
	levelTrack = iota
	tallTrack
	tallTrackLevelFix
)

// NewWave returns an empty wave with room for this many tracks.
func (m *Model) NewWave(tracks int) *Wave {
	return &Wave{m: m, tiles: (tracks + tile.Lanes - 1) / tile.Lanes}
}

// Ready reports whether a wave can step t with f. [Model.Step] takes any fix.
func (t Track) Ready(f *Fix) bool { return t.Moving && (t.Vertical || !f.Vertical) }

// Add puts a track into the wave with a fix in its own frame, for which it is [Track.Ready].
func (w *Wave) Add(t Track, f *Fix) Lane {
	kind, dimension := int16(levelTrack), 2
	switch {
	case t.Vertical && f.Vertical:
		kind, dimension = tallTrack, 3
	case t.Vertical:
		kind = tallTrackLevelFix
	}
	g := w.groups[kind]
	if g == nil {
		g = new(w.m.newGroup(*w.m.layout(t), dimension, w.tiles))
		w.groups[kind] = g
	}
	l := Lane{kind, int16(g.add(t, f, w.m.noiseScale(t, f)))}
	if t.Geodetic && (f.R[0] != f.R[2] || f.R[1] != 0 || f.R[3] != 0 || f.R[4] != 0) {
		w.shaped = append(w.shaped, l)
	}
	return l
}

// Reset empties the wave.
func (w *Wave) Reset() {
	w.shaped = w.shaped[:0]
	w.each((*group).reset)
}

func (w *Wave) each(do func(g *group)) {
	for _, g := range w.groups {
		if g != nil && g.n > 0 {
			do(g)
		}
	}
}

func (w *Wave) project() {
	w.each((*group).project)
	for _, l := range w.shaped {
		w.groups[l.group].turnNoise(int(l.at))
	}
}

// Run steps every track of the wave. Call [Wave.Finish] for each after it.
func (w *Wave) Run() {
	w.project()
	w.each(func(g *group) {
		if g.m.Robust {
			g.stepRobustly()
		} else {
			g.gather()
			g.step(g.gate())
		}
		g.fuseVelocity()
		g.scatter()
		g.show()
		for k := range g.layout {
			kernel.Information(g.gains[k][:g.tiles()], g.verdicts[k])
		}
	})
}

// Finish completes the step of one track, and sets r.
func (w *Wave) Finish(l Lane, t Track, f *Fix, r *Result) {
	g, m := w.groups[l.group], w.m
	i, lane := int(l.at)/tile.Lanes, int(l.at)%tile.Lanes
	g.read(int(l.at), r)
	r.NIS, r.Dimension = g.verdicts[0][i].NIS[lane], min(g.dimension, g.axes)
	r.Outlier = !(r.NIS <= g.gate())
	r.Used = !r.Outlier || m.Robust
	if r.Information = 0; r.Used {
		r.Information = g.gains[0][i].Nats[lane]
	}
	if m.Kind == Auto {
		if f.Guessed {
			t.learnNoise(r.NIS)
		}
		if f.Vertical && r.Used {
			m.judgeHeight(t, f, g.verdicts[1][i].NIS[lane], g.gains[1][i].Nats[lane], r)
		}
	}
	if f.HasRate && r.Used {
		x, _ := g.gaussian(int(l.at))
		in := &g.in[i]
		m.useRate(t, f, &x, [2]float64{in.Point[0][lane], in.Point[1][lane]}, axes{in.East[0][lane], in.East[1][lane]}, r)
		m.View(t, r)
	}
	x := g.estimate(0, i)
	m.settle(t, r, math.Abs(x[0][lane])+math.Abs(x[1][lane]))
}

// Predict shows each track of the wave as it would be at its fix's time, and
// changes none. Call [Wave.Read] for each after it.
func (w *Wave) Predict() {
	w.each(func(g *group) {
		g.gather()
		g.step(predictOnly)
		g.show()
	})
}

// Read sets the estimate in r from a lane of a wave that was predicted.
func (w *Wave) Read(l Lane, r *Result) { w.groups[l.group].read(int(l.at), r) }

// Gaussian returns the whole estimate in a lane of a wave that was predicted, on
// true axes whose horizontal origin is its own position.
func (w *Wave) Gaussian(l Lane) Gaussian {
	x, east := w.groups[l.group].gaussian(int(l.at))
	x.Recentre([2]float64(x.X[:]), east)
	return x
}

// Pause returns the fix with which to predict t by dt seconds. A track with no
// velocity yet stays as it is.
func (t Track) Pause(dt float64) Fix {
	return Fix{Dt: dt * flag(t.Moving), R: [6]float64{1, 0, 1}, Geodetic: t.Geodetic}
}
