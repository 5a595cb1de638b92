// Package recording reads what `trackline record` writes: binary frames, end to end.
package recording

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

// Format is trackline's own.
var Format = format.Format{
	Name:   "recording",
	Binary: true,
	Detect: func(head []byte) int {
		if wire.IsFrame(head) {
			return 100
		}
		return 0
	},
	Open: func(r io.Reader, _ format.Options) (format.Decoder, error) {
		return &decoder{r: bufio.NewReader(r)}, nil
	},
}

type decoder struct {
	r            *bufio.Reader
	frame        wire.Frame
	offset, next int64 // of this frame, and the next
	measurements []tracker.Measurement
	taken        int
	lost         bool // a header was damaged, so the next frame cannot be found
}

func (d *decoder) Place() string { return fmt.Sprintf("offset %d, record %d", d.offset, d.taken) }

func (d *decoder) Next(m *tracker.Measurement) error {
	for d.taken == len(d.measurements) {
		if err := d.readFrame(); errors.Is(err, wire.ErrFrame) {
			return &format.RecordError{Place: fmt.Sprintf("offset %d", d.offset), Err: err}
		} else if err != nil {
			return err
		}
	}
	*m = d.measurements[d.taken]
	d.taken++
	return nil
}

// readFrame skips frames of other kinds, which later releases may add.
func (d *decoder) readFrame() (err error) {
	d.measurements, d.taken, d.offset = d.measurements[:0], 0, d.next
	if d.lost {
		if _, err := d.r.Peek(1); err != nil {
			return err // as when a recorder was killed in mid-frame
		}
		return fmt.Errorf("the recording cannot be read past offset %d", d.offset)
	}
	if err := wire.ReadFrame(d.r, &d.frame); err != nil {
		d.lost = true
		return err
	}
	d.next += int64(wire.HeaderSize + len(d.frame.Body))
	if d.frame.Kind == wire.KindMeasurements {
		d.measurements, err = d.frame.Measurements(d.measurements)
	}
	return err
}
