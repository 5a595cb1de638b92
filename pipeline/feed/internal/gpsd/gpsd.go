// Package gpsd decodes the JSON that the gpsd daemon and gpspipe write: one fix
// for each epoch of each receiver, and the positions of AIS targets.
package gpsd

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/feed/internal/lines"
	"github.com/trackline/trackline/pipeline/feed/internal/recent"
	"github.com/trackline/trackline/tracker"
)

// Format is gpsd's JSON. Sentences that gpsd passes on between its reports are ignored.
var Format = format.Format{Name: "gpsd", Detect: detect, Open: open}

// The reasons for which sound reports are left out.
const (
	SkipNoFix = "no GPS fix"
	SkipAIS   = "AIS message without a position"
)

// Watch asks a gpsd server for the reports that this package reads.
const Watch = `?WATCH={"enable":true,"json":true};` + "\n"

// maxWait is how long a fix on a live feed waits for fuller reports of its epoch.
const maxWait = 250 * time.Millisecond

// class returns the class of the report on a line, and the report.
func class(line []byte) (name, object []byte) {
	start := bytes.IndexByte(line, '{')
	if start < 0 {
		return nil, nil
	}
	_, name, _ = bytes.Cut(line[start:], []byte(`"class"`))
	name, _, _ = bytes.Cut(bytes.TrimLeft(name, `: "`), []byte(`"`))
	return name, line[start:]
}

func detect(head []byte) int {
	score := 0
	for _, line := range lines.Split(head) {
		switch name, object := class(line); string(name) {
		case "TPV", "SKY", "DEVICES", "WATCH":
			score = 90 // less than for the sentences beside them, which are the source
		case "VERSION", "AIS":
			if bytes.Contains(object, []byte(`"proto_major"`)) || bytes.Contains(object, []byte(`"scaled"`)) {
				score = 90
			}
		}
	}
	return score
}

// A fix is a measurement and where it came from.
type fix struct {
	tracker.Measurement
	line int
}

type decoder struct {
	o     format.Options
	lines *lines.Reader
	end   error
	line  int // of the last measurement

	// gpsd reports an epoch again as each of its sentences comes, each time
	// more fully, so the latest report waits here for the next.
	open  *fix
	since time.Time
	ready []fix

	firstDevice *string
	passed      recent.Map[string, int64] // the time of each device's last fix
	latest      int64                     // of any fix, or format.NoTime
	names       recent.Map[int64, string]
}

func open(r io.Reader, o format.Options) (format.Decoder, error) {
	return &decoder{o: o, lines: lines.NewReader(r), latest: format.NoTime}, nil
}

func (d *decoder) Place() string { return lines.Place(d.line) }

func (d *decoder) Next(m *tracker.Measurement) error {
	for len(d.ready) == 0 {
		if d.end != nil {
			return d.end
		}
		if err := d.step(); err != nil {
			return err
		}
	}
	*m, d.line = d.ready[0].Measurement, d.ready[0].line
	d.ready = append(d.ready[:0], d.ready[1:]...)
	return nil
}

func (d *decoder) step() error {
	if d.open != nil && d.o.Now != nil {
		if left := maxWait - d.o.Now().Sub(d.since); left <= 0 || !d.lines.Ready(left) {
			d.closeEpoch()
			return nil
		}
	}
	line, err := d.lines.Next()
	if _, damaged := errors.AsType[*format.RecordError](err); damaged {
		return err
	}
	if d.end = err; err != nil {
		d.closeEpoch()
		return nil
	}
	if lines.Blank(line) || line[0] == '$' || line[0] == '!' {
		return nil
	}
	switch name, object := class(line); string(name) {
	case "TPV":
		err = d.takeFix(object)
	case "AIS":
		err = d.takeShip(object, line[:len(line)-len(object)])
	case "":
		err = fmt.Errorf("%.40q is not a report of gpsd", line)
	}
	if err != nil {
		return d.lines.Damaged(err)
	}
	return nil
}

func (d *decoder) takeFix(object []byte) error {
	var r fixReport
	if err := json.Unmarshal(object, &r); err != nil {
		return explain(err)
	}
	m, fixed := r.measurement()
	if !fixed {
		d.o.Skip(SkipNoFix)
		return nil
	}
	if d.firstDevice == nil {
		d.firstDevice = &r.Device
	}
	if r.Device != *d.firstDevice { // the first is named after the feed
		m.ID = r.Device
	}
	if m.Time != format.NoTime && d.passed.Get(m.ID) == m.Time {
		return nil
	}
	if o := d.open; o != nil {
		samePlace := o.Position[0] == m.Position[0] && o.Position[1] == m.Position[1]
		if o.ID != m.ID || o.Time == format.NoTime && !samePlace || o.Time != format.NoTime && o.Time != m.Time {
			d.closeEpoch()
		}
	}
	if d.open == nil && d.o.Now != nil {
		d.since = d.o.Now()
	}
	d.open, d.latest = &fix{m, d.lines.Number()}, max(d.latest, m.Time)
	return nil
}

func (d *decoder) closeEpoch() {
	f := d.open
	if f == nil {
		return
	}
	d.passed.Put(f.ID, f.Time)
	if f.Time = calendar.MendRollover(f.Time, &d.o); f.Time == format.NoTime {
		f.Time = calendar.Arrival(&d.o)
	}
	d.open, d.ready = nil, append(d.ready, *f)
}

// takeShip reads an AIS report, which has no time but the stamp that gpspipe may put before it.
func (d *decoder) takeShip(object, before []byte) error {
	var r shipReport
	if err := json.Unmarshal(object, &r); err != nil {
		return explain(err)
	}
	if r.Name != "" && len(r.Name) <= tracker.MaxNameLength {
		d.names.Put(r.MMSI, r.Name)
	}
	m, found := r.measurement()
	if !found {
		d.o.Skip(SkipAIS)
		return nil
	}
	m.Label, m.Time = d.names.Get(r.MMSI), d.latest
	if stamp, ok := calendar.FindStamp(before); d.o.Now != nil {
		m.Time = calendar.Arrival(&d.o)
	} else if ok && (stamp.Zoned || m.Time == format.NoTime) {
		m.Time = stamp.In(d.o.Zone)
	}
	d.ready = append(d.ready, fix{m, d.lines.Number()})
	return nil
}

// explain words an error of encoding/json without the names of Go types.
func explain(err error) error {
	if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("%s: a JSON %.40s does not belong here", e.Field, e.Value)
	}
	return err
}
