// Package nmea decodes NMEA 0183 streams: the fixes of a GPS receiver, one for
// each epoch, and the AIS reports that may come between them.
package nmea

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/trackline/trackline/pipeline/feed/internal/ais"
	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/comma"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/feed/internal/lines"
	"github.com/trackline/trackline/tracker"
)

// The two formats differ only in name: each reads both kinds of sentence.
var (
	Format    = format.Format{Name: "nmea", Open: open, Detect: func(head []byte) int { return detect(head, false) }}
	AISFormat = format.Format{Name: "ais", Open: open, Detect: func(head []byte) int { return detect(head, true) }}
)

// On a live feed an open epoch is passed on after this much silence, which is
// longer than a sentence takes at 4,800 baud, and at this age at the latest.
const (
	maxSilence = 250 * time.Millisecond
	maxAge     = time.Second
)

// detect is sure of sentences that start their lines, and less so of those with
// something before them, which may be a column of a table.
func detect(head []byte, wantAIS bool) int {
	var gps, ships, leading int
	all := lines.Split(head)
	for _, line := range all {
		s, _, found := cut(line)
		if !found || !s.convinces() {
			continue
		}
		if k := s.kind(); k == vdm || k == pghp {
			ships++
		} else {
			gps++
		}
		if len(s.before) == 0 || s.before[0] == '\\' {
			leading++
		}
	}
	switch {
	case gps+ships == 0 || wantAIS != (ships > gps):
		return 0
	case 4*leading >= len(all):
		return 95
	case 2*(gps+ships) >= len(all):
		return 85
	}
	return 30
}

type queued struct {
	m       tracker.Measurement
	line    int
	undated bool // its day is assumed
}

type decoder struct {
	o      format.Options
	lines  *lines.Reader
	rest   []byte // of the line in hand
	fields comma.List
	summed kind  // the kinds that have come with a checksum
	end    error // of the stream

	epoch    epoch
	usual    kind      // the sentences of earlier epochs
	since    time.Time // on a live feed, when the oldest fix that waits began
	gst      report    // the latest, for an epoch that is yet to open
	lastDate report    // one that came outside an open epoch, for the next
	dates

	ships    *ais.Receiver
	received int64 // from $PGHP, for the next AIS sentence
	zoneless bool  // the user has been told of stamps without a zone

	queue []queued
	head  int
	line  int // of the last measurement
}

func open(r io.Reader, o format.Options) (format.Decoder, error) {
	return &decoder{o: o, lines: lines.NewReader(r), ships: ais.NewReceiver(o.Skip), received: format.NoTime}, nil
}

func (d *decoder) Place() string { return lines.Place(d.line) }

func (d *decoder) Next(m *tracker.Measurement) error {
	for d.head == len(d.queue) || d.holding {
		if d.end != nil {
			return d.end
		}
		if d.head == len(d.queue) {
			d.queue, d.head = d.queue[:0], 0
		}
		if err := d.step(); err != nil {
			return err
		}
		if len(d.queue) >= maxHeld {
			d.giveUpDate()
		}
	}
	*m, d.line = d.queue[d.head].m, d.queue[d.head].line
	d.head++
	return nil
}

// step takes one sentence, or acts on the lack of one.
func (d *decoder) step() error {
	if len(d.rest) == 0 {
		if d.overdue() {
			d.closeEpoch()
			d.giveUpDate()
			return nil
		}
		line, err := d.lines.Next()
		if _, damaged := errors.AsType[*format.RecordError](err); damaged {
			return err
		}
		if d.end = err; err != nil {
			d.closeEpoch()
			d.giveUpDate()
			d.ships.End()
		}
		// gpsd writes its JSON between the sentences that it passes on.
		if lines.Blank(line) || bytes.HasPrefix(line, []byte(`{"class"`)) {
			return nil
		}
		d.rest = line
	}
	s, rest, found := cut(d.rest)
	line := d.rest
	if d.rest = rest; !found {
		return d.lines.Damaged(fmt.Errorf("%.40q is not an NMEA sentence", line))
	}
	if err := d.take(&s); err != nil {
		return d.lines.Damaged(fmt.Errorf("%s: %w", s.address, err))
	}
	return nil
}

// overdue waits for the next line of a live feed as long as a fix may wait, and
// reports whether that time ran out.
func (d *decoder) overdue() bool {
	if d.o.Now == nil || !d.holding && (d.epoch.kinds == 0 || d.epoch.closed) {
		return false
	}
	left := maxAge - d.o.Now().Sub(d.since)
	return left <= 0 || !d.lines.Ready(min(left, maxSilence))
}

func (d *decoder) take(s *sentence) error {
	k, received := s.kind(), d.received
	if k == vdm {
		d.received = format.NoTime // even a damaged message uses it up
	}
	if err := d.check(s, k); err != nil || k == 0 {
		return err
	}
	env, err := s.envelope()
	if err != nil {
		return err
	}
	if env.logged.Time != format.NoTime && d.o.Zone != nil {
		env.logged = calendar.Stamp{Time: env.logged.In(d.o.Zone), Zoned: true}
	}
	d.fields.Split(s.body)
	switch k {
	case pghp:
		d.received, err = receiveTime(&d.fields)
		return err
	case vdm:
		return d.takeAIS(&env, received)
	}
	r, err := parse(k, &d.fields)
	if err == nil {
		d.gather(&r, max(env.tagged, env.logged.Time))
	}
	return err
}

// check verifies the checksum. Old instruments send none, but where a kind of
// sentence has had one, its lack means that the end of the line was lost.
func (d *decoder) check(s *sentence, k kind) error {
	if len(s.checksum) == 0 {
		if d.summed&k != 0 {
			return errNoChecksum
		}
		return nil
	}
	d.summed |= k
	err := verify(s.body, s.checksum)
	if err != nil && k == rmc {
		d.fields.Split(s.body)
		if r, err := parse(k, &d.fields); err == nil {
			d.witness(&r)
		}
	}
	return err
}

// takeAIS decodes an AIS sentence. These have no time of their own, so it takes
// the best that the stream offers.
func (d *decoder) takeAIS(env *envelope, received int64) error {
	q := queued{line: d.lines.Number()}
	var t int64
	switch {
	case env.tagged != format.NoTime:
		t = env.tagged
	case received != format.NoTime:
		t = received
	case env.logged.Time != format.NoTime && (env.logged.Zoned || d.o.Now == nil):
		t = env.logged.Time
		if !env.logged.Zoned && !d.zoneless {
			d.zoneless = true
			d.o.Note("the logger's times name no zone, and are read as UTC: --timezone gives another")
		}
	case d.o.Now == nil && d.epoch.fixed && d.epoch.ofDay != format.NoTime:
		t = d.epochTime()
		q.undated = d.holding
	case d.o.Now == nil && d.epoch.kinds != 0 && d.epoch.ofDay != format.NoTime && d.dated:
		t = d.clock.At(d.epoch.ofDay, &d.o) // a receiver that loses its fix keeps time
	default:
		t = calendar.Arrival(&d.o)
	}
	found, err := d.ships.Sentence(&d.fields, t, env.group, &q.m)
	if found {
		d.queue = append(d.queue, q)
	}
	return err
}
