// Package gpx decodes the track points of GPX 1.0 and 1.1 files.
package gpx

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/feed/internal/lines"
	"github.com/trackline/trackline/tracker"
)

// Format is GPX. Each track is a target, named as the track is.
var Format = format.Format{Name: "gpx", Detect: detect, Open: open}

// The reasons for which sound points are left out.
const (
	SkipPlanned = "GPX waypoint or route point"
	SkipNoFix   = "no GPS fix"
)

var root = regexp.MustCompile(`<(\w+:)?gpx[\s>]`)

func detect(head []byte) int {
	if bytes.HasPrefix(bytes.TrimSpace(head), []byte("<")) && root.Match(head) {
		return 100
	}
	return 0
}

type decoder struct {
	o      format.Options
	tokens *tokens
	path   []string // the open elements
	text   []byte   // of the innermost
	lost   bool     // a syntax error has been reported since the last point began
	end    error

	tracks int
	id     string
	point  point
	warned bool // of times that are none
}

func open(r io.Reader, o format.Options) (format.Decoder, error) {
	return &decoder{o: o, tokens: newTokens(r)}, nil
}

func (d *decoder) Place() string { return lines.Place(d.point.line) }

func (d *decoder) Next(m *tracker.Measurement) error {
	for d.end == nil {
		token, err := d.tokens.next()
		found := false
		switch t := token.(type) {
		case nil:
			err = d.recover(err)
		case xml.StartElement:
			err = d.start(&t)
		case xml.CharData:
			d.text = append(d.text, t[:min(len(t), max(0, 1024-len(d.text)))]...)
		case xml.EndElement:
			found, err = d.finish(t.Name.Local)
		}
		if err != nil {
			return err
		}
		if found {
			*m = d.point.m
			return nil
		}
	}
	return d.end
}

func damaged(line int, err error) error {
	return &format.RecordError{Place: lines.Place(line), Err: err}
}

// recover reports an error of the XML, drops the point that it fell in, and
// reads on if there is more.
func (d *decoder) recover(err error) error {
	line, reported := d.tokens.line, d.lost
	d.point.open, d.lost = false, true
	switch failed := d.tokens.failed; {
	case errors.Is(failed, io.EOF):
		if d.end = io.EOF; len(d.path) == 0 || reported {
			return nil
		}
		return damaged(line, fmt.Errorf("the file ends inside <%.40s>", d.path[len(d.path)-1]))
	case failed != nil:
		d.end = fmt.Errorf("line %d: %w", line, failed)
		return nil
	}
	if d.tokens.restart(); reported {
		return nil
	}
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		err = fmt.Errorf("XML: %.100s", syntax.Msg)
	}
	return damaged(line, err)
}

func (d *decoder) start(e *xml.StartElement) (err error) {
	name := e.Name.Local
	switch name {
	case "trk":
		d.leave(name)
		// The first track, if it has no name, takes that of the file.
		if d.tracks, d.id = d.tracks+1, ""; d.tracks > 1 {
			d.id = "track " + strconv.Itoa(d.tracks)
		}
	case "trkpt":
		if d.leave(name); d.point.open {
			err = damaged(d.point.line, errors.New("<trkpt> has no end"))
		}
		d.point.begin(e.Attr, d.id, d.tokens.line, d.o.Zone)
		d.lost = false
	case "wpt", "rtept":
		d.leave(name)
		d.o.Skip(SkipPlanned)
	}
	if d.path, d.text = append(d.path, name), d.text[:0]; len(d.path) > maxDepth {
		d.end = fmt.Errorf("line %d: %w", d.tokens.line, errTooDeep)
	}
	return err
}

// leave closes the innermost open element of this name, if any, and those in it.
func (d *decoder) leave(name string) {
	for i := len(d.path) - 1; i >= 0; i-- {
		if d.path[i] == name {
			d.path = d.path[:i]
			return
		}
	}
}

// finish takes the end of an element, and reports whether it completes a fix.
func (d *decoder) finish(name string) (bool, error) {
	p, text, parent := &d.point, bytes.TrimSpace(d.text), ""
	matched := len(d.path) > 0 && d.path[len(d.path)-1] == name
	if d.leave(name); len(d.path) > 0 {
		parent = d.path[len(d.path)-1]
	}
	switch {
	case name == "name" && parent == "trk" && len(text) > 0:
		d.id = strings.ToValidUTF8(string(text[:min(len(text), tracker.MaxNameLength)]), "")
	case !p.open:
	case !matched:
		p.open = false
		return false, damaged(d.tokens.line, fmt.Errorf("XML: </%.40s> ends another element", name))
	case name == "trkpt":
		return d.finishPoint()
	case parent == "trkpt" || parent == "TrackPointExtension" && (name == "speed" || name == "course"):
		p.set(name, text)
	}
	return false, nil
}

func (d *decoder) finishPoint() (bool, error) {
	p := &d.point
	p.open = false
	switch {
	case p.err != nil:
		return false, damaged(p.line, p.err)
	case p.noFix || p.m.Position[0] == 0 && p.m.Position[1] == 0:
		d.o.Skip(SkipNoFix)
		return false, nil
	case p.nullTime && !d.warned:
		d.warned = true
		d.o.Note(fmt.Sprintf("line %d: a time at the very start of a clock's range is what programs write when they have none; such times are left out", p.line))
	}
	return true, nil
}
