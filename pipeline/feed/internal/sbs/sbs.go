// Package sbs decodes the SBS-1 or BaseStation text that ADS-B receivers serve
// on port 30003.
package sbs

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/comma"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/feed/internal/lines"
	"github.com/trackline/trackline/pipeline/feed/internal/recent"
	"github.com/trackline/trackline/pipeline/feed/internal/units"
	"github.com/trackline/trackline/tracker"
)

// Format is SBS-1, with or without a logger's time before each line.
var Format = format.Format{Name: "sbs", Detect: detect, Open: open}

// SkipNoPosition is the reason for which the other messages are left out.
const SkipNoPosition = "SBS message without a position"

// The fields of a message.
const (
	fieldAddress   = 4
	fieldGenerated = 6 // a date and a time
	fieldLogged    = 8
	fieldCallSign  = 10
	fieldAltitude  = 11
	fieldSpeed     = 12
	fieldTrack     = 13
	fieldLat       = 14
	fieldLon       = 15
	fewestFields   = 17 // so that the longitude is known to be whole
)

// maxVelocityAge is how long after its own message a velocity may join a position.
const maxVelocityAge = int64(2 * time.Second)

var kinds = [...]string{"MSG,", "MLAT,", "SEL,", "ID,", "AIR,", "STA,", "CLK,"}

// cut splits a line before its message, and reports whether that is of a kind
// that can carry a position.
func cut(line []byte) (before, message []byte, transmission bool) {
	for i, kind := range kinds {
		at := bytes.Index(line, []byte(kind))
		if at == 0 || at > 0 && line[at-1] < 'A' || at > 0 && line[at-1] == ']' {
			return line[:at], line[at:], i < 2
		}
	}
	return line, nil, false
}

func detect(head []byte) int {
	var f comma.List
	all, found := lines.Split(head), 0
	for _, line := range all {
		_, message, _ := cut(line)
		if f.Split(message); f.Len() >= fieldCallSign && isAddress(f.Text(fieldAddress)) {
			found++
		}
	}
	if found == 0 || 3*found < len(all) {
		return 0
	}
	return 95
}

// isAddress reports whether text is 24 bits in hexadecimal. A ~ marks an address
// that is not ICAO's.
func isAddress(text []byte) bool {
	text = bytes.TrimPrefix(text, []byte("~"))
	return len(text) == 6 && len(bytes.Trim(text, "0123456789ABCDEFabcdef")) == 0
}

// An aircraft is what earlier messages said, which a position message does not repeat.
type aircraft struct {
	callSign      string
	speed, course float64
	has           tracker.Fields
	velocityTime  int64
}

type decoder struct {
	o        format.Options
	lines    *lines.Reader
	fields   comma.List
	aircraft recent.Map[string, aircraft]
	zone     zone
}

func open(r io.Reader, o format.Options) (format.Decoder, error) {
	return &decoder{o: o, lines: lines.NewReader(r)}, nil
}

func (d *decoder) Place() string { return lines.Place(d.lines.Number()) }

func (d *decoder) Next(m *tracker.Measurement) error {
	for {
		line, err := d.lines.Next()
		if err != nil {
			return err
		}
		if lines.Blank(line) {
			continue
		}
		found, err := d.take(line, m)
		if err != nil {
			return d.lines.Damaged(err)
		}
		if found {
			return nil
		}
		d.o.Skip(SkipNoPosition)
	}
}

func (d *decoder) take(line []byte, m *tracker.Measurement) (bool, error) {
	before, message, transmission := cut(line)
	if message == nil {
		return false, fmt.Errorf("%.40q is not an SBS message", line)
	}
	f := &d.fields
	if f.Split(message); !transmission {
		return false, nil
	}
	if f.Len() < fewestFields && (f.Len() <= fieldCallSign || f.Letter(1) != '1') {
		return false, errors.New("the message is cut short")
	}
	if !isAddress(f.Text(fieldAddress)) {
		f.Fail(fieldAddress, "address", "six hexadecimal digits")
	}
	*m = tracker.Measurement{ID: strings.ToUpper(string(f.Text(fieldAddress))), Frame: tracker.Geodetic}
	own := d.ownTime()
	found := d.readNumbers(m)
	if f.Err != nil {
		return false, f.Err
	}
	m.Time = d.zone.utc(own, before, &d.o)
	d.join(m, found)
	return found, nil
}

// ownTime returns the time in the message, read as if it were UTC, or format.NoTime.
func (d *decoder) ownTime() int64 {
	f := &d.fields
	for _, i := range [...]int{fieldGenerated, fieldLogged} {
		if len(f.Text(i)) == 0 && len(f.Text(i+1)) == 0 {
			continue
		}
		var room [48]byte
		stamp, ok := calendar.ParseDate(append(append(append(room[:0], f.Text(i)...), 'T'), f.Text(i+1)...))
		if !ok {
			f.Err = fmt.Errorf("time: %.20q, %.20q is not yyyy/mm/dd, hh:mm:ss", f.Text(i), f.Text(i+1))
		}
		return stamp.Time
	}
	return format.NoTime
}

// readNumbers fills in the numbers of m, and reports whether there is a position.
func (d *decoder) readNumbers(m *tracker.Measurement) bool {
	f := &d.fields
	// Some receivers end a satellite altitude with an H.
	if feet, ok := comma.Decimal(bytes.TrimSuffix(f.Text(fieldAltitude), []byte("H"))); ok {
		m.Position[2], m.Has = feet*units.Foot, m.Has|tracker.HasVertical
	} else if text := f.Text(fieldAltitude); len(text) > 0 && !bytes.EqualFold(text, []byte("ground")) {
		f.Fail(fieldAltitude, "altitude", "a number")
	}
	if knots, ok := f.Number(fieldSpeed, "speed"); ok {
		m.Speed, m.Has = knots*units.Knot, m.Has|tracker.HasSpeed
	}
	if track, ok := f.Number(fieldTrack, "track"); ok {
		m.Course, m.Has = track, m.Has|tracker.HasCourse
	}
	lat, hasLat := f.Number(fieldLat, "lat")
	lon, hasLon := f.Number(fieldLon, "lon")
	if hasLat != hasLon && f.Err == nil {
		f.Err = errors.New("it has only one of lat and lon")
	}
	m.Position[0], m.Position[1] = lat, lon
	return lat != 0 || lon != 0
}

// join remembers a call sign or velocity, and adds them to a position. A
// velocity is given out once, since a filter would count it again each time.
func (d *decoder) join(m *tracker.Measurement, position bool) {
	const velocity = tracker.HasSpeed | tracker.HasCourse
	a := d.aircraft.Get(m.ID)
	was := a
	if text := bytes.Trim(d.fields.Text(fieldCallSign), " @_"); len(text) > 0 && len(text) <= 8 && string(text) != a.callSign {
		a.callSign = strings.ToValidUTF8(string(text), "?")
	}
	if m.Has&velocity != 0 {
		a.speed, a.course, a.has, a.velocityTime = m.Speed, m.Course, m.Has&velocity, m.Time
	}
	if position {
		if age := m.Time - a.velocityTime; a.has != 0 && age >= 0 && age <= maxVelocityAge {
			m.Speed, m.Course, m.Has = a.speed, a.course, m.Has|a.has
		}
		m.Label, a.has = a.callSign, 0
	}
	if a != was {
		d.aircraft.Put(m.ID, a)
	}
}
