package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/internal/field"
	"github.com/trackline/trackline/pipeline/internal/jsonscan"
	"github.com/trackline/trackline/tracker"
)

// A jsonDecoder streams the objects of JSON lines, of an array, or of the arrays
// inside a larger document, each flattened to a row.
type jsonDecoder struct {
	converter
	window window
	flat   flattener

	inArray bool      // at the top
	holders []*holder // the objects whose arrays are being read, outermost first
	broken  bool      // the last record had bad syntax, and has yet to be passed
	planned int       // how many columns the plan knew
}

// A holder is an object with an array of records in it. Its other values are those
// of each record too.
type holder struct {
	object, records *key
	line            int
	depth           int // of the array within the object
	cells           [][]byte
}

func newJSON(r io.Reader, s Settings, o format.Options) *jsonDecoder {
	d := &jsonDecoder{window: window{src: r}}
	d.converter = newConverter(s, o, &d.window)
	d.fromJSON = true
	return d
}

// opensJSON reports whether text begins with an object, or an array of them.
func opensJSON(text []byte) bool {
	text = bytes.TrimLeft(text, "[ \t\r\n")
	return len(text) > 0 && text[0] == '{'
}

func detectJSON(head []byte) int {
	for isComment(head) {
		_, head, _ = bytes.Cut(head, []byte("\n"))
	}
	switch first, rest, _ := bytes.Cut(head, []byte("\n")); {
	case opensJSON(head) && bytes.ContainsRune(head, '}'): // a whole record, so that gpsd has had its chance
		return 60
	case opensJSON(head), string(bytes.TrimSpace(head)) == "[]", bytes.HasPrefix(head, []byte("[[")):
		return 10
	case bytes.HasSuffix(bytes.TrimSpace(first), []byte("}")) && opensJSON(rest) && bytes.ContainsRune(rest, '}'):
		return 60 // joined in mid-line
	}
	return 0
}

// Next implements [format.Decoder].
func (d *jsonDecoder) Next(m *tracker.Measurement) error {
	for {
		if d.broken {
			d.resume()
		}
		c, more := d.skipSeparators()
		if !more {
			return d.end()
		}
		d.line = d.window.line + 1
		whole, err := d.step(c)
		if whole {
			if err = d.read(m); err == nil {
				return nil
			}
		}
		if err != nil && !errors.Is(err, errSkipped) {
			return d.placed(err)
		}
	}
}

// skipSeparators returns the first byte that is not space or a comma.
func (d *jsonDecoder) skipSeparators() (c byte, more bool) {
	for w := &d.window; w.pos < len(w.buf) || w.fill(); w.pos++ {
		switch c := w.buf[w.pos]; c {
		case '\n':
			w.line++
		case ' ', '\t', '\r', ',', '\x1e': // the last is that of JSON text sequences
		default:
			return c, true
		}
	}
	return 0, false
}

// step reads what begins with c, and reports whether it was a whole record.
func (d *jsonDecoder) step(c byte) (whole bool, err error) {
	w, depth := &d.window, len(d.holders)
	switch {
	case c == '{' && depth == 0:
		return d.object(&d.flat.root, nil, true)
	case c == '{' && d.beginsDocument():
		d.holders = nil
		return false, errors.New("the JSON before this line ends too soon")
	case c == '{':
		return d.object(d.holders[depth-1].records, d.holders[depth-1].cells, true)
	case c == ']' && depth > 0:
		h := d.holders[depth-1]
		w.pos, d.holders = w.pos+1, d.holders[:depth-1]
		d.flat.unclosed = h.depth
		return d.object(h.object, h.cells, false)
	case c == '[' && !d.inArray && depth == 0, c == ']' && d.inArray:
		w.pos, d.inArray = w.pos+1, !d.inArray
		return false, nil
	case c == '#' || c == '/' || c == '`':
		w.skipLine()
		return false, nil
	case c == '\xef' && bytes.HasPrefix(w.rest(), []byte("\ufeff")): // where files were joined
		w.pos += len("\ufeff")
		return false, nil
	}
	if !d.inArray && depth == 0 {
		d.broken = true
	} else if err := d.take(d.scan(d.flat.skipValue)); err != nil {
		return false, err
	}
	return false, errors.New("not a JSON object")
}

// beginsDocument reports whether what should be the next record of an array
// starts on a later line, and as only its outermost holder does: a line was cut short.
func (d *jsonDecoder) beginsDocument() bool {
	h, first := d.holders[len(d.holders)-1], d.flat.root.first
	return !d.inArray && d.line > h.line && first != nil && h.records.first != nil && h.records.children[first.path] == nil &&
		bytes.HasPrefix(d.window.rest()[1:], first.text)
}

