// Package export writes track updates as CSV, JSON lines, GeoJSON or GPX, and
// measurements as CSV.
//
// Memory does not grow with the output. Names stay text: none can become a
// formula in a spreadsheet or markup in XML.
package export

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/trackline/trackline/tracker"
)

// A Format is a kind of output.
type Format string

// The formats.
const (
	CSV       Format = "csv"     // a header, then a row for each update
	JSONLines Format = "jsonl"   // an object for each update
	GeoJSON   Format = "geojson" // a collection with a point feature for each update
	GPX       Format = "gpx"     // version 1.1, with a trk for each track
)

// parseFormat returns the format with this name, in any case.
func parseFormat(name string) (Format, error) {
	switch f := Format(strings.ToLower(name)); f {
	case CSV, JSONLines, GeoJSON, GPX:
		return f, nil
	case "json", "ndjson":
		return JSONLines, nil
	}
	return "", fmt.Errorf("unknown output format %q: use csv, jsonl, geojson or gpx", name)
}

// FormatOf returns the format that a file's extension names, or else CSV.
func FormatOf(path string) Format {
	if f, err := parseFormat(strings.TrimPrefix(filepath.Ext(path), ".")); err == nil {
		return f
	}
	return CSV
}

// Columns is the set of optional parts that the updates may have. CSV needs it
// before its first row.
type Columns uint8

// The optional parts.
const (
	Geodetic   Columns = 1 << iota // lat, lon
	Flat                           // x, y
	Vertical                       // alt or z, and vz
	Covariance                     // cov_x_x to cov_vz_vz
)

// An encoder turns updates into the text of one format.
type encoder interface {
	begin(b []byte) []byte
	update(b []byte, u *tracker.Update) ([]byte, error)
	end(b []byte) []byte
}

// A Writer writes track updates in one format. It must be closed.
type Writer struct {
	out     buffer
	encoder encoder
	closed  bool
}

// NewWriter returns a Writer to w. GeoJSON and GPX are refused for columns that
// are only flat, since both place things by latitude and longitude.
func NewWriter(w io.Writer, f Format, columns Columns) (*Writer, error) {
	f, err := parseFormat(string(f))
	if err != nil {
		return nil, err
	}
	if (f == GeoJSON || f == GPX) && columns&(Geodetic|Flat) == Flat {
		return nil, errFlat(f)
	}
	var e encoder
	switch f {
	case CSV:
		e = &csvEncoder{columns: columns}
	case JSONLines:
		e = jsonLinesEncoder{}
	case GeoJSON:
		e = &geoJSONEncoder{}
	case GPX:
		e = &gpxEncoder{limit: gpxHeldBytes}
	}
	return &Writer{out: buffer{w: w, text: e.begin(nil)}, encoder: e}, nil
}

func errFlat(f Format) error {
	return fmt.Errorf("%s needs latitude and longitude, and these tracks are in x and y: use the format csv or jsonl", f)
}

// Write writes one update, and keeps no reference to it. An update whose position
// the format or the columns cannot hold is an error, and is not written.
func (w *Writer) Write(u *tracker.Update) error {
	if w.closed {
		return errors.New("the writer is closed")
	}
	text, err := w.encoder.update(w.out.text, u)
	if err != nil {
		return err
	}
	return w.out.keep(text)
}

// Flush passes on what has been written, except the points that GPX holds back
// to group them by track.
func (w *Writer) Flush() error { return w.out.flush() }

// Close ends the document and flushes it. It does not close the underlying writer.
func (w *Writer) Close() error {
	if !w.closed {
		w.closed, w.out.text = true, w.encoder.end(w.out.text)
	}
	return w.out.flush()
}

// A buffer gathers text for w. Its first error is final.
type buffer struct {
	w    io.Writer
	text []byte
	err  error
}

// keep takes b.text with more appended, and flushes it once it is worth a write.
func (b *buffer) keep(text []byte) error {
	if b.text = text; len(text) >= 64<<10 {
		return b.flush()
	}
	return b.err
}

func (b *buffer) flush() error {
	if b.err == nil && len(b.text) > 0 {
		_, b.err = b.w.Write(b.text)
	}
	b.text = b.text[:0]
	return b.err
}
