package wire

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
)

// A name is cut to what its length byte can state. That is past
// tracker.MaxNameLength, so a name that is too long is still refused.
const maxFrameName = 255

func putName(b []byte, name string) []byte {
	name = name[:min(len(name), maxFrameName)]
	return append(append(b, byte(len(name))), name...)
}

func putFloat(b []byte, v float64) []byte {
	return binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
}

func bitIf(set bool, bit byte) byte {
	if set {
		return bit
	}
	return 0
}

// A cursor reads the fields of a frame's records. Past the end it gives zeros,
// and remembers that it did, so that a record is checked once.
type cursor struct {
	body  []byte
	names strings.Builder // every name is a part of it
	at    int
	short bool
}

// open begins to read f, whose records have at least minRecordSize bytes besides their names.
func (c *cursor) open(f *Frame, kind Kind, minRecordSize int) error {
	if f.Kind != kind {
		return fmt.Errorf("%w: it is of kind %d, not %d", ErrFrame, f.Kind, kind)
	}
	if f.Count < 0 || f.Count > len(f.Body)/minRecordSize {
		return fmt.Errorf("%w: %d records cannot fit in %d bytes", ErrFrame, f.Count, len(f.Body))
	}
	c.body = f.Body
	c.names.Grow(len(f.Body) - f.Count*minRecordSize)
	return nil
}

func (c *cursor) byte() byte {
	if c.at >= len(c.body) {
		c.short = true
		return 0
	}
	c.at++
	return c.body[c.at-1]
}

func (c *cursor) float() float64 {
	if c.at+8 > len(c.body) {
		c.short = true
		return 0
	}
	c.at += 8
	return math.Float64frombits(binary.LittleEndian.Uint64(c.body[c.at-8:]))
}

func (c *cursor) varint() int64 {
	v, n := binary.Varint(c.body[c.at:])
	if n <= 0 {
		c.short = true
		return 0
	}
	c.at += n
	return v
}

func (c *cursor) name() string {
	n := int(c.byte())
	if c.at+n > len(c.body) {
		c.short = true
		return ""
	}
	c.at += n
	c.names.Write(c.body[c.at-n : c.at])
	return c.names.String()[c.names.Len()-n:]
}

// finish returns the error of a cursor that has read this many records, the
// last of them perhaps in part.
func (c *cursor) finish(records int) error {
	switch {
	case c.short:
		return fmt.Errorf("%w: record %d is cut short", ErrFrame, records)
	case c.at != len(c.body):
		return fmt.Errorf("%w: %d bytes follow its last record", ErrFrame, len(c.body)-c.at)
	}
	return nil
}
