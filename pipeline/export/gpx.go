package export

import (
	"bytes"
	"encoding/xml"
	"maps"
	"slices"
	"strings"

	"github.com/trackline/trackline/pipeline/internal/scalar"
	"github.com/trackline/trackline/tracker"
)

// gpxHeldBytes bounds the points held back to be grouped by track. Past it they
// are written, and each track goes on in another trk of the same name.
const gpxHeldBytes = 32 << 20

type gpxEncoder struct {
	tracks      map[string]*gpxTrack
	held, limit int // bytes
}

type gpxTrack struct {
	label  string
	points []byte
	ended  bool
}

func (e *gpxEncoder) begin(b []byte) []byte {
	e.tracks = map[string]*gpxTrack{}
	return append(b, xml.Header+`<gpx version="1.1" creator="trackline" xmlns="http://www.topografix.com/GPX/1/1">`+"\n"...)
}

func (e *gpxEncoder) update(b []byte, u *tracker.Update) ([]byte, error) {
	if u.Frame != tracker.Geodetic {
		return nil, errFlat(GPX)
	}
	t := e.tracks[u.Track]
	if u.Status == tracker.Deleted { // it marks an end, not a place where the target was
		if t != nil {
			t.ended = true
		}
		return b, nil
	}
	if t == nil {
		t = &gpxTrack{}
		e.tracks[strings.Clone(u.Track)] = t
		e.held += 4 * tracker.MaxNameLength // its names and bookkeeping
	}
	if u.Label != "" && u.Label != t.label {
		t.label = strings.Clone(u.Label)
	}
	e.held -= len(t.points)
	if len(t.points) > 0 && (t.ended || u.Gate == tracker.GateReset) { // no line is drawn across a jump
		t.points = append(t.points, "</trkseg><trkseg>\n"...)
	}
	t.points, t.ended = appendGPXPoint(t.points, u), false
	if e.held += len(t.points); e.held > e.limit {
		b = e.release(b)
	}
	return b, nil
}

func appendGPXPoint(b []byte, u *tracker.Update) []byte {
	lon := u.Position[1]
	if lon >= 179.999999995 { // GPX stops short of 180
		lon = max(lon-360, -180)
	}
	b = scalar.AppendFixed(append(b, `<trkpt lat="`...), u.Position[0], scalar.DegreeDecimals)
	b = scalar.AppendFixed(append(b, `" lon="`...), lon, scalar.DegreeDecimals)
	b = append(b, `">`...)
	if u.HasVertical {
		b = append(scalar.AppendFixed(append(b, "<ele>"...), u.Position[2], scalar.Decimals), "</ele>"...)
	}
	return append(scalar.AppendTime(append(b, "<time>"...), u.Time), "</time></trkpt>\n"...)
}

// release appends the held tracks, in order of name, and forgets them.
func (e *gpxEncoder) release(b []byte) []byte {
	for _, name := range slices.Sorted(maps.Keys(e.tracks)) {
		t := e.tracks[name]
		b = append(appendXMLText(append(b, "<trk><name>"...), name), "</name>"...)
		if t.label != "" {
			b = append(appendXMLText(append(b, "<desc>"...), t.label), "</desc>"...)
		}
		b = append(append(append(b, "<trkseg>\n"...), t.points...), "</trkseg></trk>\n"...)
	}
	clear(e.tracks)
	e.held = 0
	return b
}

func appendXMLText(b []byte, s string) []byte {
	w := bytes.NewBuffer(b)
	_ = xml.EscapeText(w, []byte(s)) // a bytes.Buffer does not fail
	return w.Bytes()
}

func (e *gpxEncoder) end(b []byte) []byte { return append(e.release(b), "</gpx>\n"...) }
