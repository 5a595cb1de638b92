// Package format is what the decoders of the input formats have in common.
package format

import (
	"fmt"
	"io"
	"time"

	"github.com/trackline/trackline/tracker"
)

// NoTime is the Time of a measurement whose source gave it none.
const NoTime = -1 << 63

// A Decoder reads measurements from one stream.
type Decoder interface {
	// Next overwrites m with the next measurement. It returns io.EOF at the end,
	// and a *RecordError for a damaged record, after which the next is read. Any
	// other error is final. It reads no further ahead than it must, so that a
	// live stream is not delayed. The caller validates m.
	Next(m *tracker.Measurement) error
	// Place says where the last measurement stood, as "line 12" or "offset 4096".
	Place() string
}

// A Format is one kind of input.
type Format struct {
	Name string // as --input-format spells it
	// Binary formats are given the bytes as they are; the others, UTF-8 text.
	Binary bool
	// Detect says how sure it is, from 0 to 100, that a stream which begins with
	// head is of this format. head may end in mid-record.
	Detect func(head []byte) int
	Open   func(r io.Reader, o Options) (Decoder, error)
}

// Options are what a decoder cannot learn from its stream.
type Options struct {
	// Date is the UTC midnight of the first day of a recording that has only
	// times of day. Zero means that the user gave none.
	Date time.Time
	// Zone is that of times which name none. Nil means that the user gave none.
	Zone *time.Location
	// Sensors, if not nil, holds the sites of radars whose streams give none.
	Sensors *tracker.Config
	// Now is the clock of a live feed, and nil for a recording.
	Now func() time.Time
	// Note tells the user how the input was read, or warns. It is never nil.
	Note func(text string)
	// Skip counts a sound record that is left out, such as a sentence with no
	// fix, under one of a few fixed reasons. It is never nil.
	Skip func(reason string)
	// Mend counts a record that is used after a correction, under one of a few
	// fixed reasons. It is never nil.
	Mend func(reason string)
}

// A RecordError reports one damaged record. Reading goes on after it.
type RecordError struct {
	Place string // "line 12" or "offset 4096"
	Err   error
}

func (e *RecordError) Error() string { return fmt.Sprintf("%s: %v", e.Place, e.Err) }

func (e *RecordError) Unwrap() error { return e.Err }
