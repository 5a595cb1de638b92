// Package ais decodes the position reports of ships and rescue aircraft (ITU-R
// M.1371) from the fields of VDM and VDO sentences. Package nmea reads the
// sentences, since one stream may carry them among those of a GPS receiver.
package ais

import (
	"fmt"
	"math"
	"strconv"

	"github.com/trackline/trackline/pipeline/feed/internal/field"
	"github.com/trackline/trackline/tracker"
)

// The reasons for which sound messages are left out.
const (
	SkipEmpty      = "empty AIS message"
	SkipOtherType  = "AIS message that is no position report"
	SkipNoPosition = "AIS position not available"
	SkipFragment   = "AIS message with a part missing"
)

// A layout says where one type of message has its fields, and in what units.
type layout struct {
	lon, lat, speed, course, altitude, name span

	perDegree       float64 // counts of lon and lat
	perKnot         float64
	perCourseDegree float64
	sigma           float64 // metres, where the coding is coarser than the fix
}

var (
	messageType = span{0, 6}
	mmsi        = span{8, 30}
	staticPart  = span{38, 2} // of type 24: only part 0 has the name

	classA = layout{
		speed: span{50, 10}, lon: span{61, 28}, lat: span{89, 27}, course: span{116, 12},
		perDegree: 600_000, perKnot: 10, perCourseDegree: 10,
	}
	layouts = [64]layout{
		1: classA, 2: classA, 3: classA,
		5: {name: span{112, 120}},
		9: {
			altitude: span{38, 12}, speed: span{50, 10}, lon: span{61, 28}, lat: span{89, 27}, course: span{116, 12},
			perDegree: 600_000, perKnot: 1, perCourseDegree: 10,
		},
		18: {
			speed: span{46, 10}, lon: span{57, 28}, lat: span{85, 27}, course: span{112, 12},
			perDegree: 600_000, perKnot: 10, perCourseDegree: 10,
		},
		19: {
			speed: span{46, 10}, lon: span{57, 28}, lat: span{85, 27}, course: span{112, 12}, name: span{143, 120},
			perDegree: 600_000, perKnot: 10, perCourseDegree: 10,
		},
		24: {name: span{40, 120}},
		// Steps of 185 m, which some transponders round and others cut off.
		27: {
			lon: span{44, 18}, lat: span{62, 17}, speed: span{79, 6}, course: span{85, 9},
			perDegree: 600, perKnot: 1, perCourseDegree: 1, sigma: 100,
		},
	}
)

// A Receiver decodes the sentences of one stream.
type Receiver struct {
	skip     func(reason string)
	names    field.Recent[int64, string]
	partials [maxPartials]partial
	count    int // of sentences
}

// NewReceiver returns a Receiver that counts what it leaves out with skip.
func NewReceiver(skip func(reason string)) *Receiver { return &Receiver{skip: skip} }

// Sentence takes the fields of a sentence that was received at time t, which
// may be format.NoTime. If it completes a position report, Sentence overwrites m
// and returns true. Group is the number that a tag block gave the parts of the message, or 0.
func (r *Receiver) Sentence(f *field.List, t int64, group int, m *tracker.Measurement) (bool, error) {
	p, t, whole, err := r.assemble(f, t, group)
	if !whole {
		return false, err
	}
	if len(p) == 0 {
		r.skip(SkipEmpty)
		return false, nil
	}
	kind := p.unsigned(messageType)
	l := &layouts[kind]
	if l.name.width > 0 && p.bits() > l.name.start && (kind != 24 || p.unsigned(staticPart) == 0) {
		if name := p.text(l.name); name != "" {
			r.names.Put(p.unsigned(mmsi), name)
		}
	}
	if l.lat.width == 0 {
		r.skip(SkipOtherType)
		return false, nil
	}
	if p.bits() < l.course.end() {
		return false, fmt.Errorf("payload: %d bits are too few for a message of type %d", p.bits(), kind)
	}
	*m = tracker.Measurement{Time: t, Frame: tracker.Geodetic}
	if !l.read(p, m) {
		r.skip(SkipNoPosition)
		return false, nil
	}
	id := p.unsigned(mmsi)
	m.ID, m.Label = strconv.FormatInt(id, 10), r.names.Get(id)
	return true, nil
}

// read fills in the numbers of m, and reports whether there is a position. A
// speed or altitude of all ones, and a course from 360 up, mean "not available".
func (l *layout) read(p payload, m *tracker.Measurement) bool {
	m.Position[0] = float64(p.signed(l.lat)) / l.perDegree
	m.Position[1] = float64(p.signed(l.lon)) / l.perDegree
	if v := p.unsigned(l.speed); v != 1<<l.speed.width-1 {
		m.Speed = float64(v) / l.perKnot * field.Knot
		m.Has |= tracker.HasSpeed
	}
	if v := float64(p.unsigned(l.course)) / l.perCourseDegree; v < 360 {
		m.Course = v
		m.Has |= tracker.HasCourse
	}
	if v := p.unsigned(l.altitude); v != 1<<l.altitude.width-1 {
		m.Position[2] = float64(v)
		m.Has |= tracker.HasVertical
	}
	if l.sigma > 0 {
		m.Sigma = l.sigma
		m.Has |= tracker.HasSigma
	}
	return Available(m.Position[0], m.Position[1])
}

// Available reports whether a position is one. AIS says "not available" with
// latitude 91 and longitude 181, and some transponders with 0,0.
func Available(lat, lon float64) bool {
	return math.Abs(lat) <= 90 && math.Abs(lon) <= 180 && (lat != 0 || lon != 0)
}
