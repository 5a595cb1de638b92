// Package ais decodes the position reports of ships and rescue aircraft (ITU-R
// M.1371) from the fields of VDM and VDO sentences. Package nmea reads the
// sentences, since one stream may carry them among those of a GPS receiver.
package ais

import (
	"fmt"
	"strconv"

	"github.com/trackline/trackline/pipeline/feed/internal/comma"
	"github.com/trackline/trackline/pipeline/feed/internal/recent"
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

	units Units
}

var (
	messageType = span{0, 6}
	mmsi        = span{8, 30}
	staticPart  = span{38, 2} // of type 24: only part 0 has the name

	classA = layout{
		speed: span{50, 10}, lon: span{61, 28}, lat: span{89, 27}, course: span{116, 12},
		units: shipUnits,
	}
	layouts = [64]layout{
		1: classA, 2: classA, 3: classA,
		5: {name: span{112, 120}},
		9: {
			altitude: span{38, 12}, speed: span{50, 10}, lon: span{61, 28}, lat: span{89, 27}, course: span{116, 12},
			units: aircraftUnits,
		},
		18: {
			speed: span{46, 10}, lon: span{57, 28}, lat: span{85, 27}, course: span{112, 12},
			units: shipUnits,
		},
		19: {
			speed: span{46, 10}, lon: span{57, 28}, lat: span{85, 27}, course: span{112, 12}, name: span{143, 120},
			units: shipUnits,
		},
		24: {name: span{40, 120}},
		27: {
			lon: span{44, 18}, lat: span{62, 17}, speed: span{79, 6}, course: span{85, 9},
			units: longRangeUnits,
		},
	}
)

// A Receiver decodes the sentences of one stream.
type Receiver struct {
	skip     func(reason string)
	names    recent.Map[int64, string]
	partials [maxPartials]partial
	count    int // of sentences
}

// NewReceiver returns a Receiver that counts what it leaves out with skip.
func NewReceiver(skip func(reason string)) *Receiver { return &Receiver{skip: skip} }

// Sentence takes the fields of a sentence that was received at time t, which
// may be format.NoTime. If it completes a position report, Sentence overwrites m
// and returns true. Group is the number that a tag block gave the parts of the message, or 0.
func (r *Receiver) Sentence(f *comma.List, t int64, group int, m *tracker.Measurement) (bool, error) {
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
	*m = tracker.Measurement{Time: t}
	if !l.units.Convert(m, l.counts(p)) {
		r.skip(SkipNoPosition)
		return false, nil
	}
	id := p.unsigned(mmsi)
	m.ID, m.Label = strconv.FormatInt(id, 10), r.names.Get(id)
	return true, nil
}

func (l *layout) counts(p payload) Counts {
	return Counts{
		Lat: float64(p.signed(l.lat)), Lon: float64(p.signed(l.lon)),
		Speed: float64(p.unsigned(l.speed)), Course: float64(p.unsigned(l.course)), Altitude: float64(p.unsigned(l.altitude)),
	}
}
