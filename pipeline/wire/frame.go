package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
)

const (
	magic0, magic1 = 0xF7, 'T' // no UTF-8 text begins with 0xF7
	version        = 1

	// HeaderSize is the length of a frame with an empty body, in bytes.
	HeaderSize = 36
	// maxFrameSize is the length of the longest frame that is read, in bytes.
	maxFrameSize = 64 << 20
)

// ErrFrame is wrapped by every error about a damaged or unknown frame.
var ErrFrame = errors.New("bad frame")

// A Kind says what a frame holds.
type Kind uint8

// The kinds of frame.
const (
	KindMeasurements Kind = iota + 1
	KindUpdates
	KindTick     // a clock has moved with no input
	KindEnd      // a recording is over
	KindSettings // the tracking settings have changed
)

// An Origin says where a frame of input comes from. The zero Origin is live
// input from a sender that never sends a frame twice.
type Origin struct {
	// Producer is a random number that names a sender, and Sequence rises with
	// each of its frames. A frame whose Sequence has not risen is a retry, and
	// is not applied again.
	Producer, Sequence uint64
	// Recording is as in [tracker.Arrival].
	Recording uint64
}

// A Frame is a header and the undecoded records that follow it.
type Frame struct {
	Kind Kind
	Origin
	Count int    // of records in Body
	Body  []byte // shares memory with the data that was split
}

// IsFrame reports whether data begins as a frame does, and so is not JSON.
func IsFrame(data []byte) bool { return len(data) >= 2 && data[0] == magic0 && data[1] == magic1 }

// SplitFrame returns the first frame of data, and what follows it.
func SplitFrame(data []byte) (f Frame, rest []byte, err error) {
	f, size, err := parseHeader(data)
	if err != nil {
		return Frame{}, nil, err
	}
	if data = data[HeaderSize:]; len(data) < size {
		return Frame{}, nil, fmt.Errorf("%w: its body is cut short at %d of %d bytes", ErrFrame, len(data), size)
	}
	f.Body = data[:size:size]
	return f, data[size:], nil
}

// Frames yields the frames of a message. An error is the last thing yielded.
func Frames(data []byte) iter.Seq2[Frame, error] {
	return func(yield func(Frame, error) bool) {
		for len(data) > 0 {
			f, rest, err := SplitFrame(data)
			if !yield(f, err) {
				return
			}
			data = rest
		}
	}
}

// ReadFrame reads the next frame of a stream into f, reusing the memory of
// f.Body. It returns [io.EOF] if the stream ends between frames.
func ReadFrame(r io.Reader, f *Frame) error {
	var header [HeaderSize]byte
	n, err := io.ReadFull(r, header[:])
	if err != nil && !errors.Is(err, io.ErrUnexpectedEOF) {
		return err
	}
	next, size, err := parseHeader(header[:n])
	if err != nil {
		return err
	}
	next.Body = slices.Grow(f.Body[:0], size)[:size]
	if n, err = io.ReadFull(r, next.Body); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("%w: its body is cut short at %d of %d bytes", ErrFrame, n, size)
	}
	*f = next
	return err
}

func parseHeader(b []byte) (f Frame, bodySize int, err error) {
	switch {
	case !IsFrame(b):
		return f, 0, fmt.Errorf("%w: it does not begin with the bytes F7 54", ErrFrame)
	case len(b) < HeaderSize:
		return f, 0, fmt.Errorf("%w: its header is cut short at %d of %d bytes", ErrFrame, len(b), HeaderSize)
	case b[2] != version:
		return f, 0, fmt.Errorf("%w: it is of version %d, and this release reads version %d", ErrFrame, b[2], version)
	}
	le := binary.LittleEndian
	size, count := le.Uint32(b[4:]), le.Uint32(b[8:])
	if size > maxFrameSize-HeaderSize {
		return f, 0, fmt.Errorf("%w: its body has %d bytes; the limit is %d", ErrFrame, size, maxFrameSize-HeaderSize)
	}
	if count > size {
		return f, 0, fmt.Errorf("%w: %d records cannot fit in %d bytes", ErrFrame, count, size)
	}
	origin := Origin{le.Uint64(b[12:]), le.Uint64(b[20:]), le.Uint64(b[28:])}
	return Frame{Kind: Kind(b[3]), Origin: origin, Count: int(count)}, int(size), nil
}

// Append appends the frame, header and body, to b.
func (f *Frame) Append(b []byte) []byte {
	le := binary.LittleEndian
	b = append(b, magic0, magic1, version, byte(f.Kind))
	b = le.AppendUint32(le.AppendUint32(b, uint32(len(f.Body))), uint32(f.Count))
	b = le.AppendUint64(le.AppendUint64(le.AppendUint64(b, f.Producer), f.Sequence), f.Recording)
	return append(b, f.Body...)
}

// ClockFrame returns a frame of [KindTick] or [KindEnd] at a time in Unix nanoseconds.
func ClockFrame(kind Kind, o Origin, time int64) Frame {
	return Frame{Kind: kind, Origin: o, Body: binary.LittleEndian.AppendUint64(nil, uint64(time))}
}

// Time returns the time of a frame that [ClockFrame] made.
func (f *Frame) Time() (int64, error) {
	if len(f.Body) != 8 {
		return 0, fmt.Errorf("%w: a time has 8 bytes, not %d", ErrFrame, len(f.Body))
	}
	return int64(binary.LittleEndian.Uint64(f.Body)), nil
}

// An Encoder writes frames end to end, one record at a time. Its zero value is
// ready for [Encoder.Begin].
type Encoder struct {
	buf   []byte
	start int // of the open frame's header in buf
	count int // of its records
	// A record is written as a change from the one before.
	time   int64
	sensor []byte
}

// Reset forgets all frames, and writes the next ones over buf, which may be nil.
func (e *Encoder) Reset(buf []byte) { e.buf, e.count = buf[:0], 0 }

// Begin ends the open frame and opens one of [KindMeasurements] or [KindUpdates].
func (e *Encoder) Begin(kind Kind, o Origin) { e.Frame(&Frame{Kind: kind, Origin: o}) }

// Frame ends the open frame and adds f as it is.
func (e *Encoder) Frame(f *Frame) {
	e.start, e.buf = len(e.buf), f.Append(e.Bytes())
	e.count, e.time, e.sensor = 0, 0, e.sensor[:0]
}

// Len returns the number of bytes written.
func (e *Encoder) Len() int { return len(e.buf) }

// Bytes returns the frames so far. They are valid until e is next changed.
func (e *Encoder) Bytes() []byte {
	if e.count > 0 {
		binary.LittleEndian.PutUint32(e.buf[e.start+4:], uint32(len(e.buf)-e.start-HeaderSize))
		binary.LittleEndian.PutUint32(e.buf[e.start+8:], uint32(e.count))
	}
	return e.buf
}
