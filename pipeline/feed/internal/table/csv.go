package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/internal/field"
	"github.com/trackline/trackline/tracker"
)

// maxCellLines is how many lines a record with quoted cells may span. It bounds
// how far a stray quote is followed.
const maxCellLines = 128

type csvDecoder struct {
	converter
	window     window
	splitter   splitter
	separators string // those that the header may have

	header   header
	width    int  // cells in a row, not counting empty ones at the end of the header
	usual    int  // cells in the first row, where that is fewer
	overlong bool // the rest of a line that was too long has yet to be passed
	padded   [][]byte
	plain    plainRows
}

func newCSV(r io.Reader, s Settings, o format.Options, separators string) *csvDecoder {
	d := &csvDecoder{window: window{src: r}, separators: separators}
	d.converter = newConverter(s, o, &d.window)
	return d
}

// Next implements [format.Decoder].
func (d *csvDecoder) Next(m *tracker.Measurement) error {
	if d.header.columns == nil {
		if err := d.findHeader(); err != nil {
			return err
		}
	}
	for {
		if d.readPlain(m) {
			return nil
		}
		record, row, err := d.nextRecord()
		if record == nil {
			if errors.Is(err, io.EOF) {
				d.finish()
			}
			return err
		}
		if err == nil {
			if err = d.read(record, row, m); err == nil {
				return nil
			}
		}
		if !errors.Is(err, errSkipped) && !d.takeHeader(record) && !isComment(record) {
			return d.placed(err)
		}
	}
}

// findHeader passes over titles and comments.
func (d *csvDecoder) findHeader() error {
	var titles [][]byte
	for len(titles) < maxTitleLines {
		d.line = d.window.line + 1
		end, err := d.window.lineEnd(0)
		switch {
		case errors.Is(err, errTooLong):
			return fmt.Errorf("%s: %w", d.Place(), err)
		case errors.Is(err, io.EOF) && len(titles) > 0:
			return noPositionError(guessColumns(titles))
		case errors.Is(err, io.EOF):
			d.Note("the input is empty")
			return err
		case err != nil:
			return err
		}
		line := d.window.rest()[:end]
		h, found := d.settings.readHeader(line, d.separators)
		if !h.isRow {
			d.window.advance(min(end+1, len(d.window.rest())))
		}
		if found {
			return d.useHeader(h)
		}
		if len(bytes.TrimSpace(line)) > 0 {
			titles = append(titles, bytes.Clone(line[:min(len(line), 4096)]))
		}
	}
	return noPositionError(guessColumns(titles))
}

func (d *csvDecoder) useHeader(h header) error {
	d.header, d.splitter.separator, d.plan = h, h.separator, nil
	d.plain, d.semicolons = plainRows{}, h.separator == ';'
	for d.width = len(h.columns); h.columns[d.width-1].name == ""; {
		d.width--
	}
	p, _ := newPlan(h.columns, nil, d.settings.Columns, nil) // the first row may settle an ambiguity
	return p.absentError()
}

// takeHeader adopts a line that is a new header, as where files were joined.
func (d *csvDecoder) takeHeader(line []byte) bool {
	if d.settings.numbersColumns() || isComment(line) && d.plan != nil {
		return false
	}
	h, ok := d.settings.readHeader(line, d.separators)
	return ok && d.useHeader(h) == nil
}

// nextRecord returns the next line and its cells, or several lines where a
// quoted cell goes on. With a record, an error is that record's own.
func (d *csvDecoder) nextRecord() (record []byte, row [][]byte, err error) {
	w := &d.window
	if d.overlong {
		w.skipLine()
	}
	d.line = w.line + 1
	end, err := w.lineEnd(0)
	if d.overlong = err != nil && errors.Is(err, errTooLong); d.overlong {
		return nil, nil, d.placed(err)
	} else if err != nil {
		return nil, nil, err
	}
	if row, err = d.splitter.split(w.rest()[:end]); err != nil && errors.Is(err, errOpenQuote) && !isComment(w.rest()[:end]) {
		row, end, err = d.followQuote(end)
	}
	record = w.rest()[:end]
	w.pos, w.line = min(w.pos+end+1, len(w.buf)), w.line+1
	return record, row, err
}