// object flattens an object from its start, or goes on with one after its array.
func (d *jsonDecoder) object(k *key, inherited [][]byte, fromStart bool) (whole bool, err error) {
	f := &d.flat
	mayDescend := len(d.holders) < jsonscan.MaxDepth
	flatten := func() { f.record(k, inherited, fromStart, mayDescend) }
	if err := d.scan(flatten); err != nil || f.descent == nil {
		return fromStart && err == nil, d.take(err)
	}
	array, depth, start := f.descent, f.depth, f.Pos
	if fromStart && !recordKeys[array.path] {
		// The time or id of the records may follow them, as may the object's own
		// position. One that is too long to see the end of is streamed without.
		if d.scan(func() { f.record(k, inherited, true, false) }) != nil {
			_ = d.scan(flatten) // as above
		} else if f.hasPosition() {
			return true, d.take(nil)
		}
	}
	h := f.holder(k, array, depth)
	h.line, d.holders = d.line, append(d.holders, h)
	d.window.advance(start)
	return false, nil
}

// take uses up what was scanned, or after an error marks it as broken.
func (d *jsonDecoder) take(err error) error {
	if d.broken = err != nil; !d.broken {
		d.window.advance(d.flat.Pos)
	}
	return err
}

// scan runs read on the unused input, again with more of it until that is enough.
func (d *jsonDecoder) scan(read func()) error {
	s := &d.flat.Scanner
	for {
		rest := d.window.rest()
		s.Reset(rest[:min(len(rest), maxRecord)], 0)
		switch read(); {
		case s.Err == nil || !errors.Is(s.Err, jsonscan.ErrShort):
			return s.Err
		case len(rest) >= maxRecord:
			return errTooLong
		case !d.awaitCloser():
			return s.Err
		}
	}
}

// awaitCloser reads until more has come that could end a record, so that one
// which trickles in is not scanned again for every byte.
func (d *jsonDecoder) awaitCloser() bool {
	w := &d.window
	had := len(w.rest())
	for seen := had; w.fill(); seen = len(w.rest()) {
		if len(w.rest()) >= maxRecord || bytes.ContainsAny(w.rest()[seen:], "}]\n") {
			break
		}
	}
	return len(w.rest()) > had
}

// resume passes a broken record, in bounded memory.
func (d *jsonDecoder) resume() {
	var recovery jsonscan.Recovery
	d.broken = false
	for w := &d.window; len(w.rest()) > 0 || w.fill(); w.advance(len(w.rest())) {
		if i := recovery.Find(w.rest()); i >= 0 {
			w.advance(i)
			return
		}
	}
	d.inArray, d.holders = false, nil
}

func (d *jsonDecoder) read(m *tracker.Measurement) error {
	f := &d.flat
	if d.plan == nil || d.planned != len(f.columns) && (f.news || !d.plan.hasPosition() || len(d.settings.Columns) > 0) {
		p, err := newPlan(f.columns, f.cells, d.settings.Columns, d.plan)
		if err != nil {
			return err
		}
		d.adopt(p)
		d.planned, f.news = len(f.columns), false
	}
	if f.known == maxColumns {
		d.Note(fmt.Sprintf("new keys are ignored, past the limit of %d", maxColumns))
		f.known++
	}
	if !d.plan.hasPosition() {
		if len(d.holders) > 0 { // a feed of many kinds of record
			return d.skip("no position")
		}
		return errors.New("no position: give lat and lon, x and y, or range and azimuth")
	}
	if i := d.plan.bindings[field.ID].column; i >= 0 && f.keys[i].kind == jsonscan.Word {
		f.cells[i] = bytes.TrimSuffix(f.cells[i], []byte(".0")) // 7.0 and 7 are one number
	}
	return d.convert(f.cells, m)
}

func (d *jsonDecoder) end() error {
	switch err := d.window.err; {
	case !errors.Is(err, io.EOF):
		return err
	case d.inArray || len(d.holders) > 0:
		d.inArray, d.holders, d.line = false, nil, d.window.line+1
		return d.placed(jsonscan.ErrShort)
	case d.plan == nil:
	case len(d.plan.absent) > 0:
		return d.plan.absentError()
	case !d.plan.hasPosition() && len(d.plan.columns) > 0:
		return noPositionError(d.plan.columns)
	}
	d.finish()
	return io.EOF
}
