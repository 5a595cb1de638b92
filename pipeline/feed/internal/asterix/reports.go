package asterix

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/tracker"
)

const (
	tick = int64(time.Second) / 128
	// A radar states its site once a turn. The reports of a recording wait for
	// that for two north markers, this much of its time, or this many reports.
	maxWaitTicks = 30 * 128
	maxHeld      = 20_000

	earthRadius = 6_371_000 // metres
)

// A sensor is what is known of one SAC and SIC.
type sensor struct {
	name    string
	clock   calendar.Clock
	has     has   // hasTime and hasSite, from service messages; or they are no longer awaited
	ticks   int64 // the last whole time of day, or -1
	sited   bool  // by the stream
	site    [3]float64
	markers int // north markers seen
}

type report struct {
	record
	category *category
	sensor   *sensor
	offset   int64
	captured int64
}

// reports turns records into measurements, in their order.
type reports struct {
	sensors map[uint16]*sensor
	queue   []report
	head    int
	last    int64 // the offset of the last measurement
	latest  int64 // its time, or format.NoTime
	noHour  bool  // the user has been warned
}

func (d *decoder) push(c *category, r *record, offset int64) {
	s := d.sensors[r.source]
	if s == nil {
		s = &sensor{name: fmt.Sprintf("%d-%d", r.source>>8, r.source&0xFF), ticks: -1}
		if d.o.Sensors != nil { // until the stream gives the site, its height serves for elevations
			_, s.site = d.o.Sensors.Sensor(s.name).Position.Point()
		}
		d.sensors[r.source] = s
	}
	if r.has&isService != 0 {
		s.hear(r)
		d.o.Skip(SkipService)
		return
	}
	if r.geodetic == [2]float64{} {
		r.has &^= hasGeodetic
	}
	if c.radar && r.has&(hasPolar|hasCartesian|isUndetected) == hasCartesian {
		r.polar, r.has = [2]float64{math.Hypot(r.cartesian[0], r.cartesian[1]), bearing(r.cartesian)}, r.has|hasPolar
	}
	if r.has&(hasGeodetic|hasPolar) == 0 && (c.radar || r.has&hasCartesian == 0) {
		d.o.Skip(SkipNoPosition)
		return
	}
	d.queue = append(d.queue, report{*r, c, s, offset, d.captured})
}

// hear takes a service message.
func (s *sensor) hear(r *record) {
	s.has |= r.has & (hasTime | hasSite)
	if r.has&hasTime != 0 {
		s.ticks = r.ticks
	}
	if r.has&hasSite != 0 {
		s.site, s.sited = r.site, true
	}
	if r.has&isNorthMarker != 0 {
		if s.markers++; s.markers >= 2 {
			s.has |= hasSite
		}
	}
}

// pop makes m of the oldest report, unless there is none or it must wait.
func (d *decoder) pop(m *tracker.Measurement) bool {
	if d.head > 0 && 2*d.head >= len(d.queue) {
		d.queue, d.head = d.queue[:copy(d.queue, d.queue[d.head:])], 0
	}
	if len(d.queue) == 0 {
		return false
	}
	r, newest := &d.queue[d.head], &d.queue[len(d.queue)-1]
	if awaited := r.category.awaits &^ r.sensor.has; awaited != 0 && d.o.Now == nil {
		waited := newest.source == r.source && newest.ticks-r.ticks > maxWaitTicks
		if d.end == nil && len(d.queue)-d.head < maxHeld && !waited {
			return false
		}
		r.sensor.has |= awaited
	}
	d.head++
	d.last = r.offset
	*m = tracker.Measurement{Time: d.time(r), ID: r.id(), Sensor: r.sensor.name}
	m.Label = string(bytes.TrimRight(r.callSign[:], "\x00"))
	r.locate(m)
	return true
}

