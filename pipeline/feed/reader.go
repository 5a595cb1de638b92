// Package feed reads measurements from the files and streams that receivers,
// radars and spreadsheets produce.
//
// [Open] finds the compression, the text encoding and the format from the
// content. It waits for no more input than it needs, so it suits a slow pipe or
// a socket as well as a file.
package feed

import (
	"cmp"
	"errors"
	"io"
	"maps"
	"slices"
	"sync"

	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/internal/field"
	"github.com/trackline/trackline/tracker"
)

// NoTime is the Time of a measurement from a recording that gave it none.
const NoTime = format.NoTime

// A RecordError reports one damaged record: Place is "line 12" or "offset 4096",
// and Err the cause. Reading goes on after it.
type RecordError = format.RecordError

// Counts says what became of the records that were read.
type Counts struct {
	Measurements uint64
	Malformed    uint64
	// Skipped counts sound records that give no position, and Mended those that
	// were used after a correction. Both are by reason.
	Skipped, Mended map[string]uint64
}

// Add adds the counts of another input to c.
func (c *Counts) Add(o Counts) {
	c.Measurements += o.Measurements
	c.Malformed += o.Malformed
	for reason, n := range o.Skipped {
		addCount(&c.Skipped, reason, n)
	}
	for reason, n := range o.Mended {
		addCount(&c.Mended, reason, n)
	}
}

func addCount(counts *map[string]uint64, reason string, n uint64) {
	if *counts == nil {
		*counts = map[string]uint64{}
	}
	(*counts)[reason] += n
}

// maxNotes bounds what one input can make a Reader say and remember.
const maxNotes = 64

// A Reader reads the measurements of one input. It is for one goroutine.
type Reader struct {
	options  Options
	format   string
	decoder  format.Decoder
	decoding format.Options
	release  func()
	counts   Counts
	err      error

	noteLock sync.Mutex // a decoder may read, and so note, in the background
	noted    map[string]bool
}

// Open returns a Reader of src, having read as much as it takes to know the format.
func Open(src io.Reader, o Options) (*Reader, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	r := &Reader{options: o, noted: map[string]bool{}}
	raw, release, err := decompress(src)
	if err != nil {
		return nil, err
	}
	r.release = release
	if err := r.openDecoder(raw); err != nil {
		release()
		return nil, err
	}
	return r, nil
}

func (r *Reader) openDecoder(raw *peeker) error {
	o := &r.options
	f, err := o.findFormat(raw)
	if err != nil {
		return err
	}
	var src io.Reader = raw
	if !f.Binary {
		src = newText(raw, raw.atLeast(bytesToTellEncoding), o.Encoding, r.note)
	}
	if r.format = f.Name; len(o.Columns) > 0 && slices.ContainsFunc(receiverFormats, func(g format.Format) bool { return g.Name == f.Name }) {
		r.note("--columns is for tables, and does nothing for " + f.Name)
	}
	r.decoding = format.Options{
		Date: o.Date, Zone: o.Zone, Sensors: o.Sensors, Now: o.Now, Note: r.note,
		Skip: func(reason string) { addCount(&r.counts.Skipped, reason, 1) },
		Mend: func(reason string) { addCount(&r.counts.Mended, reason, 1) },
	}
	r.decoder, err = f.Open(src, r.decoding)
	return err
}

// note passes on each distinct note once.
func (r *Reader) note(text string) {
	r.noteLock.Lock()
	defer r.noteLock.Unlock()
	if r.options.Note != nil && !r.noted[text] && len(r.noted) < maxNotes {
		r.noted[text] = true
		r.options.Note(text)
	}
}

// Next overwrites m with the next measurement, which is valid except that its
// time may be [NoTime]. It returns [io.EOF] at the end, and a [*RecordError] for
// a damaged record, after which the next can be read. Any other error is final.
// Compressed input that is cut short ends with one damaged record.
//
// A fix at exactly 0,0 is skipped: it is what receivers give when they have none.
func (r *Reader) Next(m *tracker.Measurement) error {
	for r.err == nil {
		if err := r.decoder.Next(m); err != nil {
			return r.fail(err)
		}
		if field.NoFix(m) {
			addCount(&r.counts.Skipped, "no fix", 1)
			continue
		}
		if err := r.complete(m); err != nil {
			return r.fail(&RecordError{Place: r.Place(), Err: err})
		}
		r.counts.Measurements++
		return nil
	}
	return r.err
}

func (r *Reader) fail(err error) error {
	switch {
	case errors.As(err, new(*RecordError)):
		r.counts.Malformed++
	case errors.Is(err, errCutShort):
		r.counts.Malformed++
		r.err = io.EOF
		return &RecordError{Place: "near " + r.Place(), Err: err}
	default:
		r.err = err
	}
	return err
}

// complete fills in the defaults and validates m.
func (r *Reader) complete(m *tracker.Measurement) error {
	if m.Sensor == "" {
		m.Sensor = r.options.Sensor
	}
	if m.Time != NoTime {
		m.Time = calendar.MendRollover(m.Time, &r.decoding)
		return m.Validate()
	}
	m.Time = 0
	err := m.Validate()
	if m.Time = NoTime; r.options.Now != nil {
		m.Time = r.options.Now().UnixNano()
	}
	return err
}

// Format returns the name of the input's format, one of [Formats].
func (r *Reader) Format() string { return r.format }

// Place says where the last measurement stood, as "line 12" or "offset 4096".
func (r *Reader) Place() string { return r.decoder.Place() }

// Counts returns the counts so far.
func (r *Reader) Counts() Counts {
	c := r.counts
	c.Skipped, c.Mended = maps.Clone(c.Skipped), maps.Clone(c.Mended)
	return c
}

// Close frees the memory of decompression. It does not close the source.
func (r *Reader) Close() {
	r.release()
	r.err = cmp.Or(r.err, io.ErrClosedPipe)
}
