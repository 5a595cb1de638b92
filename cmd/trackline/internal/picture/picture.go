// Package picture draws raw, rejected and filtered positions as PNG or SVG.
//
// It keeps a bounded, even sample of what it is shown, so any recording fits.
package picture

import (
	"cmp"
	"strings"

	"github.com/trackline/trackline/tracker"
	"github.com/trackline/trackline/tracker/geo"
)

// More than these would add to the file's size, and nothing to the picture.
const (
	maxDots     = 40_000
	maxVertices = 200_000
	maxLines    = 20_000
)

// A point is x and y in metres, or longitude and latitude in degrees.
type point struct{ x, y float64 }

func pointOf(frame tracker.Frame, p [3]float64) point {
	if frame == tracker.Geodetic {
		return point{p[1], p[0]}
	}
	return point{p[0], p[1]}
}

// A Picture gathers positions. AddMeasurements and AddUpdates may run at the
// same time as each other.
type Picture struct {
	cfg    tracker.Config
	scenes [tracker.Flat + 1]scene // by frame; the fuller one is drawn
}

// A scene is the positions of one frame.
type scene struct {
	raw, rejected sample
	tracks        lines
}

// New returns an empty picture. cfg says where the radars stand.
func New(cfg tracker.Config) *Picture { return &Picture{cfg: cfg} }

// AddMeasurements adds raw positions, and marks those that the gate rejected.
func (p *Picture) AddMeasurements(ms []tracker.Measurement, refused []tracker.Refusal) {
	for i := range ms {
		if frame, at := p.locate(&ms[i]); frame != 0 {
			p.scenes[frame].raw.add(at)
		}
	}
	for i := range refused {
		if r := &refused[i]; r.Outcome == tracker.Rejected {
			if frame, at := p.locate(&r.Measurement); frame != 0 {
				p.scenes[frame].rejected.add(at)
			}
		}
	}
}

// AddUpdates extends the tracks' lines.
func (p *Picture) AddUpdates(updates []tracker.Update) {
	for i := range updates {
		p.scenes[updates[i].Frame].tracks.add(&updates[i])
	}
}

// locate returns where m is, or the zero frame if its radar has no site.
func (p *Picture) locate(m *tracker.Measurement) (tracker.Frame, point) {
	if m.Frame != tracker.Polar {
		return m.Frame, pointOf(m.Frame, m.Position)
	}
	frame, site, err := p.cfg.Site(m)
	if err != nil {
		return 0, point{}
	}
	offset, _ := geo.Polar{Range: m.Position[0], Azimuth: m.Position[1], Elevation: m.Position[2]}.Offset(geo.Polar{})
	if frame == tracker.Geodetic {
		local := geo.NewLocal(site)
		return frame, pointOf(frame, local.ToGeodetic(offset))
	}
	return frame, point{site[0] + offset[0], site[1] + offset[1]}
}

// A sample keeps every point, then every second, every fourth and so on.
type sample struct {
	points []point
	seen   int
	thin   uint // one point in 1<<thin is kept
}

func (s *sample) add(p point) {
	if s.offer(p); len(s.points) > maxDots {
		s.halve()
	}
}

func (s *sample) offer(p point) {
	if s.seen%(1<<s.thin) == 0 {
		s.points = append(s.points, p)
	}
	s.seen++
}

func (s *sample) halve() {
	kept := make([]point, 0, (len(s.points)+1)/2)
	for i := 0; i < len(s.points); i += 2 {
		kept = append(kept, s.points[i])
	}
	s.points = kept
	s.thin++
}

// A line is one unbroken stretch of a track.
type line struct {
	sample
	track, label string
	end          point
	measured     int // updates that used a measurement
}

type lines struct {
	all      []*line
	open     map[string]*line
	vertices int
	thin     uint
	full     bool // some tracks were left out
}

func (ls *lines) add(u *tracker.Update) {
	if u.Status == tracker.Deleted || u.Gate == tracker.GateReset {
		delete(ls.open, u.Track) // a jump is not a path
	}
	if u.Status == tracker.Deleted || u.Status == tracker.Tentative {
		return
	}
	l := ls.open[u.Track]
	if l == nil {
		if l = ls.begin(u.Track); l == nil {
			return
		}
	}
	if u.Label != l.label && u.Label != "" {
		l.label = strings.Clone(u.Label)
	}
	if u.Gate == tracker.GateAccepted || u.Gate == tracker.GateReset {
		l.measured++
	}
	l.end = pointOf(u.Frame, u.Position)
	ls.vertices -= len(l.points)
	l.offer(l.end)
	if ls.vertices += len(l.points); ls.vertices > maxVertices {
		ls.vertices = 0
		ls.thin++
		for _, l := range ls.all {
			l.halve()
			ls.vertices += len(l.points)
		}
	}
}

func (ls *lines) begin(track string) *line {
	if len(ls.all) == maxLines {
		ls.full = true
		return nil
	}
	if ls.open == nil {
		ls.open = map[string]*line{}
	}
	l := &line{sample: sample{thin: ls.thin}, track: strings.Clone(track)}
	ls.all, ls.open[l.track] = append(ls.all, l), l
	return l
}

func (l *line) name() string { return cmp.Or(l.label, l.track) }