func (r *report) id() string {
	naming := r.category.naming
	addressed := r.has&hasAddress != 0 && r.address != 0
	switch {
	case r.has&hasTrack != 0 && (naming == byTrackNumber || naming == byAddressOrTrackNumber && !addressed):
		return r.sensor.name + "-" + strconv.Itoa(int(r.track))
	case addressed:
		return fmt.Sprintf("%06X", r.address)
	}
	return ""
}

func (r *report) locate(m *tracker.Measurement) {
	switch {
	case r.has&hasGeodetic != 0:
		m.Frame, m.Position = tracker.Geodetic, [3]float64{r.geodetic[0], r.geodetic[1], r.height}
	case r.has&hasPolar != 0:
		m.Frame, m.Position = tracker.Polar, [3]float64{r.polar[0], r.polar[1]}
		if r.sensor.sited {
			m.SensorFrame, m.SensorPosition = tracker.Geodetic, r.sensor.site
		}
		if e := elevation(r.polar[0], r.height, r.sensor.site[2]); r.has&hasHeight != 0 && !math.IsNaN(e) {
			m.Position[2], m.Has = e, tracker.HasVertical
		}
		// A radar's velocity is made from these same plots, so it adds nothing to them.
		return
	default:
		m.Frame, m.Position = tracker.Flat, [3]float64{r.cartesian[0], r.cartesian[1], r.height}
	}
	if r.has&hasHeight != 0 {
		m.Has |= tracker.HasVertical
	}
	if r.has&hasVelocity != 0 {
		m.Speed, m.Course = r.speed, r.course
		m.Has |= tracker.HasSpeed | tracker.HasCourse
	}
}

// elevation returns the angle in degrees at which an antenna sees a target of
// known height over a round Earth, by the law of cosines. It is NaN if the
// range is too short for the height.
func elevation(slantRange, height, antennaHeight float64) float64 {
	a, t := earthRadius+antennaHeight, earthRadius+height
	return math.Asin(((t-a)*(t+a)-slantRange*slantRange)/(2*a*slantRange)) * 180 / math.Pi
}

// time returns the time of r. Each sensor has its own clock, so that one with
// the wrong time cannot change the date of the others.
func (d *decoder) time(r *report) int64 {
	s, outside := r.sensor, r.captured
	if outside == format.NoTime {
		outside = calendar.Arrival(&d.o)
	}
	switch {
	case r.has&hasTime != 0:
		s.ticks = r.ticks
	case r.has&hasTruncatedTime != 0:
		d.completeTime(s, r.ticks, outside)
	case outside != format.NoTime:
		return outside
	case s.ticks < 0:
		return format.NoTime
	}
	ofDay := s.ticks * tick
	switch {
	case r.captured != format.NoTime && d.o.Date.IsZero():
		s.clock.Set(calendar.Nearest(ofDay, r.captured))
	case s.clock.Last() != format.NoTime:
	case d.latest != format.NoTime:
		s.clock.Set(calendar.Nearest(ofDay, d.latest))
	case d.o.Date.IsZero() && d.o.Now == nil:
		d.o.Note(calendar.NoDate)
	}
	d.latest = s.clock.At(ofDay, &d.o)
	return d.latest
}

// completeTime moves the time of s to the nearest one that ends in the given
// 16 bits, which repeat every 512 s and start afresh at midnight.
func (d *decoder) completeTime(s *sensor, low, outside int64) {
	switch {
	case s.ticks >= 0:
	case outside != format.NoTime:
		s.ticks = (outside%calendar.Day + calendar.Day) % calendar.Day / tick
	default:
		s.ticks = low
		if !d.noHour {
			d.noHour = true
			d.o.Note("category 001 gives only the last 512 s of the time of day, and no category 002 message gives the rest: times start near 00:00")
		}
	}
	best, least := low, int64(math.MaxInt64)
	for _, day := range [...]int64{0, -ticksPerDay, ticksPerDay} {
		from := s.ticks - day
		step := int64(int16(low - from))
		if t := from + step; t >= 0 && t < ticksPerDay && max(step, -step) < least {
			best, least = t, max(step, -step)
		}
	}
	s.ticks = best
}
