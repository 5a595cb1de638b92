package radar

import (
	"errors"
	"fmt"

	"github.com/trackline/trackline/tracker/internal/codec"
)

// version is that of a saved area, whose fields are those of the code methods
// below. To change them, add a version and keep reading the old one.
const version = 1

var errDamaged = errors.New("a saved radar area does not hold together")

// Save writes the area's whole state, less its settings.
func (a *Area) Save(c *codec.Codec) {
	v := uint8(version)
	codec.Ints(c, &v)
	a.code(c)
}

// Restore reads what Save wrote. The area is of no use if c has an error.
func Restore(c *codec.Codec, settings *Settings) *Area {
	var v uint8
	if codec.Ints(c, &v); v != version {
		c.Fail(fmt.Errorf("a radar area was saved in version %d, and this release reads up to %d", v, version))
	}
	a := New("", false, settings)
	a.code(c)
	if check(c, c.Err() == nil && a.reindex()); c.Err() == nil {
		a.Configure(settings)
	}
	return a
}

// check fails a read whose values cannot have been saved.
func check(c *codec.Codec, ok bool) {
	if !ok && c.Reading() {
		c.Fail(errDamaged)
	}
}

// reindex rebuilds what is not saved, and reports whether the rest holds together.
func (a *Area) reindex() bool {
	for i, s := range a.sensors {
		s.index, a.byName[s.name] = i, s
	}
	for i := range a.tracks {
		t := &a.tracks[i]
		if t.sensor < 0 || int(t.sensor) >= len(a.sensors) {
			return false
		}
		if t.name != "" {
			a.named++
		}
		if t.identity != nil {
			a.ids[t.name] = i
		}
	}
	return len(a.byName) == len(a.sensors)
}

func (a *Area) code(c *codec.Codec) {
	c.Strings(&a.name)
	c.Bools(&a.live, &a.plane.geodetic)
	codec.Ints(c, &a.epoch, &a.sweepAt)
	codec.Ints(c, &a.serial, &a.started)
	c.Floats(&a.unrest)
	rates(c, &a.mortality[young], &a.mortality[mature], &a.speeds)
	for _, axis := range []*[3]float64{&a.plane.origin.East, &a.plane.origin.North, &a.plane.origin.Up} {
		c.Array(axis[:])
	}

	codec.List(c, &a.tracks, func(t *track) { t.code(c) })
	a.mixtures = withTiles(a.mixtures, tilesFor(len(a.tracks)))
	for i := range a.tracks {
		numbers := a.mixtures[i/lanes].Numbers()
		for k := range numbers {
			c.Floats(&numbers[k][i%lanes])
		}
	}

	scanning := 0
	codec.List(c, &a.sensors, func(s **sensor) {
		if c.Reading() {
			*s = new(sensor)
		}
		if (*s).code(c); (*s).scanning {
			scanning++
			check(c, len((*s).looks) == len(a.tracks))
		}
	})
	a.codeActive(c)
	check(c, len(a.active) == scanning)
}

// codeActive codes the order of the scanning sensors, which breaks ties between their deadlines.
func (a *Area) codeActive(c *codec.Codec) {
	seen := map[int32]bool{}
	codec.List(c, &a.active, func(s **sensor) {
		var i int32
		if !c.Reading() {
			i = int32((*s).index)
		}
		codec.Ints(c, &i)
		if check(c, i >= 0 && int(i) < len(a.sensors) && a.sensors[i].scanning && !seen[i]); c.Reading() && c.Err() == nil {
			*s, seen[i] = a.sensors[i], true
		}
	})
}

func rates(c *codec.Codec, all ...*rate) {
	for _, r := range all {
		c.Floats(&r.events, &r.exposure)
	}
}

func (t *track) code(c *codec.Codec) {
	isIdentified, h := t.identity != nil, &t.height
	c.Strings(&t.name, &t.label)
	c.Bools(&isIdentified, &t.founder, &t.established, &t.claimed, &h.known)
	codec.Ints(c, &t.time, &t.reported, &t.measured, &t.lastPlot.time)
	codec.Ints(c, &t.sensor, &t.hits, &t.lastPlot.sensor, &t.lastPlot.index)
	codec.Ints(c, &t.status)
	c.Floats(&t.existence, &t.drift[0], &t.drift[1])
	if h.known {
		codec.Ints(c, &h.time)
		c.Floats(&h.z, &h.v, &h.zz, &h.zv, &h.vv)
	}
	if !isIdentified {
		return
	}
	if c.Reading() {
		t.identity = new(identified)
	}
	id := t.identity
	c.Bools(&id.surveyed)
	codec.Ints(c, &id.heard, &id.last, &id.fix.time)
	codec.Ints(c, &id.lastSensor, &id.reports, &id.rejections, &id.plots)
	c.Floats(&id.fix.x, &id.fix.y, &id.fix.variance)
}

func (s *sensor) code(c *codec.Codec) {
	c.Strings(&s.name)
	s.schedule.code(c)
	codec.List(c, &s.looks, func(l *look) {
		c.Bools(&l.made, &l.hit, &l.everHit)
		codec.Ints(c, &l.time)
		c.Floats(&l.visible)
	})

	c.Bools(&s.site.known, &s.site.hasVelocity)
	codec.Ints(c, &s.site.time)
	c.Floats(&s.site.x, &s.site.y, &s.site.z, &s.site.scale, &s.site.vx, &s.site.vy)

	t := &s.tally
	c.Floats(&t.age, &t.backlog, &t.chance)
	rates(c, &t.births, &t.unexplained, &t.fades[young], &t.fades[mature], &t.doppler, &t.revisits)

	codec.Ints(c, &s.clutter.last)
	c.Floats(&s.clutter.scans, &s.clutter.scansAtCut)
	codec.List(c, &s.clutter.samples, func(p *sample) { c.Floats(&p.at[0], &p.at[1], &p.weight, &p.scans) })
	check(c, len(s.clutter.samples) <= maxSamples)

	c.Array(s.bias.mean[:])
	c.Array(s.bias.variance[:])
	codec.Ints(c, &s.bias.samples)
}

func (s *schedule) code(c *codec.Codec) {
	c.Bools(&s.scanning, &s.staring, &s.open, &s.refused, &s.straying)
	codec.Ints(c, &s.period, &s.start, &s.newest, &s.heard, &s.strayed)
	codec.Ints(c, &s.times, &s.empties)
	for i := range s.gaps {
		codec.Ints(c, &s.gaps[i])
	}
	codec.List(c, &s.plots, func(r *Report) {
		c.Bools(&r.Geodetic, &r.Polar, &r.HasSite, &r.Moving, &r.HasVertical, &r.HasRate, &r.HasSpeed, &r.HasCourse)
		codec.Ints(c, &r.Time)
		c.Strings(&r.Label)
		c.Array(r.Position[:])
		c.Array(r.Site[:])
		c.Floats(&r.Rate, &r.Speed, &r.Course, &r.Sigma)
	})
	check(c, s.period == boundPeriod(s.period) || s.period == 0 && s.scanning == (len(s.plots) > 0))
	check(c, s.empties >= 0)
}