// followQuote adds lines to the one that ends at first, until its quote closes.
// If they make no sound row, only the first line is damaged.
func (d *csvDecoder) followQuote(first int) (row [][]byte, end int, err error) {
	w := &d.window
	end, err = first, errOpenQuote
	for added := 1; added <= maxCellLines && errors.Is(err, errOpenQuote) && end < len(w.rest()); added++ {
		if end, err = w.lineEnd(end + 1); err != nil {
			break
		}
		if row, err = d.splitter.split(w.rest()[:end]); err == nil && len(row) >= d.width && len(row) <= len(d.header.columns) {
			w.line += added
			return row, end, nil
		}
	}
	return nil, first, errOpenQuote
}

func (d *csvDecoder) read(record []byte, row [][]byte, m *tracker.Measurement) error {
	if isBlank(row) || isComment(record) && !d.mayBeName(row) {
		if d.plan == nil {
			d.takeHeader(record)
		}
		return errSkipped
	}
	if d.plan == nil {
		if err := d.start(record, row); err != nil {
			return err
		}
	}
	if len(row) != len(d.header.columns) {
		if len(row) < d.width && len(row) != d.usual || len(row) > d.width && !isBlank(row[d.width:]) {
			return fmt.Errorf("%d cells, where the header has %d", len(row), d.width)
		}
		row = append(d.padded[:0], row...)
		for len(row) < len(d.header.columns) {
			row = append(row, record[:0])
		}
		d.padded = row
	}
	return d.convert(row, m)
}

// start makes the plan, with the first row as a sample.
func (d *csvDecoder) start(record []byte, row [][]byte) error {
	if d.header.takeUnits(row) {
		return errSkipped
	}
	p, err := newPlan(d.header.columns, row, d.settings.Columns, nil)
	// The text in a row of data may look like a header when cut at another separator.
	isData := err == nil && len(row) >= d.width && p.fits(row) && slices.ContainsFunc(row, isValue)
	if !isData && d.takeHeader(record) {
		return errSkipped
	}
	if err != nil {
		return err
	}
	if !p.hasPosition() {
		return ambiguity{noPositionError(p.columns)}
	}
	d.adopt(p)
	// Some programs leave the empty cells off the end of every row.
	if d.usual = len(row); d.usual < d.width && (!p.fits(row) || d.usual < d.nextWidth()) {
		d.usual = 0
	}
	if d.decimal == decimalUnknown {
		d.findDecimal(row)
	}
	d.plain = newPlainRows(p, d.splitter.separator)
	// An empty time is a fault if other rows have one.
	for next := range d.ahead {
		if i := p.bindings[field.Time].column; i >= 0 && i < len(next) && !isAbsent(bytes.TrimSpace(next[i])) {
			d.clock.required = true
			break
		}
	}
	return nil
}

// ahead yields some rows that have been read but not used, without waiting for any.
func (d *csvDecoder) ahead(yield func([][]byte) bool) {
	const limit = 500
	s, n := splitter{separator: d.splitter.separator}, 0
	for line := range bytes.Lines(d.window.rest()) {
		if n++; n > limit || line[len(line)-1] != '\n' {
			return
		}
		if row, err := s.split(line[:len(line)-1]); err == nil && !isBlank(row) && !isComment(line) && !yield(row) {
			return
		}
	}
}

// nextWidth returns the number of cells in the next row, if it has come.
func (d *csvDecoder) nextWidth() int {
	for row := range d.ahead {
		return len(row)
	}
	return 0
}

func (d *csvDecoder) findDecimal(first [][]byte) {
	var proofs [decimalComma + 1]int
	d.surveyDecimal(first, &proofs)
	for row := range d.ahead {
		d.surveyDecimal(row, &proofs)
	}
	switch point, comma := proofs[decimalPoint], proofs[decimalComma]; {
	case point > comma:
		d.useDecimal(decimalPoint)
	case comma > point:
		d.useDecimal(decimalComma)
	}
}

// mayBeName reports whether a row that begins like a comment could begin with an id such as #7.
func (d *csvDecoder) mayBeName(row [][]byte) bool {
	first := &d.header.columns[0]
	return len(row) == len(d.header.columns) && (first.is(field.ID) || first.is(field.Label))
}

func isBlank(row [][]byte) bool {
	for _, cell := range row {
		if len(cell) > 0 && (cell[0]-'!' < 94 || len(bytes.Trim(cell, " \t\r\x00\x1a\u00a0")) > 0) {
			return false
		}
	}
	return true
}

func isComment(line []byte) bool {
	return len(line) > 0 && (line[0] == '#' || line[0] == '%' || line[0] == '`' || len(line) > 1 && line[0] == '/' && line[1] == '/')
}
