package table

import (
	"bytes"
	"fmt"
	"io"
)

var errTooLong = fmt.Errorf("the record is longer than the limit of %d bytes", maxRecord)

// A window holds the part of a stream that has been read and not yet used.
type window struct {
	src  io.Reader
	buf  []byte
	pos  int   // the first unused byte of buf
	line int   // line ends before pos
	err  error // what src gave after buf
}

func (w *window) rest() []byte { return w.buf[w.pos:] }

// advance uses up n bytes.
func (w *window) advance(n int) {
	w.line += bytes.Count(w.buf[w.pos:w.pos+n], []byte{'\n'})
	w.pos += n
}

// fill reads once, and reports whether rest grew. It may move rest, over the
// bytes that have been used.
func (w *window) fill() bool {
	if w.pos > 0 && cap(w.buf)-len(w.buf) < 4096 && w.pos >= len(w.buf)/2 {
		w.buf, w.pos = w.buf[:copy(w.buf, w.rest())], 0
	}
	return w.extend()
}

// extend is fill for the middle of a record: slices of used bytes stay valid.
func (w *window) extend() bool {
	if w.err == nil && len(w.buf) == cap(w.buf) {
		rest := w.rest()
		w.buf, w.pos = append(make([]byte, 0, max(64<<10, 2*len(rest))), rest...), 0
	}
	n := 0
	for n == 0 && w.err == nil {
		n, w.err = w.src.Read(w.buf[len(w.buf):cap(w.buf)])
	}
	w.buf = w.buf[:len(w.buf)+n]
	return n > 0
}

// lineEnd returns the index in rest of the first line feed at or after from, or
// the length of rest where the stream ends without one.
func (w *window) lineEnd(from int) (int, error) {
	for start := from; ; {
		rest := w.rest()
		if i := bytes.IndexByte(rest[from:], '\n'); i >= 0 && from+i <= maxRecord {
			return from + i, nil
		}
		if from = len(rest); from > maxRecord {
			return 0, errTooLong
		}
		if !w.fill() {
			if from > start && w.err == io.EOF { //nolint:errorlint // a Reader returns io.EOF itself
				return from, nil
			}
			return 0, w.err
		}
	}
}

// skipLine uses up everything through the next line feed, in bounded memory.
func (w *window) skipLine() {
	for {
		if i := bytes.IndexByte(w.rest(), '\n'); i >= 0 {
			w.advance(i + 1)
			return
		}
		if w.pos = len(w.buf); !w.fill() {
			return
		}
	}
}
