// Package lines reads the lines of a receiver's text stream in bounded memory,
// and lets the decoder of a live feed wait for the next one with a time limit.
package lines

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/trackline/trackline/pipeline/feed/internal/format"
)

// MaxLength is the longest line, in bytes. gpsd's satellite reports, the
// longest that receivers write, stay under a quarter of it.
const MaxLength = 64 << 10

var errTooLong = fmt.Errorf("longer than the limit of %d bytes", MaxLength)

// A Reader splits a stream at LF, CR LF or CR.
type Reader struct {
	src     io.Reader
	buf     []byte
	start   int // buf[start:end] is unread
	end     int
	scanned int // this many bytes of it hold no line end
	number  int
	afterCR bool      // an LF that comes next belongs to the last line
	discard bool      // the rest of an overlong line is still to come
	pending chan read // of a read that Ready began and that has not been collected
	err     error
}

type read struct {
	n   int
	err error
}

// NewReader returns a Reader of src.
func NewReader(src io.Reader) *Reader {
	return &Reader{src: src, buf: make([]byte, MaxLength+1)}
}

// Number returns the number of the last line, from 1.
func (r *Reader) Number() int { return r.number }

// Place spells a line number for a message.
func Place(number int) string { return "line " + strconv.Itoa(number) }

// Damaged reports the last line as damaged.
func (r *Reader) Damaged(err error) error {
	return &format.RecordError{Place: Place(r.number), Err: err}
}

// Next returns the next line, without its end. The line is valid until the next
// call of Next or Ready. One past MaxLength gives a [*format.RecordError] at
// once, and its rest is passed over.
func (r *Reader) Next() ([]byte, error) {
	for !r.settled() {
		if r.pending != nil {
			r.collect(<-r.pending)
			continue
		}
		n, err := r.src.Read(r.room())
		r.collect(read{n, err})
	}
	line := r.buf[r.start : r.start+r.scanned]
	r.start, r.scanned = r.start+r.scanned, 0
	switch {
	case r.start < r.end:
		r.passLineEnd()
	case len(line) == 0:
		return nil, r.err
	}
	r.number++
	if len(line) > MaxLength {
		r.discard = true
		return nil, r.Damaged(errTooLong)
	}
	return line, nil
}

// Ready waits at most limit for a line, and reports whether Next can now return
// without waiting. A read that it leaves behind ends when the source is closed.
func (r *Reader) Ready(limit time.Duration) bool {
	if r.settled() {
		return true
	}
	timer := time.NewTimer(limit)
	defer timer.Stop()
	for !r.settled() {
		if r.pending == nil {
			done, room := make(chan read, 1), r.room()
			r.pending = done
			go func() {
				n, err := r.src.Read(room)
				done <- read{n, err}
			}()
		}
		select {
		case got := <-r.pending:
			r.collect(got)
		case <-timer.C:
			return false
		}
	}
	return true
}

// settled reports whether the buffer starts with a whole line or an overlong
// one, or the stream has ended.
func (r *Reader) settled() bool {
	for {
		if r.afterCR && r.start < r.end {
			r.afterCR = false
			if r.buf[r.start] == '\n' {
				r.start++
			}
		}
		rest := r.buf[r.start+r.scanned : r.end]
		i := bytes.IndexAny(rest, "\r\n")
		switch {
		case r.discard && i >= 0:
			r.start += i
			r.discard = false
			r.passLineEnd()
		case r.discard:
			r.start = r.end
			return r.err != nil
		case i >= 0:
			r.scanned += i
			return true
		default:
			r.scanned += len(rest)
			return r.err != nil || r.scanned > MaxLength
		}
	}
}

func (r *Reader) passLineEnd() {
	r.afterCR = r.buf[r.start] == '\r'
	r.start++
}

// room moves the unread bytes to the front, and returns the space after them.
func (r *Reader) room() []byte {
	if r.start > 0 {
		r.end = copy(r.buf, r.buf[r.start:r.end])
		r.start = 0
	}
	return r.buf[r.end:]
}

func (r *Reader) collect(got read) {
	r.end += got.n
	r.err = got.err
	r.pending = nil
}

// Split returns the lines of the head of a stream that are neither blank nor
// comments, for a format's detection.
func Split(head []byte) [][]byte {
	var kept [][]byte
	for line := range bytes.FieldsFuncSeq(head, func(c rune) bool { return c == '\r' || c == '\n' }) {
		if line = bytes.TrimSpace(line); !Blank(line) {
			kept = append(kept, line)
		}
	}
	return kept
}

// Blank reports whether a line is empty or a comment.
func Blank(line []byte) bool {
	line = bytes.TrimLeft(line, " \t,\x00\x1a")
	return len(line) == 0 || line[0] == '#'
}
